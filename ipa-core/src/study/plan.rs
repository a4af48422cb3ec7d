use std::ops::Range;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::job::{Job, Outcome};
use super::{Gradient, Progress, Stage, Study};
use crate::model::{Derivatives, Domain, EventLimit, Layout, Signature, Start, Tally, admit};
use crate::statistics::{NamedValue, Record, Setup, Version};
use crate::{COST, Error, Failure, Fault, Parameters, Result, Summary, Trace};

/// Far past any real use, even in nanoseconds, and far short of where squared times overflow.
pub(super) const LONGEST_HORIZON: f64 = 1e20;

/// A [`Study`] that has been checked, with names turned into indices.
pub(super) struct Plan<'a> {
    pub study: Study<'a>,
    /// In the model's order.
    pub parameters: Parameters,
    pub horizon: f64,
    pub replications: Range<u64>,
    pub weights: Arc<[f64]>,
    /// The user's step for each parameter's differences.
    pub steps: Vec<Option<f64>>,
    /// Absent for one thread, and for rayon's present pool.
    pub threads: Option<ThreadPool>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(study: &Study<'a>) -> Result<Self> {
        let plan = Self::open_ended(study)?;
        plan.check_waves(&plan.parameters.values(), plan.horizon)?;
        Ok(plan)
    }

    /// For a path that need not run to the horizon.
    pub(super) fn open_ended(study: &Study<'a>) -> Result<Self> {
        let signature = study.model.signature();
        let parameters = study.parameters.arranged_for(signature)?;
        admit(study.model, &parameters.values())?;

        let horizon = study
            .horizon
            .or(signature.horizon())
            .or(signature.is_exact().then_some(1.0 + study.warm_up.max(0.0)))
            .ok_or(Error::input("horizon", Fault::Missing))?;
        let horizon = check_horizon(signature, 0.0, horizon)?;
        if Domain::NON_NEGATIVE.check("warm_up", study.warm_up)? >= horizon {
            let fault = Fault::NotBelow {
                value: study.warm_up,
                other: "horizon".into(),
                limit: horizon,
                strict: true,
            };
            return Err(Error::input("warm_up", fault));
        }
        Domain::Between(1.0, 1e9).check("replications", study.replications as f64)?;
        Domain::Between(0.0, 1e18).check("first_replication", study.first_replication as f64)?;
        Domain::Between(1.0, 1e4).check("batches", study.batches as f64)?;
        Domain::AtLeast(1.0).check("max_events", study.max_events as f64)?;
        Domain::Between(1.0, 1e6)
            .check("max_iterations", study.max_iterations.unwrap_or(1) as f64)?;
        let first = study.first_replication;
        let replications =
            if signature.is_random() { first..first + study.replications } else { 0..1 };

        let mut steps = vec![None; parameters.entries.len()];
        for NamedValue { name, value } in &study.steps {
            steps[parameters.position(name)?] =
                Some(Domain::POSITIVE.check(&format!("parameters.{name}.step"), *value)?);
        }
        let (weights, threads) = (
            weights(signature, &study.weights)?,
            study.threads.filter(|&threads| threads != 1).map(thread_pool).transpose()?,
        );
        Ok(Self {
            study: study.clone(),
            parameters,
            horizon,
            replications,
            weights,
            steps,
            threads,
        })
    }

    pub(super) fn signature(&self) -> &'a Signature {
        self.study.model.signature()
    }

    /// Refuses sines too fast to follow for this long: a wave takes ten steps or more, each the
    /// work of an event.
    pub(super) fn check_waves(&self, values: &[f64], length: f64) -> Result<()> {
        let expected = 10.0 * self.signature().frequency(values) * length;
        let limit = self.study.max_events as f64;
        if expected > limit {
            return Err(Error::input("horizon", Fault::TooManyEvents { expected, limit }));
        }
        Ok(())
    }

    pub(super) fn has_cost(&self) -> bool {
        !self.study.weights.is_empty()
    }

    /// The derivatives that a summary holds.
    pub(super) fn derivatives(&self) -> Derivatives {
        match self.signature().cost_gradient_only() {
            _ if self.study.gradient == Gradient::None || self.parameters.entries.is_empty() => {
                Derivatives::None
            }
            true if self.has_cost() => Derivatives::Cost,
            true => Derivatives::None,
            false => Derivatives::All,
        }
    }

    pub(super) fn layout(&self, derivatives: Derivatives) -> Layout {
        Layout { metrics: self.weights.len(), blocks: self.parameters.entries.len(), derivatives }
    }

    pub(super) fn tally(&self, derivatives: Derivatives) -> Tally {
        let bursty = self.signature().horizon().is_some();
        let limit =
            EventLimit { most: self.study.max_events, origin: 0.0, horizon: self.horizon, bursty };
        Tally::new(self.layout(derivatives), self.weights.clone(), limit)
    }

    pub(super) fn start<'s>(
        &'s self,
        values: &'s [f64],
        replication: u64,
        derivatives: Derivatives,
    ) -> Start<'s> {
        Start {
            seed: self.study.seed,
            replication,
            values,
            weights: &self.weights,
            derivatives,
            horizon: self.horizon,
            recording: false,
        }
    }

    pub(super) fn report(&self, stage: Stage, done: u64, total: u64) {
        if let Some(report) = self.study.progress {
            report(Progress { stage, done, total });
        }
    }

    /// Runs the study's own replications at `values`, which must be valid.
    pub(super) fn summarise(&self, values: &[f64], stage: Option<Stage>) -> Result<Summary> {
        let job = Job { stage, ..self.gradient_job(values, self.derivatives())? };
        Ok(Summary::new(self.record(&job, job.run()?)))
    }

    pub(super) fn record(&self, job: &Job<'_>, outcome: Outcome) -> Record {
        let named = |names: &[String], values: &[f64]| {
            names
                .iter()
                .zip(values)
                .map(|(name, &value)| NamedValue { name: name.clone(), value })
                .collect()
        };
        let signature = self.signature();
        let step = |(name, step): (&String, &Option<f64>)| {
            step.map(|value| NamedValue { name: name.clone(), value })
        };
        let setup = Setup {
            model: signature.model().into(),
            system: signature.fingerprint(),
            parameters: named(signature.parameters(), job.values),
            metrics: named(signature.metrics(), &self.weights),
            has_cost: self.has_cost(),
            derivatives: job.layout.derivatives,
            differences: signature
                .parameters()
                .iter()
                .zip(&job.differenced)
                .filter_map(step)
                .collect(),
            seed: self.study.seed,
            warm_up: self.study.warm_up,
            horizon: self.horizon,
            batches: self.study.batches,
        };
        let Outcome { moments, degrees_of_freedom, events, warnings } = outcome;
        let replications = vec![job.replications.clone()];
        Record {
            format_version: Version,
            setup,
            replications,
            events,
            degrees_of_freedom,
            moments,
            warnings,
        }
    }

    /// Refuses a sample that holds NaN or an infinity, and says where.
    pub(super) fn require_finite(&self, sample: &[f64], layout: Layout, time: f64) -> Result<()> {
        let Some(column) = sample.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };
        let signature = self.signature();
        let name = |metric: usize| signature.metrics().get(metric).map_or(COST, String::as_str);
        let what = match (0..layout.blocks).find(|&block| layout.block(block).contains(&column)) {
            None => format!("`{}`", name(column)),
            Some(block) => {
                let metric = name(layout.sloped().start + column - layout.block(block).start);
                match signature.parameters().get(block) {
                    Some(parameter) => format!("the derivative of `{metric}` in `{parameter}`"),
                    None => format!("a difference of `{metric}`"),
                }
            }
        };
        Err(Error::run(time, Failure::NotFinite { what }))
    }

    pub(super) fn trace(&self, most_points: usize) -> Result<Trace> {
        let values = self.parameters.values();
        let start = Start {
            recording: true,
            ..self.start(&values, self.replications.start, Derivatives::None)
        };
        let mut tally = self.tally(Derivatives::None);
        tally.trace = Some(Trace::new(most_points));
        self.study.model.start(&start)?.advance(self.horizon, &values, &mut tally)?;
        Ok(tally.trace.unwrap_or_else(|| Trace::new(0)))
    }
}

