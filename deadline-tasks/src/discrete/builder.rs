//! Describing a discrete queue.

use ipa_core::{
    Distribution, Error, Fault, Number, Process, Result,
    model::{Binder, Domain, Slot},
};

use super::{
    TaskLog, TaskQueue,
    model::{Arrivals, Workload},
};
use crate::{DeadlineError, FluidRules, TaskMetrics};

/// How a [`TaskQueue`] gets its gradient.
///
/// A parameter that the chosen estimator does not cover, such as an arrival rate, a deadline or
/// the number of servers, gets differences on common random numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TaskMethod {
    /// [Finite perturbation](crate::FinitePerturbation) in the capacity. In the service
    /// parameters, the [Lindley recursion](crate::Lindley) where that is unbiased: with no
    /// capacity and no deadline.
    #[default]
    Best,
    /// As `Best`, but with the Lindley recursion in any case, and a warning where it is biased.
    Ipa,
    /// As `Best`, but with the paper's [fluid rules](FluidRules) in the capacity.
    Fluid,
}

/// Describes a [`TaskQueue`]. It needs a [`log`](Self::log), or else a
/// [`service_time`](Self::service_time) and one of [`arrival_rate`](Self::arrival_rate) and
/// [`interarrival`](Self::interarrival).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TaskQueueBuilder {
    arrival_rate: Option<Process>,
    interarrival: Option<Distribution>,
    service_time: Option<Distribution>,
    log: Option<TaskLog>,
    service_scale: Option<Number>,
    deadline: Option<Distribution>,
    capacity: Option<Number>,
    servers: Option<Number>,
    estimator: TaskMethod,
    rate_window: Option<usize>,
    damping: Option<f64>,
}

impl TaskQueueBuilder {
    /// Poisson arrivals at this rate, which can vary in time: a Markov process gives
    /// Markov-modulated ones.
    pub fn arrival_rate(self, rate: impl Into<Process>) -> Self {
        Self { arrival_rate: Some(rate.into()), ..self }
    }

    /// Renewal arrivals with gaps from this distribution. The first comes one gap after time 0.
    pub fn interarrival(self, gap: impl Into<Distribution>) -> Self {
        Self { interarrival: Some(gap.into()), ..self }
    }

    /// How long a task occupies a server.
    pub fn service_time(self, time: impl Into<Distribution>) -> Self {
        Self { service_time: Some(time.into()), ..self }
    }

    /// Replays a log's arrivals and service times. The log sets the horizon.
    pub fn log(self, log: TaskLog) -> Self {
        Self { log: Some(log), ..self }
    }

    /// Multiplies the log's service times, which turns a demand such as bytes into a time. The
    /// default is 1.
    pub fn service_scale(self, scale: impl Into<Number>) -> Self {
        Self { service_scale: Some(scale.into()), ..self }
    }

    /// The longest time that a task may spend in the system without being late. By default there
    /// is none.
    pub fn deadline(self, deadline: impl Into<Distribution>) -> Self {
        Self { deadline: Some(deadline.into()), ..self }
    }

