//! Offline optimisation: a [`Tuner`] fed with fresh replications.

use std::ops::Range;

use super::job::{Job, Outcome};
use super::{Gradient, Iteration, Optimum, Plan, Stage};
use crate::model::{Derivatives, admit};
use crate::statistics::Record;
use crate::tuning::Rule;
use crate::{Error, Fault, Parameters, Result, StepRule, Summary, Tuner, Warning};

/// The search draws its replications from here on, apart from any that a user can ask for.
const FIRST_OF_SEARCH: u64 = 1 << 62;
const MOST_RESTARTS: usize = 12;

pub(super) struct Descent<'a> {
    pub plan: &'a Plan<'a>,
    pub history: Vec<Iteration>,
    next_replication: u64,
    /// From the last gradient.
    pub warnings: Vec<Warning>,
    /// The last gradient.
    pub slopes: Vec<f64>,
    settled: bool,
}

pub(super) struct Reading {
    cost: f64,
    pub slopes: Vec<f64>,
    pub events: u64,
    warnings: Vec<Warning>,
}

impl Plan<'_> {
    pub(super) fn optimize(&self) -> Result<Optimum> {
        let rule = match self.study.rule.clone().unwrap_or_default().0 {
            Rule::Automatic if !self.signature().is_random() => Rule::Noiseless,
            rule => rule,
        };
        let (history, warnings) = (Vec::new(), Vec::new());
        let mut descent = Descent {
            plan: self,
            history,
            next_replication: FIRST_OF_SEARCH,
            warnings,
            slopes: Vec::new(),
            settled: false,
        };
        let mut best = descent.descend(&self.parameters, &rule)?;
        if matches!(rule, Rule::Sequence(_)) {
            return self.conclude(&best, descent.history, None);
        }
        for _ in 0..MOST_RESTARTS {
            let Some(rival) = descent.best_rival(&best) else { break };
            let descended = descent.descend(&rival, &rule)?;
            best =
                if descent.beats(&rival.values(), &descended) { rival.values() } else { descended };
        }
        let unsettled = (!descent.settled)
            .then_some(Warning::NotConverged { iterations: descent.history.len() });
        self.conclude(&best, descent.history, unsettled)
    }

    /// A tuner that starts from `parameters`, which are in the model's order.
    pub(super) fn tuner(&self, parameters: &Parameters, rule: StepRule) -> Result<Tuner> {
        let missing = [
            ("parameters", parameters.entries.is_empty()),
            ("cost", self.weights.iter().all(|&weight| weight == 0.0)),
            ("gradient", self.study.gradient == Gradient::None),
        ];
        if let Some((key, _)) = missing.into_iter().find(|(_, missing)| *missing) {
            return Err(Error::input(key, Fault::Missing));
        }
        let signature = self.signature();
        let mut whole = signature
            .parameters()
            .iter()
            .enumerate()
            .filter(|(index, _)| signature.is_whole(*index));
        let mut tuner =
            whole.try_fold(Tuner::new(parameters, rule)?, |tuner, (_, name)| tuner.whole(name))?;
        if !self.admits(&tuner.ask().values()) {
            tuner.share_budgets(&parameters.values());
        }
        admit(self.study.model, &tuner.ask().values()).map(|()| tuner)
    }

    pub(super) fn admits(&self, values: &[f64]) -> bool {
        admit(self.study.model, values).is_ok()
    }

    /// The tuner's average, unless the model's valid values are not convex and it falls outside.
    pub(super) fn best_of(&self, tuner: &Tuner) -> Vec<f64> {
        Some(tuner.best().values())
            .filter(|best| self.admits(best))
            .unwrap_or_else(|| tuner.ask().values())
    }

    pub(super) fn at(&self, values: &[f64]) -> Parameters {
        let mut parameters = self.parameters.clone();
        parameters.entries.iter_mut().zip(values).for_each(|(entry, value)| entry.value = *value);
        parameters
    }

    pub(super) fn conclude(
        &self,
        best: &[f64],
        history: Vec<Iteration>,
        warning: Option<Warning>,
    ) -> Result<Optimum> {
        let job = Job {
            stage: Some(Stage::Replications),
            ..self.gradient_job(best, self.derivatives())?
        };
        let mut record: Record = self.record(&job, job.run()?);
        record.warnings.extend(warning);
        Ok(Optimum { parameters: self.at(best), summary: Summary::new(record), history })
    }
}

impl Descent<'_> {
    fn descend(&mut self, from: &Parameters, rule: &Rule) -> Result<Vec<f64>> {
        let plan = self.plan;
        let noiseless = matches!(rule, Rule::Noiseless);
        let most = plan.study.max_iterations.unwrap_or(if noiseless { 1000 } else { 300 });
        let mut tuner = plan.tuner(from, StepRule(rule.clone()))?;
        let first = self.history.len();
        while tuner.iterations() < most && !tuner.is_settled() {
            let values = tuner.ask().values();
            let Reading { cost, slopes, events, warnings } =
                self.read(&values, self.effort(rule, tuner.iterations()))?;
            tuner.tell_within(&slopes, &|values| plan.admits(values))?;
            self.history.push(Iteration { values, cost, events, time: None });
            (self.slopes, self.warnings) = (slopes, warnings);
            plan.report(Stage::Iterations, tuner.iterations() as u64, most as u64);
        }
        self.settled = tuner.is_settled();
        let cheapest = self.history[first..].iter().rev().min_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(cheapest
            .filter(|_| noiseless)
            .map_or_else(|| plan.best_of(&tuner), |step| step.values.clone()))
    }

    /// The cost and its gradient at `values`, on this many fresh replications.
    pub(super) fn read(&mut self, values: &[f64], replications: u64) -> Result<Reading> {
        let replications = self.fresh(replications);
        let job = Job { replications, ..self.plan.gradient_job(values, Derivatives::Cost)? };
        let Outcome { moments, events, warnings, .. } = job.run()?;
        let (cost, slopes) = moments.means[job.layout.metrics..].split_at(1);
        Ok(Reading { cost: cost[0], slopes: slopes.to_vec(), events, warnings })
    }

    /// Replications for one step: few while only the direction matters, and in the end all.
    fn effort(&self, rule: &Rule, iteration: usize) -> u64 {
        let all = self.plan.study.replications;
        match rule {
            Rule::Sequence(_) => all,
            _ => (all * (10 + iteration.min(150) as u64) / 160).max(2).min(all),
        }
    }

    /// Replications that have not been used yet.
    pub(super) fn fresh(&mut self, count: u64) -> Range<u64> {
        if !self.plan.signature().is_random() {
            return 0..1;
        }
        self.next_replication += count;
        self.next_replication - count..self.next_replication
    }
}
