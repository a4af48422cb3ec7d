//! One machine of a line.

use ipa_core::model::{Binder, Domain, Input};
use ipa_core::{Distribution, Error, Fault, Number, Phase, Process, Result};

use crate::NetError;

/// A machine that works at up to its rate while it is up, and not at all while it is down.
///
/// It starts up, and fails and mends by the clock, whether it is working or not. With no up and
/// down times it never fails.
///
/// ```
/// use petri_fluid::{Distribution, Machine};
///
/// let press = Machine::new(1.2).mean_up(20.0).mean_down(2.0);
/// let oven = Machine::new("speed").up(Distribution::weibull(2.0, 30.0)).down(1.5);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Machine {
    pub(super) rate: Number,
    up: Option<Spell>,
    down: Option<Spell>,
}

/// An up or a down time, as it was given.
#[derive(Clone, Debug)]
enum Spell {
    Mean(Number),
    Drawn(Distribution),
}

impl Machine {
    /// A machine with this top speed.
    pub fn new(rate: impl Into<Number>) -> Self {
        Self { rate: rate.into(), up: None, down: None }
    }

    /// Makes the time from a repair to the next failure exponential, with this mean.
    pub fn mean_up(self, mean: impl Into<Number>) -> Self {
        Self { up: Some(Spell::Mean(mean.into())), ..self }
    }

    /// Makes the time to mend exponential, with this mean. A fixed mean of 0 stops nothing.
    pub fn mean_down(self, mean: impl Into<Number>) -> Self {
        Self { down: Some(Spell::Mean(mean.into())), ..self }
    }

    /// The distribution of the time from a repair to the next failure.
    pub fn up(self, time: impl Into<Distribution>) -> Self {
        Self { up: Some(Spell::Drawn(time.into())), ..self }
    }

    /// The distribution of the time to mend.
    pub fn down(self, time: impl Into<Distribution>) -> Self {
        Self { down: Some(Spell::Drawn(time.into())), ..self }
    }

    /// Binds each part under its own key first, so that an error names that and not the cycle.
    pub(super) fn bind(&self, key: &str, binder: &mut Binder) -> Result<Input> {
        binder.number(&format!("{key}.rate"), &self.rate, Domain::NON_NEGATIVE)?;
        let process = match (&self.up, &self.down) {
            (None, None) => Process::from(self.rate.clone()),
            (Some(up), Some(Spell::Mean(Number::Fixed(0.0)))) => {
                up.bind(key, "up", binder)?;
                Process::from(self.rate.clone())
            }
            (Some(up), Some(down)) => Process::cycle([
                Phase::new(self.rate.clone(), up.bind(key, "up", binder)?),
                Phase::new(0.0, down.bind(key, "down", binder)?),
            ]),
            _ => return Err(Error::input(key, Fault::model(NetError::HalfReliable))),
        };
        binder.process(key, &process, Domain::NON_NEGATIVE)
    }
}

impl Spell {
    fn bind(&self, machine: &str, name: &str, binder: &mut Binder) -> Result<Distribution> {
        match self {
            Self::Mean(mean) => {
                binder.number(&format!("{machine}.mean_{name}"), mean, Domain::POSITIVE)?;
                Ok(Distribution::exponential(mean.clone()))
            }
            Self::Drawn(time) => {
                binder.distribution(&format!("{machine}.{name}"), time, Domain::NON_NEGATIVE)?;
                Ok(time.clone())
            }
        }
    }
}
