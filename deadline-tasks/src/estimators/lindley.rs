//! Perturbations of the service times, carried along the Lindley recursion.

use std::slice;

use ipa_core::Result;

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
/// `tardiness`, unbiased if nothing is turned away. Where a server comes free just as a task
/// arrives, they are those for longer service times.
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
    /// One for each parameter, and at least one.
    directions: Vec<Direction>,
}

impl Lindley {
    /// Follows a queue that is empty at first, and differentiates in this many `parameters`.
    /// A `capacity` counts the tasks in service; `None` is unlimited.
    ///
    /// # Errors
    /// If there is no server or no parameter.
    pub fn new(servers: usize, capacity: Option<usize>, parameters: usize) -> Result<Self> {
        let station = Station::new(settings::servers(servers)?, capacity.unwrap_or(UNLIMITED));
        let parameters = settings::at_least_one("parameters", parameters)?;
        Ok(Self { gate: Gate::OPEN, directions: vec![Direction::new(station); parameters] })
    }

    /// Takes the next task in order of arrival, with its service time's derivative in each
    /// parameter.
    ///
    /// # Errors
    /// If a time is out of range, the task arrived before the last, or the derivatives are not
    /// finite and one for each parameter.
    pub fn observe(&mut self, task: Task, service_slopes: &[f64]) -> Result<()> {
        let (expected, found) = (self.directions.len(), service_slopes.len());
        if found != expected {
            return Err(TaskError::SlopeCount { expected, found }.into());
        }
        if let Some(&slope) = service_slopes.iter().find(|slope| !slope.is_finite()) {
            return Err(TaskError::Slope(slope).into());
        }
        self.gate.pass(&task)?;
        for (direction, &slope) in self.directions.iter_mut().zip(service_slopes) {
            direction.serve(task.as_batch(), &[slope]);
        }
        Ok(())
    }

    /// The metrics of the tasks seen.
    pub fn metrics(&self) -> TaskMetrics {
        self.directions[0].sums.totals.metrics()
    }

    /// The metrics' derivatives in a parameter, counted from 0, or `None` if there is none such.
    pub fn gradient(&self, parameter: usize) -> Option<TaskMetrics> {
        self.directions.get(parameter).map(Direction::gradient)
    }

    /// Whether a task has been turned away since the last reset, which shows the gradient to be
    /// biased.
    pub fn is_biased(&self) -> bool {
        self.directions[0].sums.totals.lost > 0
    }

    /// Starts the metrics and their derivatives afresh. The tasks in the system stay.
    pub fn reset(&mut self) {
        self.directions.iter_mut().for_each(|direction| direction.sums = Sums::default());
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
    pub fn new(servers: usize, capacity: Option<usize>) -> Result<Self> {
        let station = Station::new(settings::servers(servers)?, capacity.unwrap_or(UNLIMITED));
        let path = (station, Totals::default());
        Ok(Self { gate: Gate::OPEN, nominal: path.clone(), perturbed: path })
    }

    /// Takes the next task in order of arrival, with the change ΔS to its service time.
    ///
    /// # Errors
    /// If a time is out of range, the changed service time included, or the task arrived before
    /// the last.
    pub fn observe(&mut self, task: Task, service_change: f64) -> Result<()> {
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

/// A copy of the queue that carries the derivatives in one parameter.
#[derive(Clone, Debug)]
pub(crate) struct Direction {
    pub(crate) station: Station,
    pub(crate) sums: Sums,
    /// The last departure from each server that has been used.
    servers: Vec<Departure>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    pub(crate) totals: Totals,
    sojourn_slope: f64,
    tardiness_slope: f64,
    /// The first arrival that fell on a departure which moves.
    pub(crate) first_tie: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Departure {
    time: f64,
    slope: f64,
}

impl Departure {
    /// That of a server which has not been used.
    const NEVER: Self = Self { time: f64::NEG_INFINITY, slope: 0.0 };

    /// Of two at one time, the first is the one that a larger parameter delays less.
    #[inline]
    fn precedes(self, other: Self) -> bool {
        (self.time < other.time) | (self.time == other.time) & (self.slope < other.slope)
    }
}

impl Direction {
    pub(crate) fn new(station: Station) -> Self {
        Self { station, sums: Sums::default(), servers: vec![Departure::NEVER] }
    }

    /// Serves the batch, whose service times have the derivatives `slopes`.
    pub(crate) fn serve(&mut self, batch: Batch<'_>, slopes: &[f64]) {
        let (count, station) = (self.station.servers, &mut self.station);
        if count == 1 {
            let mut last = self.servers[0].slope;
            self.sums = carry(station, batch, slopes, self.sums, |_, backlog, slope| {
                last = slope + if_waited(backlog, last);
                last
            });
            self.servers[0].slope = last;
            return;
        }
        let servers = &mut self.servers;
        self.sums = carry(station, batch, slopes, self.sums, |task, backlog, slope| {
            let sooner = |best: usize, next: usize| {
                if servers[next].precedes(servers[best]) { next } else { best }
            };
            let mut server = (1..servers.len()).fold(0, sooner);
            if servers.len() < count && servers[server].time >= task.arrival {
                server = servers.len();
                servers.push(Departure::NEVER);
            }
            let time = task.arrival + task.sojourn(backlog);
            servers[server] =
                Departure { time, slope: slope + if_waited(backlog, servers[server].slope) };
            servers[server].slope
        });
    }

    pub(crate) fn gradient(&self) -> TaskMetrics {
        let Sums { totals, sojourn_slope, tardiness_slope, .. } = self.sums;
        let (tardiness, sojourn) =
            (totals.per_arrived(tardiness_slope), totals.per_admitted(sojourn_slope));
        TaskMetrics { tardiness, sojourn, ..TaskMetrics::default() }
    }
}

/// `slope` if the task waited, and 0 if not. A tie counts, as it would with any longer service.
#[inline]
fn if_waited(backlog: f64, slope: f64) -> f64 {
    only_if(backlog >= 0.0, slope)
}

/// Masks instead of branching, since the condition is as good as random.
#[inline]
fn only_if(condition: bool, value: f64) -> f64 {
    f64::from_bits(value.to_bits() & u64::from(condition).wrapping_neg())
}

/// Serves the batch. `depart` turns a task, its backlog and its S′ into its D′.
#[inline]
fn carry(
    station: &mut Station,
    batch: Batch<'_>,
    slopes: &[f64],
    sums: Sums,
    depart: impl FnMut(Task, f64, f64) -> f64,
) -> Sums {
    let mut carrier = Carrier { sums, slopes: slopes.iter(), depart };
    station.serve(batch, &mut carrier);
    carrier.sums
}

struct Carrier<'a, F> {
    sums: Sums,
    slopes: slice::Iter<'a, f64>,
    depart: F,
}

impl<F: FnMut(Task, f64, f64) -> f64> Observer for Carrier<'_, F> {
    #[inline]
    fn lost(&mut self, task: Task) {
        self.slopes.next();
        self.sums.totals.lost(task);
    }

    #[inline]
    fn served(&mut self, task: Task, backlog: f64) {
        let service_slope = self.slopes.next().copied().unwrap_or_default();
        let slope = (self.depart)(task, backlog, service_slope);
        if backlog == 0.0 && slope != service_slope {
            self.sums.first_tie.get_or_insert(task.arrival);
        }
        self.sums.totals.served(task, backlog);
        self.sums.sojourn_slope += slope;
        self.sums.tardiness_slope += only_if(task.sojourn(backlog) >= task.deadline, slope);
    }
}