/// Checks the time `until` which a path is to run from `now`.
pub(super) fn check_horizon(signature: &Signature, now: f64, until: f64) -> Result<f64> {
    Domain::Above(now).check("horizon", until)?;
    Domain::Between(now, LONGEST_HORIZON).check("horizon", until)?;
    match signature.horizon() {
        // A log's end is a rounded product, and the user's figure for it may round otherwise.
        Some(end) if until > end * (1.0 + 1e-12) => {
            Err(Error::input("horizon", Fault::PastLog { horizon: until, end }))
        }
        end => Ok(end.map_or(until, |end| end.min(until))),
    }
}

fn weights(signature: &Signature, named: &[NamedValue]) -> Result<Arc<[f64]>> {
    let mut weights = vec![0.0; signature.metrics().len()];
    for NamedValue { name, value } in named {
        let key = format!("cost.{name}");
        let Some(metric) = signature.metrics().iter().position(|metric| metric == name) else {
            return Err(Error::input(
                key,
                Fault::UnknownMetric { name: name.clone(), known: signature.metrics().to_vec() },
            ));
        };
        weights[metric] += Domain::Finite.check(&key, *value)?;
    }
    Ok(weights.into())
}

fn thread_pool(threads: usize) -> Result<ThreadPool> {
    Domain::Between(1.0, 1024.0).check("threads", threads as f64)?;
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::run(0.0, Failure::Threads { reason: error.to_string() }))
}