    /// The most tasks in the system, those in service included: a whole number K. By default
    /// there is no limit.
    pub fn capacity(self, capacity: impl Into<Number>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// The number of servers. The default is 1.
    pub fn servers(self, servers: impl Into<Number>) -> Self {
        Self { servers: Some(servers.into()), ..self }
    }

    /// Chooses the estimator.
    pub fn estimator(self, estimator: TaskMethod) -> Self {
        Self { estimator, ..self }
    }

    /// Sets [`FluidRules::rate_window`] for [`TaskMethod::Fluid`].
    pub fn rate_window(self, tasks: usize) -> Self {
        Self { rate_window: Some(tasks), ..self }
    }

    /// Sets [`FluidRules::damping`], the paper's c, for [`TaskMethod::Fluid`].
    pub fn damping(self, rate: f64) -> Self {
        Self { damping: Some(rate), ..self }
    }

    /// Checks the description.
    ///
    /// # Errors
    /// If an input is missing, out of range, or excluded by another. The error names its key.
    pub fn build(&self) -> Result<TaskQueue> {
        let mut binder = Binder::new();
        let workload = match &self.log {
            Some(log) => self.bind_log(log, &mut binder)?,
            None => self.bind_laws(&mut binder)?,
        };
        let deadline = (self.deadline.as_ref())
            .map(|deadline| binder.distribution("deadline", deadline, Domain::NON_NEGATIVE))
            .transpose()?;
        let mut whole = |key, number: &Option<Number>, least| {
            number
                .as_ref()
                .map(|number| binder.number(key, number, Domain::WholeFrom(least)))
                .transpose()
        };
        let capacity = whole("capacity", &self.capacity, 0.0)?;
        let servers = whole("servers", &self.servers, 1.0)?.unwrap_or(Slot::Fixed(1.0));
        let rules = self.rules(&mut binder)?;
        binder.identify(&[f64::from(self.estimator as u8)]);
        let signature = binder.finish("deadline-tasks", TaskMetrics::NAMES)?;
        let queue = TaskQueue {
            signature,
            workload,
            deadline,
            capacity,
            servers,
            estimator: self.estimator,
            rules,
        };
        queue.check_fixed_inputs()?;
        Ok(queue)
    }

    fn bind_log(&self, log: &TaskLog, binder: &mut Binder) -> Result<Workload> {
        let rivals = [
            ("arrival_rate", self.arrival_rate.is_some()),
            ("interarrival", self.interarrival.is_some()),
            ("service_time", self.service_time.is_some()),
        ];
        if let Some((key, _)) = rivals.into_iter().find(|&(_, given)| given) {
            return Err(DeadlineError::Conflict { other: "log" }.at(key));
        }
        log.bind(binder);
        let scale = self.service_scale.clone().unwrap_or(1.into());
        let scale = binder.number("log.service_scale", &scale, Domain::POSITIVE)?;
        Ok(Workload::Log { log: log.clone(), scale })
    }

    fn bind_laws(&self, binder: &mut Binder) -> Result<Workload> {
        if self.service_scale.is_some() {
            return Err(DeadlineError::Unused { needed: "a `log`" }.at("service_scale"));
        }
        let arrivals = match (&self.arrival_rate, &self.interarrival) {
            (Some(rate), None) => {
                binder.mark_random();
                Arrivals::Poisson(binder.process("arrival_rate", rate, Domain::NON_NEGATIVE)?)
            }
            (None, Some(gap)) => {
                Arrivals::Renewal(binder.distribution("interarrival", gap, Domain::NON_NEGATIVE)?)
            }
            (Some(_), Some(_)) => {
                return Err(DeadlineError::Conflict { other: "arrival_rate" }.at("interarrival"));
            }
            (None, None) => return Err(DeadlineError::NoArrivals.at("arrival_rate")),
        };
        let service = self
            .service_time
            .as_ref()
            .ok_or_else(|| Error::input("service_time", Fault::Missing))?;
        let service = binder.distribution("service_time", service, Domain::NON_NEGATIVE)?;
        Ok(Workload::Drawn { arrivals, service })
    }

    /// The fluid rules with their settings, if they were chosen.
    fn rules(&self, binder: &mut Binder) -> Result<Option<FluidRules>> {
        if self.estimator != TaskMethod::Fluid {
            let unused = DeadlineError::Unused { needed: "the `fluid` estimator" };
            return match (self.rate_window, self.damping) {
                (Some(_), _) => Err(unused.at("rate_window")),
                (_, Some(_)) => Err(unused.at("damping")),
                _ => Ok(None),
            };
        }
        binder.identify(&[self.rate_window.unwrap_or(0) as f64, self.damping.unwrap_or(0.0)]);
        let mut rules = FluidRules::new(1)?;
        if let Some(tasks) = self.rate_window {
            rules = rules.rate_window(tasks)?;
        }
        if let Some(rate) = self.damping {
            rules = rules.damping(rate)?;
        }
        Ok(Some(rules))
    }
}
