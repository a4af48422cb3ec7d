//! The discrete queue, and which estimator serves which of its parameters.

use ipa_core::{
    Result, Warning,
    model::{Input, Model, Path, Sampler, Signature, Slot, Start},
};

use super::{TaskLog, TaskMethod, TaskQueueBuilder, path::TaskPath};
use crate::{
    DeadlineError, FluidRules, TaskMetrics,
    jumps::{Jumps, MOST_LEVELS},
};

/// A first-come-first-served queue of tasks with deadlines, described or replayed from a log.
///
/// Its metrics are those of [`TaskMetrics`](crate::TaskMetrics), over the tasks that arrive before
/// the horizon. Each is followed to its end. A departure frees its place before an arrival at the
/// same instant. A parameter K bound to the capacity is a whole number, with the gradient
/// W(K + 1) − W(K). A task counts as one event.
///
/// ```
/// use deadline_tasks::{Distribution, Parameters, Study, TaskQueue};
///
/// let queue = TaskQueue::builder()
///     .arrival_rate(1.0)
///     .service_time(Distribution::exponential(1.0))
///     .capacity("K")
///     .build()?;
/// let parameters = Parameters::new().with("K", 3.0);
/// let summary = Study::new(&queue, &parameters).horizon(10_000.0).estimate()?;
/// // At full load this queue loses one task in K + 1.
/// assert!((summary.slope("loss", "K")?.mean() - (0.2 - 0.25)).abs() < 0.002);
/// # Ok::<(), deadline_tasks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaskQueue {
    pub(super) signature: Signature,
    pub(super) workload: Workload,
    pub(super) deadline: Option<Sampler>,
    pub(super) capacity: Option<Slot>,
    pub(super) servers: Slot,
    pub(super) estimator: TaskMethod,
    pub(super) rules: Option<FluidRules>,
}

/// Where arrivals and service times come from.
#[derive(Clone, Debug)]
pub(super) enum Workload {
    Drawn { arrivals: Arrivals, service: Sampler },
    Log { log: TaskLog, scale: Slot },
}

#[derive(Clone, Debug)]
pub(super) enum Arrivals {
    Poisson(Input),
    Renewal(Sampler),
}

impl TaskQueue {
    /// Starts a description.
    pub fn builder() -> TaskQueueBuilder {
        TaskQueueBuilder::default()
    }

    pub(super) fn check_fixed_inputs(&self) -> Result<()> {
        if self.gaps().is_some_and(|gaps| gaps.parameters().next().is_none()) {
            self.validate(&[])
        } else {
            Ok(())
        }
    }

    fn gaps(&self) -> Option<&Sampler> {
        match &self.workload {
            Workload::Drawn { arrivals: Arrivals::Renewal(gaps), .. } => Some(gaps),
            _ => None,
        }
    }

    pub(super) fn has_deadlines(&self) -> bool {
        self.deadline.is_some()
            || matches!(&self.workload, Workload::Log { log, .. } if log.0.has_deadlines)
    }

    fn moves_service(&self, parameter: usize) -> bool {
        match &self.workload {
            Workload::Drawn { service, .. } => service.parameters().any(|other| other == parameter),
            Workload::Log { scale, .. } => scale.parameter() == Some(parameter),
        }
    }

    /// Whether the parameter stands where none of the estimators reaches.
    fn is_beyond_estimators(&self, parameter: usize) -> bool {
        let in_rate = match &self.workload {
            Workload::Drawn { arrivals: Arrivals::Poisson(rate), .. } => {
                rate.parameters().contains(&parameter)
            }
            _ => false,
        };
        let mut in_laws =
            self.gaps().into_iter().chain(&self.deadline).flat_map(Sampler::parameters);
        in_rate
            || in_laws.any(|other| other == parameter)
            || self.servers.parameter() == Some(parameter)
    }

    fn takes_differences(&self, parameter: usize) -> bool {
        let lindley_is_biased = self.capacity.is_some() || self.has_deadlines();
        let lindley_serves = self.estimator == TaskMethod::Ipa || !lindley_is_biased;
        self.is_beyond_estimators(parameter) || self.moves_service(parameter) && !lindley_serves
    }

