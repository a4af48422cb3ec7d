//! Perturbations of the service times, carried along the Lindley recursion.

use std::iter;

use ipa_core::Error;

use crate::{
    TaskMetrics,
    metrics::Totals,
    settings,
    station::{Observer, Station, UNLIMITED},
    task::{Batch, Gate, Task, TaskError},
};

/// Infinitesimal perturbation analysis in the parameters of the service times.
///
/// From D = max(A, D₋) + S, where D₋ is when the task's server comes free, a departure moves by
/// D′ = S′ + D₋′ if the task waited, and by S′ if not. This gives the derivatives of `sojourn` and
/// `tardiness`, unbiased if nothing is turned away.
///
/// It cannot see a task change from admitted to lost, or from on time to late. So it gives 0 for
/// `loss` and `late`, and **under a finite capacity it is biased** for the other two as well:
/// [`FiniteLindley`] is exact there.
///
/// ```
/// use deadline_tasks::{Lindley, Task};
///
/// // Each service time is s times a demand, so its derivative in s is the demand.
/// let s = 2.0;
/// let mut estimator = Lindley::new(1, None, 1)?;
/// for (arrival, demand) in [(0.0, 1.0), (1.0, 0.5)] {
///     estimator.observe(Task::new(arrival, s * demand), &[demand])?;
/// }
/// assert_eq!(estimator.gradient(0).unwrap().sojourn, (1.0 + 1.5) / 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lindley {
    gate: Gate,
    station: Station,
    propagation: Propagation,
}

impl Lindley {
    /// Follows a queue that is empty at first, and differentiates in this many `parameters`.
    /// A `capacity` counts the tasks in service; `None` is unlimited.
    ///
    /// # Errors
    /// If there is no server.
    pub fn new(servers: usize, capacity: Option<usize>, parameters: usize) -> Result<Self, Error> {
        let servers = settings::servers(servers)?;
        Ok(Self {
            gate: Gate::OPEN,
            station: Station::new(servers, capacity.unwrap_or(UNLIMITED)),
            propagation: Propagation::new(servers, parameters),
        })
    }

    /// Takes the next task in order of arrival, with its service time's derivative in each
    /// parameter.
    ///
    /// # Errors
    /// If a time is out of range, the task arrived before the last, or the derivatives are not
    /// finite and one for each parameter.
    pub fn observe(&mut self, task: Task, service_slopes: &[f64]) -> Result<(), TaskError> {
        let (expected, found) = (self.propagation.directions.len(), service_slopes.len());
        if found != expected {
            return Err(TaskError::SlopeCount { expected, found });
        }
        if let Some(&slope) = service_slopes.iter().find(|slope| !slope.is_finite()) {
            return Err(TaskError::Slope(slope));
        }
        self.gate.pass(&task)?;
        self.propagation.serve(&mut self.station, task.as_batch(), service_slopes);
        Ok(())
    }

    /// The metrics of the tasks seen.
    pub fn metrics(&self) -> TaskMetrics {
        self.propagation.totals.metrics()
    }

    /// The metrics' derivatives in a parameter, counted from 0, or `None` if there is none such.
    pub fn gradient(&self, parameter: usize) -> Option<TaskMetrics> {
        self.propagation.gradients().nth(parameter)
    }

    /// Whether a task has been turned away since the last reset, which shows the gradient to be
    /// biased.
    pub fn is_biased(&self) -> bool {
        self.propagation.totals.lost > 0
    }

    /// Starts the metrics and their derivatives afresh. The tasks in the system stay.
    pub fn reset(&mut self) {
        self.propagation.reset();
    }
}

/// The exact effect of finite changes to the service times, from one stream of tasks.
///
/// With one server and no limit, and I = A − D₋ the idle time before a task, a departure moves by
/// ΔD = ΔS + max(ΔD₋ − I, 0) − max(−I, 0). With several servers or a finite capacity the change
/// can also alter who serves a task and who is turned away, and that is followed too.
///
/// ```
/// use deadline_tasks::{FiniteLindley, Task};
///
/// let mut estimator = FiniteLindley::new(1, None)?;
/// estimator.observe(Task::new(0.0, 1.0), 2.0)?;
/// // The first task's extra 2 fills an idle time of 1, and delays the second by the other 1.
/// estimator.observe(Task::new(2.0, 1.0), 0.0)?;
/// assert_eq!(estimator.difference().sojourn, (2.0 + 1.0) / 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FiniteLindley {
    gate: Gate,
    nominal: (Station, Totals),
    perturbed: (Station, Totals),
}

