//! The kit for writing a model with its own dynamics and estimator.
//!
//! Most systems are quicker to state as an automaton, which needs no derivatives. Write a [`Model`]
//! when a closed form makes it faster, or when it needs another estimator than IPA.
//!
//! A builder hands each of its inputs to a [`Binder`], which checks it and yields a form that can
//! be evaluated at any parameter values: a [`Slot`], a [`Sampler`] or an [`Input`]. The binder ends
//! in a [`Signature`]. The model then starts [`Path`]s, which report to a [`Tally`].
//!
//! ```
//! use ipa_core::model::{Binder, Domain, Input, Model, Path, Signal, Signature, Start, Tally};
//! use ipa_core::{Parameters, Process, Result, Study};
//!
//! /// The time average of a process.
//! struct Average { signature: Signature, input: Input }
//! struct AveragePath { signal: Signal, time: f64 }
//!
//! impl Model for Average {
//!     fn signature(&self) -> &Signature { &self.signature }
//!
//!     fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
//!         Ok(Box::new(AveragePath { signal: self.input.start(start)?, time: 0.0 }))
//!     }
//! }
//!
//! impl Path for AveragePath {
//!     fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
//!         self.signal.resume(self.time, values);
//!         let (length, mut average) = (until - self.time, 0.0);
//!         loop {
//!             let end = self.signal.end().min(until);
//!             let share = (end - self.time) / length;
//!             average += self.signal.level() * share;
//!             // A Markov process's switches do not move with a parameter; only its levels do.
//!             for slope in self.signal.slopes() {
//!                 tally.add_slope(0, slope.parameter, slope.level * share);
//!             }
//!             self.time = end;
//!             if end == until {
//!                 tally.set(0, average);
//!                 return Ok(());
//!             }
//!             self.signal.step()?;
//!             tally.count(1, end)?;
//!         }
//!     }
//! }
//!
//! let mut binder = Binder::new();
//! let source = Process::markov(["high", "low"], [[-1.0, 1.0], [3.0, -3.0]]);
//! let input = binder.process("source", &source, Domain::Finite)?;
//! let model = Average { signature: binder.finish("average", ["average"])?, input };
//!
//! let parameters = Parameters::new().with("high", 2.0).with("low", 1.0);
//! let summary = Study::new(&model, &parameters).horizon(1000.0).estimate()?;
//! assert!((summary.slope("average", "high")?.mean() - 0.75).abs() < 0.01);
//! # Ok::<(), ipa_core::Error>(())
//! ```

mod binder;
mod binning;
mod chain;
mod choice;
mod domain;
mod gamma;
mod input;
mod law;
mod markov;
mod rule;
mod sampler;
mod signal;
mod signature;
mod start;
mod tally;

pub use binder::Binder;
pub use domain::Domain;
pub use input::{BoundPhase, Input, Sine};
pub use law::Law;
pub use markov::Markov;
pub use sampler::{Sampler, Slot};
pub use signal::{Run, Signal, SignalSlope, SlopeColumns};
pub use signature::Signature;
pub use start::{Derivatives, Start};
pub use tally::Tally;
pub(crate) use tally::{EventLimit, Layout};

use crate::{Parameters, Result};

/// A system that can start sample paths. A [`Study`](crate::Study) does everything else.
///
/// Wherever a method takes `values`, they are the parameters' in the order of the [`Signature`].
pub trait Model: Sync {
    /// The names of the parameters and metrics.
    fn signature(&self) -> &Signature;

    /// A new path at time 0. The values in `start` have passed [`validate`](Self::validate).
    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>>;

    /// Refuses values that break a rule which the [`Binder`] could not express. Its own rules have
    /// been checked already.
    fn validate(&self, _values: &[f64]) -> Result<()> {
        Ok(())
    }

    /// Whether the paths' own derivative in a parameter would be wrong, missing or uselessly noisy
    /// at these values. A study then replaces it with differences on common random numbers.
    ///
    /// `horizon` is that of [`Start::horizon`].
    fn needs_differences(&self, _parameter: usize, _values: &[f64], _horizon: f64) -> bool {
        false
    }

    /// Turns the sum of some paths' [`Tally::statistics`] into slopes, for an estimator that is not
    /// an average over paths.
    ///
    /// If paths leave statistics, every slope comes from here, and the metrics still from the
    /// paths. A study calls this on the total, and for a jackknife interval on the total less each
    /// of up to 32 groups. Only the warnings on the total are kept.
    fn pool(&self, _values: &[f64], _statistics: &[f64], _tally: &mut Tally) -> Result<()> {
        Ok(())
    }
}

/// One realisation of a [`Model`], which can stop and resume.
pub trait Path: Send {
    /// Runs on to the later time `until`, and reports the metrics over this stretch alone, with the
    /// slopes that [`Start::derivatives`] asked for.
    ///
    /// `values` are valid, and can differ from those of the last advance. An event that falls on
    /// `until` belongs to the next advance.
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()>;
}

/// The values of `parameters` in the model's order, if it accepts them.
pub fn values_of(model: &dyn Model, parameters: &Parameters) -> Result<Vec<f64>> {
    let values = parameters.arranged_for(model.signature())?.values();
    admit(model, &values).map(|()| values)
}

/// Checks `values` against the binder's rules and then the model's own.
pub(crate) fn admit(model: &dyn Model, values: &[f64]) -> Result<()> {
    model.signature().check(values)?;
    model.validate(values)
}

/// Whether the model, or one of its inputs, has no pathwise derivative in `parameter`.
pub(crate) fn needs_differences(
    model: &dyn Model,
    parameter: usize,
    values: &[f64],
    horizon: f64,
) -> bool {
    model.signature().is_opaque(parameter) || model.needs_differences(parameter, values, horizon)
}
