//! Everything that is done with a model, written once for all of them.

mod differences;
mod job;
mod path;
mod plan;
mod pooling;
mod progress;

use std::fmt;

pub use path::SamplePath;
use plan::Plan;
pub use progress::{Progress, Stage};

use crate::statistics::NamedValue;
use crate::{Model, Parameters, Result, Summary, Trace};

/// A model, its parameters, and how long and how often to run it.
///
/// The setters never fail: everything is checked when the study runs. Results depend on the seed
/// and never on the number of threads.
#[derive(Clone)]
#[must_use = "a study does nothing until it is run"]
pub struct Study<'a> {
    model: &'a dyn Model,
    parameters: Parameters,
    horizon: Option<f64>,
    replications: u64,
    first_replication: u64,
    seed: u64,
    warm_up: f64,
    batches: usize,
    weights: Vec<NamedValue>,
    gradient: Gradient,
    steps: Vec<NamedValue>,
    threads: Option<usize>,
    max_events: u64,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

/// Where a [`Study`] gets its slopes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gradient {
    /// From the model's own estimator, and from differences where the model says that it needs them.
    #[default]
    Model,
    /// From differences on common random numbers, at two more runs for each parameter.
    Differences,
    /// Nowhere: only values are computed.
    None,
}

impl<'a> Study<'a> {
    /// A study of `model`, with 100 replications and the seed 0. It still needs a horizon, unless
    /// the model has a log.
    pub fn new(model: &'a dyn Model, parameters: &Parameters) -> Self {
        Self {
            model,
            parameters: parameters.clone(),
            horizon: None,
            replications: 100,
            first_replication: 0,
            seed: 0,
            warm_up: 0.0,
            batches: 1,
            weights: Vec::new(),
            gradient: Gradient::Model,
            steps: Vec::new(),
            threads: None,
            max_events: 10_000_000_000,
            progress: None,
        }
    }

    /// Replaces the parameters.
    pub fn parameters(self, parameters: &Parameters) -> Self {
        Self { parameters: parameters.clone(), ..self }
    }

    /// The time at which each path ends.
    pub fn horizon(self, horizon: f64) -> Self {
        Self { horizon: Some(horizon), ..self }
    }

    /// How many paths to run, up to 1e9. A system without randomness runs once.
    pub fn replications(self, replications: u64) -> Self {
        Self { replications, ..self }
    }

    /// The number of the first path, so that parts of one study can run apart and
    /// [`merge`](Summary::merge).
    pub fn first_replication(self, first_replication: u64) -> Self {
        Self { first_replication, ..self }
    }

    /// Chooses the random numbers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Discards each path up to this time, and measures from there to the horizon.
    pub fn warm_up(self, warm_up: f64) -> Self {
        Self { warm_up, ..self }
    }

    /// Cuts each path into this many equal batches, up to 10,000, and takes each as one sample.
    ///
    /// That gives one long path an interval, which is honest if a batch is far longer than the
    /// system's memory.
    pub fn batches(self, batches: usize) -> Self {
        Self { batches, ..self }
    }

    /// Adds `weight` times a metric to the cost. A negative weight maximises the metric.
    pub fn cost(mut self, metric: impl Into<String>, weight: f64) -> Self {
        self.weights.push(NamedValue { name: metric.into(), value: weight });
        self
    }

    /// Where the slopes come from.
    pub fn gradient(self, gradient: Gradient) -> Self {
        Self { gradient, ..self }
    }

    /// The step for differences in one parameter, and for [`check`](Self::check).
    ///
    /// The default is 2 % of the parameter's size (5 % in a check), so as to feel the jumps of a
    /// random path, and 0.001 % (0.01 %) for a system without randomness.
    pub fn difference_step(mut self, parameter: impl Into<String>, step: f64) -> Self {
        self.steps.push(NamedValue { name: parameter.into(), value: step });
        self
    }

    /// How many threads to use, up to 1,024. The default is rayon's present pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// How many events one path may have: 1e10 by default. A path that is heading past this is
    /// refused after its first million.
    pub fn max_events(self, max_events: u64) -> Self {
        Self { max_events, ..self }
    }

    /// Calls `report` as the work goes on, from any thread.
    pub fn progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Estimates every metric and its gradient.
    pub fn estimate(&self) -> Result<Summary> {
        let plan = Plan::new(self)?;
        Ok(plan
            .summarise(&plan.parameters.values(), Some(Stage::Replications))?
            .with_noise_warning())
    }

    /// Starts the first replication, to be advanced by hand. It needs no horizon.
    pub fn path(&self) -> Result<SamplePath<'a>> {
        SamplePath::new(self)
    }

    /// Records the first replication from its start, until the horizon or until some curve has
    /// `most_points`.
    pub fn trace(&self, most_points: usize) -> Result<Trace> {
        Plan::new(self)?.trace(most_points)
    }
}

impl fmt::Debug for Study<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("model", &self.model.signature().model())
            .field("parameters", &self.parameters)
            .field("horizon", &self.horizon)
            .field("replications", &self.replications)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
