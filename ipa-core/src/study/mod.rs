//! Everything that is done with a model, written once for all of them.

mod check;
mod descent;
mod differences;
mod job;
mod online;
mod optimum;
mod path;
mod plan;
mod pooling;
mod progress;
mod rivals;

use std::fmt;

pub use check::{Check, Comparison, Verdict};
pub use optimum::{Iteration, Optimum};
pub use path::SamplePath;
use plan::Plan;
pub use progress::{Progress, Stage};

use crate::model::admit;
use crate::statistics::NamedValue;
use crate::{Model, Parameters, Result, StepRule, Summary, Trace};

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
    rule: Option<StepRule>,
    max_iterations: Option<usize>,
    update_every: Option<f64>,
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
            rule: None,
            max_iterations: None,
            update_every: None,
            progress: None,
        }
    }

    /// A study of another model on the same paths: with this one's horizon, replications, seed and
    /// limits, but not its cost or its choice of gradient.
    pub fn of(&self, model: &'a dyn Model, parameters: &Parameters) -> Self {
        let (weights, steps, gradient) = (Vec::new(), Vec::new(), Gradient::Model);
        Self { model, parameters: parameters.clone(), weights, steps, gradient, ..self.clone() }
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

    /// The optimiser's rule. The default is [`StepRule::automatic`], and online
    /// [`StepRule::tracking`].
    pub fn step_rule(self, rule: StepRule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// The most steps in one descent, up to a million. The default is 300, and 1,000 for a system
    /// without randomness.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations: Some(max_iterations), ..self }
    }

    /// The time between the steps of [`tune_online`](Self::tune_online). The default gives 256.
    pub fn update_every(self, interval: f64) -> Self {
        Self { update_every: Some(interval), ..self }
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

    /// Compares every slope with differences on common random numbers.
    ///
    /// The step is wide enough to feel the jumps that IPA misses, and a second step allows for
    /// curvature. A true gradient is called wrong in under 1 run in 100.
    pub fn check(&self) -> Result<Check> {
        Plan::new(self)?.check()
    }

    /// Estimates at each of `values` of one parameter, on the same random numbers. Bounds and
    /// budgets play no part.
    pub fn sweep(
        &self,
        parameter: &str,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Vec<Summary>> {
        let plan = Plan::new(self)?;
        let index = plan.parameters.position(parameter)?;
        let point = |value| {
            let mut point = plan.parameters.values();
            point[index] = value;
            admit(self.model, &point).map(|()| point)
        };
        let points = values.into_iter().map(point).collect::<Result<Vec<_>>>()?;
        let estimate = |(point, done): (&Vec<f64>, u64)| {
            plan.summarise(point, None)
                .inspect(|_| plan.report(Stage::Points, done, points.len() as u64))
        };
        points.iter().zip(1..).map(estimate).collect()
    }

    /// Minimises the cost within the bounds and budgets, and estimates at the result.
    ///
    /// Each step runs fresh paths, from a sixteenth of the replications at first to all of them.
    /// The descent is local, but its end is held against a coarse scan of each parameter (if there
    /// are at most eight) and against both sides of each known jump, and starts again from any
    /// point that is clearly cheaper.
    pub fn optimize(&self) -> Result<Optimum> {
        Plan::new(self)?.optimize()
    }

    /// Minimises the cost along one continuing path, as on a live system, and estimates at the
    /// result.
    ///
    /// The path lasts the horizon times the replications, or the horizon alone for a log.
    pub fn tune_online(&self) -> Result<Optimum> {
        Plan::new(self)?.tune_online()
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
