//! Faults that only this crate's models know.

use ipa_core::{Error, Fault};

use crate::TaskError;

/// A fault that only these models know. [`Error::downcast_ref`] finds it inside an [`Error`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DeadlineError {
    /// Two inputs were given that exclude each other.
    #[error("cannot be given together with `{other}`")]
    #[non_exhaustive]
    Conflict {
        /// The other input's key.
        other: &'static str,
    },
    /// Nothing says when tasks arrive.
    #[error("say how tasks arrive, with one of `arrival_rate`, `interarrival` and `log`")]
    NoArrivals,
    /// Every gap between arrivals is zero.
    #[error("is always 0, so time would never pass")]
    ZeroGaps,
    /// An input was given that has no effect without another.
    #[error("has no effect without {needed}")]
    #[non_exhaustive]
    Unused {
        /// What it takes.
        needed: &'static str,
    },
    /// A row of a log cannot be used.
    #[error("row {index} (counted from 0): {cause}")]
    #[non_exhaustive]
    Row {
        /// The row's place among those given.
        index: usize,
        /// What is wrong with it.
        cause: TaskError,
    },
    /// No row of a log has a service time.
    #[error("no row has a service time, so there is none to stand in for the missing ones")]
    NoServiceTimes,
    /// Fluid is waiting, and the service has stopped for good.
    #[error(
        "stops for good at t = {time} while fluid is waiting, so the wait has no end: let it resume, if only after the horizon"
    )]
    #[non_exhaustive]
    ServiceNeverResumes {
        /// When the service stops.
        time: f64,
    },
}

impl DeadlineError {
    pub(crate) fn at(self, key: &str) -> Error {
        Error::input(key, Fault::model(self))
    }
}
