//! What only this model can find wrong with its input.

use crate::event::Event;

/// A fault in a switching system or in its observed events. It comes inside an
/// [`Error`](crate::Error), which names the key: see [`downcast_ref`](crate::Error::downcast_ref).
///
/// States are counted from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum SwitchingError {
    #[error("must be a Markov process or a constant")]
    NotMarkov,
    #[error("state {state} (counted from 0) is never left")]
    #[non_exhaustive]
    NeverLeft { state: usize },
    #[error("state {state} (counted from 0) is never reached once the chain has settled")]
    #[non_exhaustive]
    NeverReached { state: usize },
    #[error(
        "a push of {push:?} does not overcome the drift of {drift:?} in state {state} (counted from 0)"
    )]
    #[non_exhaustive]
    WeakPush { state: usize, push: f64, drift: f64 },
    #[error(
        "is {value:?}, but must lie between `x_min` and `x_max`, which are {x_min:?} and {x_max:?}"
    )]
    #[non_exhaustive]
    OutsideLimits { value: f64, x_min: f64, x_max: f64 },
    #[error(
        "is {value:?}, the limit at which its control starts, so that control would never last"
    )]
    #[non_exhaustive]
    StopAtLimit { value: f64 },
    #[error("a system without control has no long run: give the limits, stops and pushes")]
    NoLongRun,
    #[error("names state {state}, but there are only {states}, counted from 0")]
    #[non_exhaustive]
    UnknownState { state: usize, states: usize },
    #[error("{event:?} cannot happen here: control starts and stops by turns, on one side")]
    #[non_exhaustive]
    OutOfTurn { event: Event },
    #[error(
        "no gradient can be read from events before control has stopped twice in a known state"
    )]
    NoLeg,
}

impl SwitchingError {
    pub(crate) fn at(self, key: impl Into<String>) -> ipa_core::Error {
        ipa_core::Error::input(key, ipa_core::Fault::model(self))
    }
}
