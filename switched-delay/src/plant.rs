use ipa_core::automaton::Scalar;

use crate::mode::{Event, Mode};

/// The system's numbers: as bound, as values, or as their derivatives in one parameter.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Plant<T> {
    pub growth: T,
    pub retreat: T,
    pub threshold: T,
    pub safety: T,
    pub target: T,
}

impl<T> Plant<T> {
    #[inline]
    pub(crate) fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Plant<U> {
        Plant {
            growth: convert(self.growth),
            retreat: convert(self.retreat),
            threshold: convert(self.threshold),
            safety: convert(self.safety),
            target: convert(self.target),
        }
    }
}

impl<S: Scalar> Plant<S> {
    /// The level's rate of change.
    #[inline]
    pub(crate) fn drift(&self, mode: Mode, level: S, input: S) -> S {
        match mode {
            Mode::Held => S::from(0.0),
            Mode::Retreating | Mode::RetreatingUnsafe => input - self.retreat,
            Mode::Growing | Mode::Waiting | Mode::WaitingUnsafe => self.growth * level + input,
        }
    }

    /// The level at which a mode's ceiling or floor lies.
    #[inline]
    pub(crate) fn level_of(&self, event: Event) -> S {
        match event {
            Event::Command => self.threshold,
            Event::RisesToSafety | Event::FallsToSafety => self.safety,
            _ => S::from(0.0),
        }
    }
}

impl Plant<f64> {
    /// How the drift changes with the level.
    #[inline]
    pub(crate) fn growth_in(&self, mode: Mode) -> f64 {
        if mode.is_retreating() || mode == Mode::Held { 0.0 } else { self.growth }
    }
}
