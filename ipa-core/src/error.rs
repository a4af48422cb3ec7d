use std::sync::Arc;

use crate::digits::{Count, Found, Given};
use crate::model::Domain;

/// The result of anything in this library that can be refused or can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a model or a study was refused, or why a run stopped.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something that the caller gave cannot be used.
    #[error("`{key}`: {fault}")]
    Input {
        /// Where the fault is, spelt as in a scenario file: `inflow.generator[1]`, `horizon`,
        /// `parameters.theta`, `cost.loss`, `budget[0]`.
        key: String,
        /// What is wrong there.
        fault: Fault,
    },
    /// A sample path could not go on.
    #[error("at t = {}: {failure}", Found(*.time))]
    Run {
        /// The time on the path.
        time: f64,
        /// What happened.
        failure: Failure,
    },
}

impl Error {
    /// Refuses the input at `key`.
    pub fn input(key: impl Into<String>, fault: impl Into<Fault>) -> Self {
        Self::Input { key: key.into(), fault: fault.into() }
    }

    /// Stops a path at `time`.
    pub fn run(time: f64, failure: impl Into<Failure>) -> Self {
        Self::Run { time, failure: failure.into() }
    }

    /// A model's own error, if this is one and has the type `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::Input { fault: Fault::Model(own), .. }
            | Self::Run { failure: Failure::Model(own), .. } => own.downcast_ref(),
            _ => None,
        }
    }
}

/// What is wrong with an input.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum Fault {
    #[error("is needed, and was not given")]
    Missing,
    #[error("must not be empty")]
    Empty,
    #[error("must have {expected} {}, but has {found}", if *.expected == 1 { "entry" } else { "entries" })]
    Length { expected: usize, found: usize },
    #[error("must be {domain}, but {} {}", subject(.parameter), Given(*.value))]
    OutOfRange { value: f64, domain: Domain, parameter: Option<String> },
    #[error("is {}, but must be {} `{other}`, which is {}", Given(*.value), if *.strict { "below" } else { "at most" }, Given(*.limit))]
    NotBelow { value: f64, other: String, limit: f64, strict: bool },
    #[error("gives {} {what}, past the limit of {}", Count(*.found), Count(*.limit))]
    TooMany { what: &'static str, found: f64, limit: f64 },
    #[error("names `{name}` twice")]
    Repeated { name: String },
    #[error("`{name}` is a reserved name: choose another")]
    Reserved { name: String },
    #[error("no parameter is called `{name}`")]
    UnknownParameter { name: String },
    #[error("the model does not use this parameter")]
    UnusedParameter,
    #[error("no metric is called `{name}`; the model has {}", list(.known))]
    UnknownMetric { name: String, known: Vec<String> },
    #[error("has no derivative, so it must be a number and not the parameter `{name}`")]
    NoDerivative { name: String },
    #[error("no gradient of this metric was computed")]
    NoGradient,
    #[error("a generator's rows must sum to zero, but this one sums to {sum:?}")]
    GeneratorRow { sum: f64 },
    #[error(
        "states {first} and {second} (counted from 0) never reach each other, so there is no single stationary law"
    )]
    NoStationaryLaw { first: usize, second: usize },
    #[error("the cycle has zero length: give some phase a positive duration")]
    ZeroCycle,
    #[error("must be 0, so that the level is known from the start")]
    LateStart,
    #[error("must be piecewise constant here, and a sine is not")]
    Smooth,
    #[error(
        "the quantile function must be finite and must not fall, but gives {value:?} at {probability}"
    )]
    BadQuantile { probability: f64, value: f64 },
    #[error("is {horizon:?}, but the log ends at {end:?}")]
    PastLog { horizon: f64, end: f64 },
    #[error(
        "a path would have {} events, past the limit of {}: shorten the horizon, slow the fastest input, or raise `max_events`", Count(*.expected), Count(*.limit)
    )]
    TooManyEvents { expected: f64, limit: f64 },
    #[error("the bounds allow sums from {least:?} to {most:?} only, and not {total:?}")]
    InfeasibleBudget { total: f64, least: f64, most: f64 },
    #[error("`{name}` is a whole number, and cannot share a budget")]
    WholeInBudget { name: String },
    #[error("the model refuses values on both sides of this one, so no difference can be taken")]
    NoRoomForDifference,
    #[error(
        "its gradient needs differences, which one continuing path cannot give: tune it offline"
    )]
    NotOnline,
    #[error("differs between the two summaries, so they do not belong to one study")]
    DifferentStudy,
    #[error("both summaries hold replication {replication}")]
    Overlap { replication: u64 },
    /// A fault that only one model knows: see [`Error::downcast_ref`].
    #[error("{0}")]
    Model(Arc<dyn std::error::Error + Send + Sync>),
}

impl Fault {
    /// Wraps a model's own typed error.
    pub fn model(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Model(Arc::new(error))
    }
}

/// Why a path could not go on.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum Failure {
    #[error("{what} is not finite: check the inputs' size, or rescale the units")]
    NotFinite { what: String },
    #[error(
        "`{key}` gave the level {level:?} for the duration {duration:?}; a level must be {domain}, and a duration at least 0"
    )]
    BadPiece { key: String, level: f64, duration: f64, domain: Domain },
    #[error("the threads could not start: {reason}")]
    Threads { reason: String },
    /// A failure that only one model knows: see [`Error::downcast_ref`].
    #[error("{0}")]
    Model(Arc<dyn std::error::Error + Send + Sync>),
}

impl Failure {
    /// Wraps a model's own typed error.
    pub fn model(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Model(Arc::new(error))
    }
}

fn subject(parameter: &Option<String>) -> String {
    parameter.as_ref().map_or("is".into(), |name| format!("the parameter `{name}` is"))
}

fn list(names: &[String]) -> String {
    const SHOWN: usize = 12;
    let shown = names[..names.len().min(SHOWN)].join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
