//! Gradients of stochastic hybrid systems from one sample path, with intervals, checks and
//! optimisers.
//!
//! This crate holds what every model shares. A [`Study`] takes any [`Model`] and [`Parameters`].
//! The model comes from a model crate, or from the [`model`] kit.

pub mod automaton;
mod digits;
mod error;
mod input;
pub mod model;
mod parameters;
mod statistics;
mod stream;
mod study;
mod trace;
mod tuning;
mod warning;
mod ziggurat;

pub use prelude::*;

/// What the user of any model needs. Each model crate re-exports it.
pub mod prelude {
    pub use crate::error::{Error, Failure, Fault, Result};
    pub use crate::input::{Distribution, Number, Phase, Piece, Process};
    pub use crate::model::Model;
    pub use crate::parameters::Parameters;
    pub use crate::statistics::{Estimate, Summary};
    pub use crate::stream::Stream;
    pub use crate::study::{
        Check, Comparison, Gradient, Iteration, Optimum, Progress, SamplePath, Stage, Study,
        Verdict,
    };
    pub use crate::trace::{Point, Series, Trace};
    pub use crate::tuning::{StepRule, Tuner};
    pub use crate::warning::Warning;
}

/// The name of the metric that sums the others by their weights.
const COST: &str = "cost";
