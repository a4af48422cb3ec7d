use ipa_core::model::{Binder, Domain};
use ipa_core::{Distribution, Error, Fault, Number, Process, Result};

use crate::automaton::DelayAutomaton;
use crate::plant::Plant;
use crate::system::Inputs;
use crate::{Method, SwitchedDelay};

/// Gathers the inputs of a [`SwitchedDelay`].
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SwitchedDelayBuilder {
    growth: Option<Number>,
    input: Option<Process>,
    retreat: Option<Number>,
    threshold: Option<Number>,
    safety: Option<Number>,
    target: Option<Number>,
    delay: Option<Distribution>,
    hold_at_zero: bool,
    method: Method,
}

impl SwitchedDelayBuilder {
    /// The rate a at which the level feeds on itself: of either sign, or zero.
    pub fn growth(self, growth: impl Into<Number>) -> Self {
        Self { growth: Some(growth.into()), ..self }
    }

    /// The input λ(t), of either sign.
    pub fn input(self, input: impl Into<Process>) -> Self {
        Self { input: Some(input.into()), ..self }
    }

    /// The pull u towards zero during a retreat, above 0.
    pub fn retreat(self, retreat: impl Into<Number>) -> Self {
        Self { retreat: Some(retreat.into()), ..self }
    }

    /// The level θ at which the command is sent, between 0 and the safety level.
    pub fn threshold(self, threshold: impl Into<Number>) -> Self {
        Self { threshold: Some(threshold.into()), ..self }
    }

    /// The level b from which the system counts as unsafe.
    pub fn safety(self, safety: impl Into<Number>) -> Self {
        Self { safety: Some(safety.into()), ..self }
    }

    /// The level c from which the distance is measured.
    pub fn target(self, target: impl Into<Number>) -> Self {
        Self { target: Some(target.into()), ..self }
    }

    /// The time ω from the command to the retreat, drawn anew for each command.
    pub fn delay(self, delay: impl Into<Distribution>) -> Self {
        Self { delay: Some(delay.into()), ..self }
    }

    /// Whether the level stays at zero while the input is negative. By default it falls below.
    pub fn hold_at_zero(self, hold_at_zero: bool) -> Self {
        Self { hold_at_zero, ..self }
    }

    /// How gradients are found.
    pub fn estimator(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Checks the inputs and makes the model.
    pub fn build(&self) -> Result<SwitchedDelay> {
        let mut binder = Binder::new();
        let mut number =
            |key, number: &Option<Number>, domain| binder.number(key, given(key, number)?, domain);
        let plant = Plant {
            growth: number("growth", &self.growth, Domain::Finite)?,
            retreat: number("retreat", &self.retreat, Domain::POSITIVE)?,
            threshold: number("threshold", &self.threshold, Domain::POSITIVE)?,
            safety: number("safety", &self.safety, Domain::POSITIVE)?,
            target: number("target", &self.target, Domain::Finite)?,
        };
        binder.below("threshold", plant.threshold, "safety", plant.safety)?;
        let inputs = Inputs {
            plant,
            input: binder.process("input", given("input", &self.input)?, Domain::Finite)?,
            delay: binder.distribution(
                "delay",
                given("delay", &self.delay)?,
                Domain::NON_NEGATIVE,
            )?,
            hold_at_zero: self.hold_at_zero,
        };
        binder.identify(&[self.hold_at_zero, self.method == Method::Ipa].map(f64::from));
        let engine = DelayAutomaton::engine(binder, &inputs)?;
        Ok(SwitchedDelay { inputs, engine, method: self.method })
    }
}

fn given<'a, T>(key: &str, input: &'a Option<T>) -> Result<&'a T> {
    input.as_ref().ok_or_else(|| Error::input(key, Fault::Missing))
}
