//! The capacities at which a full buffer's waits change all at once, under a service with no
//! randomness.

use ipa_core::{
    Result,
    model::{Input, Start},
};

/// How many switches are looked at: many periods of a service that repeats.
const MOST_SWITCHES: usize = 256;

/// A deadline that spans more pieces than this evens them out.
const WIDEST_WINDOW: usize = 4096;

/// A stretch of time over which β(t) = β(t + d), so that the service within a deadline, the paper's
/// y(t), is constant. A full buffer that holds just more than that is late throughout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plateau {
    /// y(t).
    pub(super) served: f64,
    /// β(t).
    pub(super) rate: f64,
}

/// The first plateaus of a piecewise-constant service, found by sliding the deadline along it.
pub(super) fn plateaus(service: &Input, deadline: f64, values: &[f64]) -> Result<Vec<Plateau>> {
    let start = Start::new(0, 0, values);
    let (mut back, mut front) = (service.start(&start)?, service.start(&start)?);
    let (mut served, mut covered) = (0.0, 0.0);
    for _ in 0..WIDEST_WINDOW {
        if front.end() > deadline {
            break;
        }
        served += front.level() * (front.end() - covered);
        covered = front.end();
        front.step()?;
    }
    if front.end() <= deadline {
        return Ok(Vec::new());
    }
    served += front.level() * (deadline - covered);

    let (mut found, mut time) = (Vec::new(), 0.0);
    for _ in 0..MOST_SWITCHES {
        let next = back.end().min(front.end() - deadline);
        if back.level() == front.level() && next - time > 1e-9 * deadline {
            found.push(Plateau { served, rate: back.level() });
        }
        if next == f64::INFINITY {
            break;
        }
        served += (front.level() - back.level()) * (next - time);
        time = next;
        if back.end() <= time { back.step()? } else { front.step()? }
    }
    Ok(found)
}

/// The amounts served from one of the first stops to a later one that lie nearest to `capacity`.
/// What fills such a buffer during the first stop has to wait out the second if there is any more.
pub(super) fn served_between_stops(
    service: &Input,
    capacity: f64,
    values: &[f64],
) -> Result<Vec<f64>> {
    let mut signal = service.start(&Start::new(0, 0, values))?;
    let (mut at_stops, mut served, mut time) = (Vec::new(), 0.0, 0.0);
    for _ in 0..MOST_SWITCHES {
        if signal.end() == f64::INFINITY {
            break;
        }
        if signal.level() == 0.0 && signal.end() > time {
            at_stops.push(served);
        }
        served += signal.level() * (signal.end() - time);
        time = signal.end();
        signal.step()?;
    }
    let nearest = |&from: &f64| {
        let beyond = at_stops.partition_point(|&to| to - from <= capacity);
        at_stops[beyond.saturating_sub(1)..].iter().take(2).map(move |to| to - from)
    };
    Ok(at_stops.iter().flat_map(nearest).filter(|&amount| amount > 0.0).collect())
}
