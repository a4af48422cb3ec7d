//! Projected stochastic approximation, one step at a time. It knows nothing of models.

mod iterates;
mod region;
mod rule;
mod stride;
mod tuner;

pub(crate) use rule::Rule;
pub use rule::StepRule;
pub use tuner::Tuner;
