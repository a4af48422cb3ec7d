use std::fmt;

use super::job::{Job, Outcome};
use super::plan::{LONGEST_HORIZON, check_horizon};
use super::pooling::Group;
use super::{Plan, Study};
use crate::model::{Derivatives, Path, Start, Tally, admit};
use crate::statistics::Moments;
use crate::{Error, Fault, Result, Summary};

/// One path that is advanced by hand, and whose parameters can change on the way.
///
/// [`Study::path`] starts it.
pub struct SamplePath<'a> {
    plan: Plan<'a>,
    pub(super) values: Vec<f64>,
    /// The time up to which the event limit holds, if that is not the end of each advance.
    pub(super) planned_end: Option<f64>,
    path: Box<dyn Path + 'a>,
    tally: Tally,
    time: f64,
    /// A path that stopped halfway cannot go on.
    failure: Option<Error>,
}

impl<'a> SamplePath<'a> {
    pub(super) fn new(study: &Study<'a>) -> Result<Self> {
        let end = study.model.signature().horizon().unwrap_or(LONGEST_HORIZON);
        let plan =
            Plan::open_ended(&study.clone().horizon(end).warm_up(0.0).batches(1).replications(1))?;
        let values = plan.parameters.values();
        let start = plan.start(&values, plan.replications.start, plan.derivatives());
        let path = study.model.start(&Start { horizon: 0.0, ..start })?;
        Ok(Self {
            tally: plan.tally(plan.derivatives()),
            plan,
            values,
            path,
            planned_end: None,
            time: 0.0,
            failure: None,
        })
    }

    /// How far the path has run.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Changes a parameter from now on. The value is checked at the next advance.
    pub fn set(&mut self, parameter: &str, value: f64) -> Result<()> {
        self.values[self.plan.parameters.position(parameter)?] = value;
        Ok(())
    }

    /// Runs on to `until`, and gives the metrics and slopes of this stretch alone.
    ///
    /// One path has no differences, so a parameter whose gradient needs them is refused, unless the
    /// study asked for [`Gradient::None`](crate::Gradient::None).
    pub fn advance(&mut self, until: f64) -> Result<Summary> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let (plan, values, tally) = (&self.plan, &self.values, &mut self.tally);
        let until = check_horizon(plan.signature(), self.time, until)?;
        admit(plan.study.model, values)?;
        plan.check_waves(values, self.planned_end.unwrap_or(until) - self.time)?;
        let mut sloped = (0..values.len()).filter(|_| plan.derivatives() != Derivatives::None);
        if let Some(parameter) =
            sloped.find(|&parameter| plan.takes_differences(parameter, values, 0.0))
        {
            return Err(Error::input(plan.parameters.entries[parameter].key(), Fault::NotOnline));
        }

        (tally.limit.origin, tally.limit.horizon) = (self.time, self.planned_end.unwrap_or(until));
        tally.begin_path();
        tally.begin_advance();
        self.path
            .advance(until, values, tally)
            .inspect_err(|error| self.failure = Some(error.clone()))?;
        tally.end_advance();
        let from = std::mem::replace(&mut self.time, until);

        let mut moments = Moments::new(tally.sample.len());
        moments.push(&tally.sample);
        let warnings = std::mem::take(&mut tally.warnings);
        let mut outcome =
            Outcome { moments, degrees_of_freedom: 0, events: tally.events, warnings };
        let job = Job::new(plan, values, plan.derivatives());
        job.pool(&[Group { count: 1, sums: tally.statistics.clone() }], &mut outcome)?;
        plan.require_finite(&outcome.moments.means, job.layout, until)?;
        let mut record = plan.record(&job, outcome);
        (record.setup.warm_up, record.setup.horizon) = (from, until);
        Ok(Summary::new(record))
    }
}

impl fmt::Debug for SamplePath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SamplePath")
            .field("time", &self.time)
            .field("values", &self.values)
            .finish_non_exhaustive()
    }
}
