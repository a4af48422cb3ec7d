//! One path of the deadline d(t), in pieces along which it is linear.

use std::f64::consts::TAU;

use ipa_core::{
    Result,
    model::{Input, Law, Signal, Sine, Start, Tally},
};

use super::{PIECES, lateness::both};

#[derive(Debug)]
pub(super) enum Deadline {
    Steps {
        signal: Signal,
        /// The law to condition on in each phase, where there is one.
        laws: Vec<Option<Law>>,
        /// Each parameter that moves the last switch, and how fast.
        shifts: Vec<(usize, f64)>,
    },
    /// Taken as straight between the ends of short pieces.
    Wave { sine: Sine, mean: f64, amplitude: f64, period: f64, end: f64 },
}

/// The deadline's derivatives in one parameter, at the two ends of a ramp.
#[derive(Clone, Copy, Debug)]
pub(super) struct DeadlineSlope {
    pub(super) parameter: usize,
    pub(super) ends: [f64; 2],
    /// The same for the deadline that the wait crosses. If that is conditioned on, it equals the
    /// wait, and moves as a draw of that size would.
    pub(super) at_crossing: [f64; 2],
}

impl Deadline {
    pub(super) fn new(input: &Input, start: &Start) -> Result<Self> {
        Ok(match input.sine() {
            Some(sine) => Self::Wave { sine, mean: 0.0, amplitude: 0.0, period: 1.0, end: 0.0 },
            None => {
                Self::Steps { signal: input.start(start)?, laws: Vec::new(), shifts: Vec::new() }
            }
        })
    }

    /// Takes up the values of an advance from `time`, and whether it conditions on the deadline.
    pub(super) fn resume(&mut self, input: &Input, time: f64, values: &[f64], conditions: bool) {
        match self {
            Self::Steps { signal, laws, .. } => {
                signal.resume(time, values);
                let phases = input.phases().filter(|_| conditions).unwrap_or_default();
                let with_density = |law: Law| law.cdf(0.0).map(|_| law);
                *laws = phases.iter().map(|phase| with_density(phase.level.law(values))).collect();
            }
            Self::Wave { sine, mean, amplitude, period, end } => {
                [*mean, *amplitude, *period] =
                    [sine.mean, sine.amplitude, sine.period].map(|slot| slot.value(values));
                *end = time;
            }
        }
    }

    /// When the present piece ends.
    #[inline]
    pub(super) fn end(&self) -> f64 {
        match self {
            Self::Steps { signal, .. } => signal.end(),
            Self::Wave { end, .. } => *end,
        }
    }

    /// The deadline at a time in the present piece.
    #[inline]
    pub(super) fn at(&self, time: f64) -> f64 {
        match self {
            Self::Steps { signal, .. } => signal.level(),
            Self::Wave { mean, amplitude, period, .. } => {
                mean + amplitude * (TAU * time / period).sin()
            }
        }
    }

    /// The law that the present level was drawn from, if it is to be conditioned on.
    #[inline]
    pub(super) fn law(&self) -> Option<&Law> {
        match self {
            Self::Steps { signal, laws, .. } => laws.get(signal.phase())?.as_ref(),
            Self::Wave { .. } => None,
        }
    }

    pub(super) fn step(&mut self, tally: &mut Tally) -> Result<()> {
        tally.count(1, self.end())?;
        match self {
            Self::Steps { signal, shifts, .. } => {
                shifts.clear();
                shifts.extend(signal.slopes().iter().map(|slope| (slope.parameter, slope.end)));
                signal.step()
            }
            Self::Wave { period, end, .. } => {
                *end += *period / f64::from(PIECES);
                Ok(())
            }
        }
    }

    /// Each parameter that moves the switch that was last stepped over, and how fast.
    pub(super) fn last_shifts(&self) -> &[(usize, f64)] {
        match self {
            Self::Steps { shifts, .. } => shifts,
            Self::Wave { .. } => &[],
        }
    }

    /// Skips the pieces that end before `time`.
    #[inline]
    pub(super) fn pass(&mut self, time: f64, tally: &mut Tally) -> Result<()> {
        while self.end() < time {
            self.step(tally)?;
        }
        Ok(())
    }

    /// Gives the derivatives at two times in the present piece, at which fluid has these waits.
    #[inline(always)]
    pub(super) fn slopes(
        &self,
        times: [f64; 2],
        waits: [f64; 2],
        mut take: impl FnMut(DeadlineSlope),
    ) {
        match *self {
            Self::Steps { ref signal, .. } => {
                for slope in signal.slopes() {
                    let line = self.law().and_then(|law| law.affine_slope(slope.parameter));
                    let [offset, factor] = line.unwrap_or([slope.level, 0.0]);
                    let at_crossing = both(waits, |wait| offset + factor * wait);
                    take(DeadlineSlope {
                        parameter: slope.parameter,
                        ends: [slope.level; 2],
                        at_crossing,
                    });
                }
            }
            Self::Wave { sine, amplitude, period, .. } => {
                let angles = both(times, |time| TAU * time / period);
                let parts = [
                    (sine.mean, [1.0; 2]),
                    (sine.amplitude, both(angles, f64::sin)),
                    (sine.period, both(angles, |angle| -amplitude * angle.cos() * angle / period)),
                ];
                for (slot, ends) in parts {
                    if let Some(parameter) = slot.parameter() {
                        take(DeadlineSlope { parameter, ends, at_crossing: ends });
                    }
                }
            }
        }
    }
}
