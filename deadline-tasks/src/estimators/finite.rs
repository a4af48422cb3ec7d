//! The exact effect of other capacities, from one stream of tasks.

use std::{mem, ops::RangeInclusive};

use ipa_core::Result;

use crate::{
    TaskMetrics,
    metrics::Totals,
    settings,
    station::Station,
    task::{Batch, Gate, Task},
};

/// How many tasks pass between two looks at whether paths have met again.
const STRIDE: usize = 32;

/// Finite perturbation: the metrics that each capacity in a range gives on one stream of tasks.
///
/// The path under K + 1 is the path under K until that one turns a task away. From there it is
/// followed on its own until the two hold the same tasks again, which they do at the latest when
/// both are empty. Every task meets exactly the fate that a rerun would give it, and a capacity
/// that is never reached costs nothing.
///
/// A task that the real system turned away needs a service time too, since a larger capacity
/// would have served it. [`Controller`](crate::Controller) and [`TaskLog`](crate::TaskLog) draw
/// one from those that were seen.
///
/// ```
/// use deadline_tasks::{FinitePerturbation, Task};
///
/// let mut estimator = FinitePerturbation::new(1, 1..=2)?;
/// for arrival in [0.0, 1.0, 5.0, 9.0] {
///     estimator.observe(Task::new(arrival, 2.0).deadline(2.5))?;
/// }
/// // A second place saves the task at time 1, which is then late.
/// let step = estimator.difference(1).unwrap();
/// assert_eq!((step.loss, step.late), (-0.25, 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FinitePerturbation {
    gate: Gate,
    lanes: Lanes,
}

impl FinitePerturbation {
    /// Follows a queue with this many servers, empty at first, under each of the `capacities`.
    /// A capacity counts the tasks in service.
    ///
    /// # Errors
    /// If there is no server, or the range is empty or holds more than 4,096 capacities.
    pub fn new(servers: usize, capacities: RangeInclusive<usize>) -> Result<Self> {
        let count = settings::count_capacities("capacities", &capacities)?;
        let lanes = Lanes::new(settings::servers(servers)?, *capacities.start(), count);
        Ok(Self { gate: Gate::OPEN, lanes })
    }

    /// Takes the next task in order of arrival, whether the real system served it or not.
    ///
    /// # Errors
    /// If a time is out of range, or the task arrived before the last.
    pub fn observe(&mut self, task: Task) -> Result<()> {
        self.gate.pass(&task)?;
        self.lanes.serve(task.as_batch());
        Ok(())
    }

    /// The metrics W(K) under a capacity, or `None` if it is outside the range.
    pub fn metrics(&self, capacity: usize) -> Option<TaskMetrics> {
        let lane = capacity.checked_sub(self.lanes.least_capacity())?;
        self.lanes.totals().nth(lane).map(|totals| totals.metrics())
    }

    /// W(K + 1) − W(K), or `None` unless both capacities are in the range.
    pub fn difference(&self, capacity: usize) -> Option<TaskMetrics> {
        Some(self.metrics(capacity.checked_add(1)?)? - self.metrics(capacity)?)
    }

    /// Starts the metrics afresh. The tasks in the system stay.
    pub fn reset(&mut self) {
        self.lanes.reset();
    }
}

/// The path under one capacity.
#[derive(Clone, Debug)]
struct Lane {
    station: Station,
    /// What befell tasks under this capacity alone.
    own: Totals,
    /// What befell tasks while this lane stood for all larger capacities too.
    shared: Totals,
}

/// The paths under consecutive capacities.
#[derive(Clone, Debug)]
pub(crate) struct Lanes {
    lanes: Vec<Lane>,
    /// The lanes above this one hold the same tasks as it does, and are not kept up.
    top: usize,
}

impl Lanes {
    pub(crate) fn new(servers: usize, least_capacity: usize, count: usize) -> Self {
        let lane = |extra| Lane {
            station: Station::new(servers, least_capacity.saturating_add(extra)),
            own: Totals::default(),
            shared: Totals::default(),
        };
        Self { lanes: (0..count).map(lane).collect(), top: 0 }
    }

    /// Changes the queue under the tasks that it holds. All lanes go on from the lowest one's.
    pub(crate) fn rearrange(&mut self, servers: usize, least_capacity: usize) {
        if (servers, least_capacity) != (self.lanes[0].station.servers, self.least_capacity()) {
            self.top = 0;
            for (extra, Lane { station, .. }) in self.lanes.iter_mut().enumerate() {
                (station.servers, station.capacity) =
                    (servers, least_capacity.saturating_add(extra));
            }
        }
    }

    pub(crate) fn least_capacity(&self) -> usize {
        self.lanes[0].station.capacity
    }

    pub(crate) fn serve(&mut self, batch: Batch<'_>) {
        let mut done = 0;
        while done < batch.len() {
            let rest = batch.part(done..batch.len());
            self.merge(rest.arrivals[0]);
            if self.lanes.len() == 1 {
                return self.serve_distinct(rest);
            }
            let mut stride = rest;
            if self.top == 0 {
                let calm = self.serve_top(rest);
                done += calm;
                stride = rest.part(calm..rest.len());
            }
            stride = stride.part(0..stride.len().min(STRIDE));
            self.serve_distinct(stride);
            done += stride.len();
        }
    }

    /// Lets lanes that have met again share one path.
    fn merge(&mut self, now: f64) {
        while self.top > 0
            && self.lanes[self.top].station.holds_same_tasks(&self.lanes[self.top - 1].station, now)
        {
            self.top -= 1;
        }
    }

    /// Serves the batch in every distinct lane, opening the next wherever the top one is full.
    fn serve_distinct(&mut self, mut batch: Batch<'_>) {
        for lane in &mut self.lanes[..self.top] {
            lane.serve(batch);
        }
        while self.top + 1 < self.lanes.len() {
            batch = batch.part(self.serve_top(batch)..batch.len());
            let Some(&now) = batch.arrivals.first() else {
                return;
            };
            let (below, above) = self.lanes.split_at_mut(self.top + 1);
            above[0].station.copy_tasks(&below[self.top].station, now);
            below[self.top].serve(batch);
            self.top += 1;
        }
        self.lanes[self.top].serve(batch);
    }

    /// Serves tasks in the top lane, for all capacities from there up, until it is full.
    fn serve_top(&mut self, batch: Batch<'_>) -> usize {
        let lane = &mut self.lanes[self.top];
        let mut totals = lane.shared;
        let served = lane.station.serve_until_full(batch, &mut totals);
        lane.shared = totals;
        served
    }

    /// The sums under each capacity, from the least.
    pub(crate) fn totals(&self) -> impl Iterator<Item = Totals> {
        self.lanes.iter().scan(Totals::default(), |shared, lane| {
            *shared += lane.shared;
            let mut totals = *shared;
            totals += lane.own;
            Some(totals)
        })
    }

    pub(crate) fn reset(&mut self) {
        for lane in &mut self.lanes {
            (lane.own, lane.shared) = Default::default();
        }
    }
}

impl Lane {
    fn serve(&mut self, batch: Batch<'_>) {
        // Sums in a local stay in registers.
        let mut totals = mem::take(&mut self.own);
        self.station.serve(batch, &mut totals);
        self.own = totals;
    }
}
