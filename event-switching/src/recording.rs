//! One simulated path, kept whole: its events, and its level at a fixed period.

use ipa_core::model::{Domain, Start, values_of};
use ipa_core::{Error, Failure, Fault, Parameters, Point, Result};

use crate::event::{Event, Listener, Observation};
use crate::integrals::Integrals;
use crate::model::SwitchingIntegrator;
use crate::walk::{BURST, Walk};

/// The most events or samples to keep, which fill about a gigabyte.
const MOST_KEPT: f64 = 3e7;
/// After this many events, their rate tells how many there will be.
const PATIENCE: usize = 1 << 20;

/// A whole path, from [`SwitchingIntegrator::record`].
#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    events: Vec<Observation>,
    end: Point,
}

impl Recording {
    /// Every event in order. The first is a switch at time 0 into the initial state.
    pub fn events(&self) -> &[Observation] {
        &self.events
    }

    /// The level at times 0, `period`, 2 `period` and so on, up to the horizon.
    pub fn sampled(&self, period: f64) -> Result<Vec<Point>> {
        // A horizon that is a whole number of periods keeps its last sample despite rounding.
        let periods =
            (self.end.time / Domain::POSITIVE.check("period", period)? * (1.0 + 1e-14)).floor();
        keepable("period", "samples", periods)?;
        let corner = |index: usize| {
            self.events
                .get(index)
                .map_or(self.end, |seen| Point { time: seen.time, value: seen.level })
        };
        let mut next = 1;
        let sample = |count: u64| {
            let time = self.end.time.min(count as f64 * period);
            while corner(next).time < time {
                next += 1;
            }
            let (before, after) = (corner(next - 1), corner(next));
            let share = if time > before.time {
                (time - before.time) / (after.time - before.time)
            } else {
                0.0
            };
            Point { time, value: before.value + share * (after.value - before.value) }
        };
        Ok((0..=periods as u64).map(sample).collect())
    }
}

impl SwitchingIntegrator {
    /// Simulates and keeps the path that a [`Study`](crate::Study) with this `seed` has as its
    /// first replication. It can have up to 3e7 events.
    pub fn record(&self, parameters: &Parameters, horizon: f64, seed: u64) -> Result<Recording> {
        let values = values_of(self, parameters)?;
        Domain::POSITIVE.check("horizon", horizon)?;
        let system = self.slots.map(|slot| slot.value(&values));
        let mut walk = Walk::new(self.drift.start(&Start::new(seed, 0, &values))?, system.origin());
        let mut events = vec![Observation {
            time: 0.0,
            event: Event::Switch(walk.drift.phase()),
            level: walk.x,
        }];
        while walk.run(&system, horizon, &mut events)? == BURST {
            if events.len() > PATIENCE {
                keepable("horizon", "events", events.len() as f64 * horizon / walk.time)?;
            }
        }
        if !walk.x.is_finite() {
            return Err(Error::run(horizon, Failure::NotFinite { what: "x".into() }));
        }
        Ok(Recording { events, end: Point { time: horizon, value: walk.x } })
    }
}

fn keepable(key: &str, what: &'static str, found: f64) -> Result<()> {
    if found > MOST_KEPT {
        return Err(Error::input(key, Fault::TooMany { what, found, limit: MOST_KEPT }));
    }
    Ok(())
}

impl Listener for Vec<Observation> {
    fn event(&mut self, seen: Observation, _: usize, _: &Integrals) {
        self.push(seen);
    }
}