    /// The parameter that is the capacity and nothing else.
    pub(super) fn capacity_parameter(&self) -> Option<usize> {
        self.capacity?.parameter().filter(|&parameter| {
            !self.is_beyond_estimators(parameter) && !self.moves_service(parameter)
        })
    }

    /// The parameters that the Lindley recursion differentiates in.
    pub(super) fn service_parameters(&self) -> Vec<usize> {
        let all = 0..self.signature.parameters().len();
        all.filter(|&parameter| self.moves_service(parameter) && !self.takes_differences(parameter))
            .collect()
    }

    /// Where `late` jumps because a set service time passes a set deadline, which turns every task
    /// late that does not wait.
    pub(super) fn jumps(&self, values: &[f64]) -> Vec<Warning> {
        let (Workload::Drawn { service, .. }, Some(deadline)) = (&self.workload, &self.deadline)
        else {
            return Vec::new();
        };
        let mut jumps = Jumps::new(values);
        for (own, other) in [(service, deadline), (deadline, service)] {
            if let Some(slot) = own.fixed().filter(|&slot| Some(slot) != other.fixed()) {
                let law = other.law(values);
                if law.atoms().len() <= MOST_LEVELS {
                    law.atoms().iter().for_each(|&at| jumps.add(slot, at));
                }
            }
        }
        jumps.warnings("late", &self.signature)
    }

    /// What a reader of the results could mistake, under a cost with these weights.
    pub(super) fn caveats(&self, weights: &[f64]) -> Vec<Warning> {
        let mut weighted = TaskMetrics::NAMES.into_iter().zip(weights);
        let weighs_lateness =
            weighted.any(|(name, &weight)| matches!(name, "late" | "tardiness") && weight != 0.0);
        let can_miss = self.capacity.is_some() || self.has_deadlines();
        let notes = [
            (
                weighs_lateness && !self.has_deadlines(),
                "the cost weighs lateness, but no `deadline` is given, so no task is ever late",
            ),
            (
                can_miss && self.moves_clockwork(),
                "with fixed gaps and fixed service times, `loss` and `late` move in steps, \
                 so a slope in either time is 0 or spans a step: sweep it instead",
            ),
        ];
        let holding = notes.into_iter().filter(|&(holds, _)| holds);
        holding.map(|(_, note)| Warning::Assumption { note: note.into() }).collect()
    }

    /// Whether gaps and service times are both fixed, and a parameter is one of them.
    fn moves_clockwork(&self) -> bool {
        let Workload::Drawn { arrivals: Arrivals::Renewal(gaps), service } = &self.workload else {
            return false;
        };
        let times = gaps.fixed().zip(service.fixed());
        times.is_some_and(|(gap, service)| gap.parameter().or(service.parameter()).is_some())
    }

    /// What is known to be wrong with the gradient that was asked for.
    pub(super) fn biases(&self) -> Vec<Warning> {
        let lindley = !self.service_parameters().is_empty();
        let reasons = [
            (
                lindley && self.capacity.is_some(),
                "the Lindley recursion misses the tasks that a change in service time turns away or lets in. \
                 The default estimator takes differences here",
            ),
            (
                lindley && self.has_deadlines(),
                "the Lindley recursion misses the tasks that turn late, and gives 0 for `late`. \
                 The default estimator takes differences here",
            ),
            (
                self.rules.is_some() && self.capacity_parameter().is_some(),
                "the fluid rules only approximate W(K + 1) − W(K): closely for `loss`, roughly for the rest. \
                 The default estimator is exact",
            ),
        ];
        let holding = reasons.into_iter().filter(|&(holds, _)| holds);
        holding.map(|(_, reason)| Warning::Biased { reason: reason.into() }).collect()
    }
}

impl Model for TaskQueue {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(Box::new(TaskPath::new(self, start)?))
    }

    fn validate(&self, values: &[f64]) -> Result<()> {
        match self.gaps() {
            Some(gaps) if *gaps.law(values).support().end() == 0.0 => {
                Err(DeadlineError::ZeroGaps.at("interarrival"))
            }
            _ => Ok(()),
        }
    }

    fn needs_differences(&self, parameter: usize, _values: &[f64], _horizon: f64) -> bool {
        self.takes_differences(parameter)
    }
}