impl FiniteLindley {
    /// Follows a queue that is empty at first. A `capacity` counts the tasks in service; `None` is
    /// unlimited.
    ///
    /// # Errors
    /// If there is no server.
    pub fn new(servers: usize, capacity: Option<usize>) -> Result<Self, Error> {
        let station = Station::new(settings::servers(servers)?, capacity.unwrap_or(UNLIMITED));
        let path = (station, Totals::default());
        Ok(Self { gate: Gate::OPEN, nominal: path.clone(), perturbed: path })
    }

    /// Takes the next task in order of arrival, with the change ΔS to its service time.
    ///
    /// # Errors
    /// If a time is out of range, the changed service time included, or the task arrived before
    /// the last.
    pub fn observe(&mut self, task: Task, service_change: f64) -> Result<(), TaskError> {
        let changed = Task { service: task.service + service_change, ..task };
        changed.check()?;
        self.gate.pass(&task)?;
        for ((station, totals), task) in [(&mut self.nominal, task), (&mut self.perturbed, changed)]
        {
            station.serve(task.as_batch(), totals);
        }
        Ok(())
    }

    /// The metrics of the tasks as they were.
    pub fn metrics(&self) -> TaskMetrics {
        self.nominal.1.metrics()
    }

    /// What the changes add to the metrics.
    pub fn difference(&self) -> TaskMetrics {
        self.perturbed.1.metrics() - self.metrics()
    }

    /// Starts the metrics and their differences afresh. The tasks in the system stay.
    pub fn reset(&mut self) {
        (self.nominal.1, self.perturbed.1) = Default::default();
    }
}

/// The derivatives in one parameter.
#[derive(Clone, Debug, Default)]
struct Direction {
    /// D′ of each server's last departure.
    departures: Vec<f64>,
    sojourn: f64,
    tardiness: f64,
}

/// What the recursion needs to know of a task.
#[derive(Clone, Copy, Debug)]
struct Step {
    admitted: bool,
    waited: bool,
    late: bool,
    server: usize,
}

/// The recursion for the derivatives of the departures.
#[derive(Clone, Debug)]
pub(crate) struct Propagation {
    servers: usize,
    /// When each server that has been used comes free.
    free: Vec<f64>,
    directions: Vec<Direction>,
    steps: Vec<Step>,
    pub(crate) totals: Totals,
}

impl Propagation {
    pub(crate) fn new(servers: usize, parameters: usize) -> Self {
        let directions = vec![Direction::default(); parameters];
        Self { servers, free: Vec::new(), directions, steps: Vec::new(), totals: Totals::default() }
    }

    /// Serves the batch. `slopes` holds a column of S′ for each parameter, one after the other.
    pub(crate) fn serve(&mut self, station: &mut Station, batch: Batch<'_>, slopes: &[f64]) {
        self.steps.clear();
        station.serve(batch, self);
        for (direction, slopes) in
            iter::zip(&mut self.directions, slopes.chunks(batch.len().max(1)))
        {
            direction.departures.resize(self.free.len().max(1), 0.0);
            for (step, slope) in iter::zip(&self.steps, slopes).filter(|(step, _)| step.admitted) {
                let departure = &mut direction.departures[step.server];
                *departure = slope + *departure * f64::from(step.waited);
                direction.sojourn += *departure;
                direction.tardiness += *departure * f64::from(step.late);
            }
        }
    }

    pub(crate) fn gradients(&self) -> impl Iterator<Item = TaskMetrics> {
        self.directions.iter().map(|direction| TaskMetrics {
            tardiness: self.totals.per_arrived(direction.tardiness),
            sojourn: self.totals.per_admitted(direction.sojourn),
            ..TaskMetrics::default()
        })
    }

    pub(crate) fn reset(&mut self) {
        self.totals = Totals::default();
        for direction in &mut self.directions {
            (direction.sojourn, direction.tardiness) = (0.0, 0.0);
        }
    }

    /// Gives the task to the server that comes free first.
    fn assign(&mut self, task: Task) -> usize {
        if self.free.len() < self.servers {
            self.free.push(task.arrival + task.service);
            return self.free.len() - 1;
        }
        let earlier =
            |best: usize, next: usize| if self.free[next] < self.free[best] { next } else { best };
        let server = (1..self.free.len()).fold(0, earlier);
        self.free[server] = self.free[server].max(task.arrival) + task.service;
        server
    }
}

impl Observer for Propagation {
    #[inline]
    fn lost(&mut self, task: Task) {
        self.totals.lost(task);
        self.steps.push(Step { admitted: false, waited: false, late: false, server: 0 });
    }

    #[inline]
    fn served(&mut self, task: Task, backlog: f64) {
        self.totals.served(task, backlog);
        let server = if self.servers == 1 { 0 } else { self.assign(task) };
        // At a tie, these give the derivative towards longer service.
        let (waited, late) = (backlog >= 0.0, task.sojourn(backlog) >= task.deadline);
        self.steps.push(Step { admitted: true, waited, late, server });
    }
}
