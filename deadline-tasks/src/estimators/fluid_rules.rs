//! The fluid model's derivatives, read off a discrete path.

use std::mem;

use ipa_core::{Result, model::Domain};

use crate::{
    TaskMetrics,
    metrics::Totals,
    settings,
    station::Observer,
    task::{Gate, Task, TaskError, is_duration},
};

/// The default c as a share of the service rate: the paper's 0.2 at its 50 tasks a second.
const RELATIVE_DAMPING: f64 = 0.004;

/// How many service times the estimate of β remembers.
const SERVICE_WINDOW: usize = 100;

/// The fluid model's derivatives in the capacity, estimated from what a discrete queue did.
///
/// These are the rules of section 4.3 of Cassandras, Wardi, Panayiotou and Yao. A busy period
/// counts as full from its first lost task until a task is next served without a wait. With N
/// tasks arrived and α, β the estimated rates of arrival and service:
///
/// | Metric | Derivative, times N |
/// | --- | --- |
/// | `loss` | −1 for each full busy period |
/// | `late` | α / (c + \|α − β\|) for each time that the stays cross the deadline in one |
/// | `tardiness` | 1 / β for each late task in one |
/// | `sojourn` | 1 / β for each task served in one (N counts admitted tasks here) |
///
/// A crossing is a task whose time in the system is on the other side of its deadline than that of
/// the task before, so a change of deadline alone is none (Lemma 4.2). α is the rate of admission
/// there, read off the change in the time in the system, which grows by 1 / β − 1 / α a task.
///
/// The rules need nothing of a lost task but its arrival, but only approximate W(K + 1) − W(K): closely
/// for loss, roughly for the rest. [`FinitePerturbation`](crate::FinitePerturbation) is exact.
///
/// ```
/// use deadline_tasks::{FluidRules, Task};
///
/// let mut rules = FluidRules::new(1)?;
/// rules.served(Task::new(0.0, 2.0), 0.0)?;
/// rules.served(Task::new(0.5, 2.0), 1.5)?;
/// rules.lost(1.0)?;
/// rules.lost(1.5)?;
/// // One more place would save one of the two lost tasks.
/// assert_eq!(rules.gradient().loss, -0.25);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FluidRules {
    gate: Gate,
    servers: f64,
    damping: Option<f64>,
    last_sojourn: f64,
    /// Of the time in the system, from one served task to the next.
    drift: MovingMean,
    service: MovingMean,
    /// Whether x′ = 1.
    full: bool,
    pub(crate) totals: Totals,
    /// The derivatives of the sums in `totals`.
    sums: TaskMetrics,
}

impl FluidRules {
    /// Watches a queue with this many servers.
    ///
    /// # Errors
    /// If there is no server.
    pub fn new(servers: usize) -> Result<Self> {
        Ok(Self {
            gate: Gate::OPEN,
            servers: settings::servers(servers)? as f64,
            damping: None,
            last_sojourn: 0.0,
            drift: MovingMean::new(1),
            service: MovingMean::new(SERVICE_WINDOW),
            full: false,
            totals: Totals::default(),
            sums: TaskMetrics::default(),
        })
    }

    /// Sets how many tasks the estimate of α remembers.
    ///
    /// The default is 1, because a discrete queue crosses a deadline at the pace of single tasks.
    /// A smoother α is nearer to β, and makes the derivative of `late` several times too large.
    ///
    /// # Errors
    /// If it is 0.
    pub fn rate_window(self, tasks: usize) -> Result<Self> {
        Ok(Self { drift: MovingMean::new(settings::at_least_one("rate_window", tasks)?), ..self })
    }

    /// Sets the rate c, which keeps the rule for `late` finite where α is close to β. The default
    /// is 0.4 % of β.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    pub fn damping(mut self, rate: f64) -> Result<Self> {
        self.damping = Some(Domain::POSITIVE.check("damping", rate)?);
        Ok(self)
    }

    /// Takes the next task in order of arrival, which waited for `wait` before its service began.
    ///
    /// # Errors
    /// If a time is out of range, or the task arrived before the last.
    pub fn served(&mut self, task: Task, wait: f64) -> Result<()> {
        if !is_duration(wait) {
            return Err(TaskError::Wait(wait).into());
        }
        self.gate.pass(&task)?;
        Observer::served(self, task, wait);
        Ok(())
    }

    /// Takes the next task in order of arrival, which was turned away.
    ///
    /// # Errors
    /// If the time is not finite, or the task arrived before the last.
    pub fn lost(&mut self, arrival: f64) -> Result<()> {
        let task = Task::new(arrival, 0.0);
        self.gate.pass(&task)?;
        Observer::lost(self, task);
        Ok(())
    }

    /// The metrics of the tasks seen.
    pub fn metrics(&self) -> TaskMetrics {
        self.totals.metrics()
    }

    /// The metrics' derivatives in the capacity.
    pub fn gradient(&self) -> TaskMetrics {
        TaskMetrics {
            loss: self.totals.per_arrived(self.sums.loss),
            late: self.totals.per_arrived(self.sums.late),
            tardiness: self.totals.per_arrived(self.sums.tardiness),
            sojourn: self.totals.per_admitted(self.sums.sojourn),
        }
    }

    /// Starts the metrics and their derivatives afresh. The rates and the busy period carry on.
    pub fn reset(&mut self) {
        (self.totals, self.sums) = Default::default();
    }

    /// The same settings for another number of servers, and for times in ticks.
    pub(crate) fn adapted(&self, servers: usize, ticks_per_unit: f64) -> Self {
        Self {
            servers: servers as f64,
            damping: self.damping.map(|rate| rate / ticks_per_unit),
            ..self.clone()
        }
    }

    /// α / (c + |α − β|), where `pace` is 1 / β.
    fn crossing(&self, pace: f64) -> f64 {
        let gap = (pace - self.drift.mean).max(0.0);
        let relative_damping = self.damping.map_or(RELATIVE_DAMPING, |rate| rate * pace);
        // In this form it stays finite when arrivals coincide.
        if pace > 0.0 { pace / (relative_damping * gap + self.drift.mean.abs()) } else { 0.0 }
    }
}

impl Observer for FluidRules {
    #[inline]
    fn lost(&mut self, task: Task) {
        self.totals.lost(task);
        self.sums.loss -= f64::from(!self.full);
        self.full = true;
    }

    #[inline]
    fn served(&mut self, task: Task, backlog: f64) {
        let sojourn = task.sojourn(backlog);
        let before = mem::replace(&mut self.last_sojourn, sojourn);
        self.drift.add(sojourn - before);
        self.service.add(task.service);
        self.totals.served(task, backlog);
        self.full &= backlog > 0.0;
        if self.full {
            let (pace, late) = (self.service.mean / self.servers, sojourn > task.deadline);
            self.sums.sojourn += pace;
            self.sums.tardiness += pace * f64::from(late);
            if late != (before > task.deadline) {
                self.sums.late += self.crossing(pace);
            }
        }
    }
}

/// A plain mean of the first values, and an exponentially weighted one from there.
#[derive(Clone, Copy, Debug)]
struct MovingMean {
    mean: f64,
    weight: f64,
    least_weight: f64,
}

impl MovingMean {
    fn new(window: usize) -> Self {
        Self { mean: 0.0, weight: 1.0, least_weight: (window as f64).recip() }
    }

    #[inline]
    fn add(&mut self, value: f64) {
        self.mean = (1.0 - self.weight) * self.mean + self.weight * value;
        if self.weight > self.least_weight {
            self.weight = (self.weight / (1.0 + self.weight)).max(self.least_weight);
        }
    }
}
