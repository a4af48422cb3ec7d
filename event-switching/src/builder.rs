//! From a description to a checked model.

use ipa_core::model::{Binder, Domain, Input, Slot};
use ipa_core::{Error, Fault, Number, Process, Result};

use crate::error::SwitchingError;
use crate::integrals::METRICS;
use crate::model::{MOMENTS, Method, SwitchingIntegrator};
use crate::potentials::Ledger;
use crate::system::{Controller, Side, System};

/// The size of one side's control input: one number, or an array or vector with one for each state.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Push {
    /// The same in every state.
    Uniform(Number),
    /// One for each Markov state.
    ByState(Vec<Number>),
}

macro_rules! uniform_push_from {
    ($($number:ty),*) => {$(
        impl From<$number> for Push {
            fn from(push: $number) -> Self {
                Push::Uniform(push.into())
            }
        }
    )*};
}
uniform_push_from!(Number, f64, i32, &str, &String, String);

impl<T: Into<Number>> From<Vec<T>> for Push {
    fn from(pushes: Vec<T>) -> Self {
        Push::ByState(pushes.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Number>, const N: usize> From<[T; N]> for Push {
    fn from(pushes: [T; N]) -> Self {
        Vec::from(pushes).into()
    }
}

/// Describes a [`SwitchingIntegrator`]. Give all of the limits, stops and pushes, or none of them for
/// a system without control.
#[derive(Debug, Clone, Default)]
#[must_use = "a builder does nothing until it is built"]
pub struct SwitchingIntegratorBuilder {
    drift: Option<Process>,
    sides: [Settings; 2],
    start: Option<Number>,
    method: Method,
}

#[derive(Debug, Clone, Default, PartialEq)]
struct Settings {
    limit: Option<Number>,
    stop: Option<Number>,
    push: Option<Push>,
}

impl SwitchingIntegratorBuilder {
    /// The rate r of x without control: a [`Process::markov`], or a constant.
    pub fn drift(mut self, drift: impl Into<Process>) -> Self {
        self.drift = Some(drift.into());
        self
    }

    /// The limit at which the low control starts.
    pub fn x_min(mut self, limit: impl Into<Number>) -> Self {
        self.sides[Side::Low as usize].limit = Some(limit.into());
        self
    }

    /// The limit at which the high control starts.
    pub fn x_max(mut self, limit: impl Into<Number>) -> Self {
        self.sides[Side::High as usize].limit = Some(limit.into());
        self
    }

    /// The level X_L at which the low control stops. It may lie above `stop_high`.
    pub fn stop_low(mut self, level: impl Into<Number>) -> Self {
        self.sides[Side::Low as usize].stop = Some(level.into());
        self
    }

    /// The level X_H at which the high control stops.
    pub fn stop_high(mut self, level: impl Into<Number>) -> Self {
        self.sides[Side::High as usize].stop = Some(level.into());
        self
    }

    /// What the low control adds to the drift, QL. It must make x rise in every state.
    pub fn push_low(mut self, push: impl Into<Push>) -> Self {
        self.sides[Side::Low as usize].push = Some(push.into());
        self
    }

    /// What the high control takes from the drift, QH. It must make x fall in every state.
    pub fn push_high(mut self, push: impl Into<Push>) -> Self {
        self.sides[Side::High as usize].push = Some(push.into());
        self
    }

    /// The level at time 0. The default is midway between the stops, or 0 without control.
    pub fn start(mut self, level: impl Into<Number>) -> Self {
        self.start = Some(level.into());
        self
    }

    /// How to find the gradient. The default is [`Method::Potentials`].
    pub fn estimator(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Checks the description. Rules that involve a parameter are checked when a study runs.
    pub fn build(&self) -> Result<SwitchingIntegrator> {
        let mut binder = Binder::new();
        let drift = binder.process("drift", given("drift", &self.drift)?, Domain::Finite)?;
        let (levels, generator) = chain(&drift)?;
        let mut control = None;
        if self.sides != <[Settings; 2]>::default() {
            let [low, high] = Side::BOTH
                .map(|side| self.sides[side as usize].bind(side, levels.len(), &mut binder));
            let (low, high) = (low?, high?);
            binder.below(Side::Low.limit_key(), low.limit, Side::High.limit_key(), high.limit)?;
            control = Some([low, high]);
        }
        let start = self
            .start
            .as_ref()
            .map(|start| binder.number("start", start, Domain::Finite))
            .transpose()?;
        let slots = System { drift: levels, start, control };

        let method = match (self.method, &slots.control) {
            (Method::Exact, None) => return Err(SwitchingError::NoLongRun.at("estimator")),
            (_, None) => Method::Ipa,
            (method, Some(_)) => method,
        };
        if method == Method::Exact {
            binder.mark_exact();
        }
        binder.identify(&[f64::from(method as u8)]);
        let moments = if slots.control.is_none() { &MOMENTS[..] } else { &[] };
        let signature = binder.finish("event-switching", METRICS.iter().chain(moments).copied())?;
        let by_state =
            self.sides.each_ref().map(|side| matches!(side.push, Some(Push::ByState(_))));
        let ledger = Ledger::new(&slots);
        let model =
            SwitchingIntegrator { signature, drift, generator, slots, by_state, method, ledger };
        model.check(|slot| slot.parameter().is_none().then(|| slot.value(&[])))?;
        if method == Method::Exact {
            model.require_solvable()?;
        }
        Ok(model)
    }
}

impl Settings {
    fn bind(&self, side: Side, states: usize, binder: &mut Binder) -> Result<Controller<Slot>> {
        let mut level = |key: &str, number| binder.number(key, given(key, number)?, Domain::Finite);
        let (limit, stop) =
            (level(side.limit_key(), &self.limit)?, level(side.stop_key(), &self.stop)?);
        let key = side.push_key();
        let push = match given(key, &self.push)? {
            Push::Uniform(push) => vec![binder.number(key, push, Domain::NON_NEGATIVE)?; states],
            Push::ByState(pushes) if pushes.len() == states => {
                binder.numbers(key, pushes, Domain::NON_NEGATIVE)?
            }
            Push::ByState(pushes) => {
                return Err(Error::input(
                    key,
                    Fault::Length { expected: states, found: pushes.len() },
                ));
            }
        };
        Ok(Controller { limit, stop, push })
    }
}

fn given<'a, T>(key: &str, setting: &'a Option<T>) -> Result<&'a T> {
    setting.as_ref().ok_or_else(|| Error::input(key, Fault::Missing))
}

/// The drift's levels and generator. Every state must recur, or it would have no potential.
fn chain(drift: &Input) -> Result<(Vec<Slot>, Vec<Vec<f64>>)> {
    if let Some(level) = drift.constant() {
        return Ok((vec![level], vec![vec![0.0]]));
    }
    let markov = drift.markov().ok_or_else(|| SwitchingError::NotMarkov.at("drift"))?;
    let (generator, states) = (markov.generator(), markov.levels().len());
    let key = |state| format!("drift.generator[{state}]");
    if let Some(state) = (0..states).find(|&state| states > 1 && generator[state][state] == 0.0) {
        return Err(SwitchingError::NeverLeft { state }.at(key(state)));
    }
    if let Some(state) = markov.stationary().iter().position(|&share| share == 0.0) {
        return Err(SwitchingError::NeverReached { state }.at(key(state)));
    }
    Ok((markov.levels().to_vec(), generator.to_vec()))
}
