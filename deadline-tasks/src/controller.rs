//! An admission limit that tunes itself inside a live service.

use std::{collections::VecDeque, ops::RangeInclusive};

use ipa_core::{Error, Fault, Result, Stream, model::Domain};

use crate::{
    Task, TaskError, TaskMetrics,
    discrete::pick,
    estimators::Lanes,
    settings,
    task::{Columns, Gate, is_duration},
};

/// How many times the limit is reviewed within one memory.
const REVIEWS: usize = 16;

/// How many tasks are replayed at once, which bounds the work of most calls.
const REPLAY: usize = 64;

/// How many recent service times can stand in for unknown ones.
const STAND_INS: usize = 1024;

/// How many arrivals can wait behind a task that has not been reported done.
const MOST_PENDING: usize = 1 << 16;

/// Decides which tasks a first-come-first-served service admits, and keeps its limit at the best
/// value for the recent load.
///
/// It replays the service's tasks under every allowed limit at once, by
/// [finite perturbation](crate::FinitePerturbation), and moves to the limit whose recent cost is
/// least. So there is no step size, and no local minimum can hold it. A task that was turned away
/// is replayed with the service time of a recent one, which assumes that tasks are turned away
/// regardless of their size and are not retried.
///
/// ```
/// use deadline_tasks::Controller;
///
/// let mut controller = Controller::builder().limits(1..=100).cost("loss", 1.0).cost("late", 2.0).build()?;
///
/// // A request arrives at time 12.5, to be answered within 0.2.
/// match controller.arrive(12.5, Some(0.2))? {
///     // Queue it, and when it is done say how long it occupied a server.
///     Some(ticket) => controller.depart(ticket, 0.03)?,
///     None => println!("busy: the limit is {}", controller.limit()),
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Controller {
    limit: usize,
    in_system: usize,
    gate: Gate,
    /// The tasks that have not been replayed yet, from the one numbered `replayed`.
    pending: VecDeque<Pending>,
    replayed: u64,
    /// The latest service times, in a ring.
    recent: Vec<f64>,
    departed: usize,
    stream: Stream,
    search: Search,
}

/// An admitted task's place in the system. Hand it back to [`Controller::depart`].
#[derive(Debug)]
#[must_use = "the task holds its place until the ticket is handed to `Controller::depart`"]
pub struct Ticket(u64);

#[derive(Clone, Copy, Debug)]
struct Pending {
    task: Task,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    TurnedAway,
    InSystem,
    Done,
}

impl Controller {
    /// Starts a description.
    pub fn builder() -> ControllerBuilder {
        ControllerBuilder {
            servers: 1,
            limits: None,
            start: None,
            memory: 10_000,
            costs: Vec::new(),
        }
    }

    /// Reports a task that arrives `now`, and is late if it stays longer than `deadline`. It gets a
    /// ticket if there is room, and should be turned away if not.
    ///
    /// # Errors
    /// If a time is out of range, or `now` is before the last arrival: read a monotonic clock,
    /// inside the lock if there is one.
    pub fn arrive(&mut self, now: f64, deadline: Option<f64>) -> Result<Option<Ticket>> {
        let task = Task::new(now, 0.0).deadline(deadline.unwrap_or(f64::INFINITY));
        self.gate.pass(&task)?;
        let admitted = self.in_system < self.limit;
        let ticket = admitted.then(|| Ticket(self.replayed + self.pending.len() as u64));
        self.in_system += usize::from(admitted);
        self.pending.push_back(Pending {
            task,
            state: if admitted { State::InSystem } else { State::TurnedAway },
        });
        self.replay();
        Ok(ticket)
    }

    /// Reports that a task has left, after it occupied a server for `service_time`. Tasks can
    /// leave in any order. One that was cancelled before it reached a server leaves with a time of 0.
    ///
    /// # Errors
    /// If the time is out of range. The task's place is freed all the same.
    pub fn depart(&mut self, ticket: Ticket, service_time: f64) -> Result<()> {
        self.in_system = self.in_system.saturating_sub(1);
        let known = is_duration(service_time);
        let place = ticket.0.checked_sub(self.replayed);
        if let Some(pending) = place.and_then(|place| self.pending.get_mut(place as usize)) {
            pending.task.service = service_time;
            pending.state = if known { State::Done } else { State::TurnedAway };
        }
        if !known {
            return Err(TaskError::Service(service_time).into());
        }
        match self.recent.get_mut(self.departed % STAND_INS) {
            Some(oldest) => *oldest = service_time,
            None => self.recent.push(service_time),
        }
        self.departed = self.departed.wrapping_add(1);
        self.replay();
        Ok(())
    }

    /// The most tasks that the system should hold now, those in service included.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// How many tickets are out.
    pub fn in_system(&self) -> usize {
        self.in_system
    }

    /// The recent cost under a limit, or `None` if that is not allowed or no review has been held.
    pub fn cost(&self, limit: usize) -> Option<f64> {
        let sum = self.search.costs.get(limit.checked_sub(self.search.lanes.least_capacity())?)?;
        (self.search.weight > 0.0).then(|| sum / self.search.weight)
    }

    /// Replays, in order of arrival, the tasks that nothing more will be learnt of.
    fn replay(&mut self) {
        while let Some(&Pending { mut task, state }) = self.pending.front() {
            let knowable = state == State::InSystem || self.recent.is_empty();
            if knowable && self.pending.len() <= MOST_PENDING {
                return;
            }
            self.pending.pop_front();
            self.replayed += 1;
            if state != State::Done {
                if self.recent.is_empty() {
                    continue;
                }
                task.service = pick(&self.recent, &mut self.stream);
            }
            self.limit = self.search.observe(task, self.limit);
        }
    }
}

/// The recent cost of every allowed limit.
#[derive(Debug)]
struct Search {
    lanes: Lanes,
    weights: [f64; 4],
    waiting: Columns,
    tasks_per_review: usize,
    since_review: usize,
    /// Fading sums over reviews: of each limit's cost, and of 1.
    costs: Vec<f64>,
    weight: f64,
}

impl Search {
    /// Takes one more task, and returns the limit that should follow `limit`.
    fn observe(&mut self, task: Task, limit: usize) -> usize {
        self.waiting.push(task);
        self.since_review += 1;
        let due = self.since_review == self.tasks_per_review;
        if due || self.waiting.arrivals.len() == REPLAY {
            self.lanes.serve(self.waiting.as_batch());
            self.waiting.clear();
        }
        if due { self.review(limit) } else { limit }
    }

    fn review(&mut self, limit: usize) -> usize {
        let fade = 1.0 - 1.0 / REVIEWS as f64;
        for (sum, totals) in self.costs.iter_mut().zip(self.lanes.totals()) {
            let terms = totals.metrics().to_array().into_iter().zip(self.weights);
            *sum = fade * *sum + terms.map(|(value, weight)| value * weight).sum::<f64>();
        }
        self.weight = fade * self.weight + 1.0;
        self.since_review = 0;
        self.lanes.reset();

        // Limits that were never reached cost the same, and give no reason to move.
        let least = self.lanes.least_capacity();
        let cheaper = |best: usize, next: usize| {
            if self.costs[next] < self.costs[best] { next } else { best }
        };
        least + (0..self.costs.len()).fold(limit - least, cheaper)
    }
}

/// Describes a [`Controller`]. It needs [`limits`](Self::limits) and a [`cost`](Self::cost).
#[derive(Clone, Debug)]
#[must_use]
pub struct ControllerBuilder {
    servers: usize,
    limits: Option<RangeInclusive<usize>>,
    start: Option<usize>,
    memory: usize,
    costs: Vec<(String, f64)>,
}

impl ControllerBuilder {
    /// How many tasks are served at once. The default is 1.
    pub fn servers(self, servers: usize) -> Self {
        Self { servers, ..self }
    }

    /// The limits to choose among: at most 4,096, and none below 1.
    pub fn limits(self, limits: RangeInclusive<usize>) -> Self {
        Self { limits: Some(limits), ..self }
    }

    /// The limit until the first review. The default is the largest allowed.
    pub fn start(self, limit: usize) -> Self {
        Self { start: Some(limit), ..self }
    }

    /// After how many tasks the past has faded to about a third. The limit is reviewed 16 times as
    /// often. A longer memory gives a steadier limit that is slower to follow a change. The default
    /// is 10,000.
    pub fn memory(self, tasks: usize) -> Self {
        Self { memory: tasks, ..self }
    }

    /// Adds `weight` times one of the [`TaskMetrics`], by its name, to the cost.
    pub fn cost(mut self, metric: &str, weight: f64) -> Self {
        self.costs.push((metric.into(), weight));
        self
    }

    /// Checks the description.
    ///
    /// # Errors
    /// If a setting is missing or out of range, or a metric is unknown. The error names it.
    pub fn build(&self) -> Result<Controller> {
        let limits = self.limits.as_ref().ok_or_else(|| Error::input("limits", Fault::Missing))?;
        let count = settings::count_capacities("limits", limits)?;
        let (least, most) = (settings::at_least_one("limits", *limits.start())?, *limits.end());
        let limit = self.start.unwrap_or(most);
        Domain::Between(least as f64, most as f64).check("start", limit as f64)?;
        let search = Search {
            lanes: Lanes::new(settings::servers(self.servers)?, least, count),
            weights: self.weights()?,
            waiting: Columns::default(),
            tasks_per_review: settings::at_least_one("memory", self.memory)?.div_ceil(REVIEWS),
            since_review: 0,
            costs: vec![0.0; count],
            weight: 0.0,
        };
        Ok(Controller {
            limit,
            in_system: 0,
            gate: Gate::OPEN,
            pending: VecDeque::new(),
            replayed: 0,
            recent: Vec::new(),
            departed: 0,
            stream: Stream::new(0, 0, "stand-ins"),
            search,
        })
    }

    fn weights(&self) -> Result<[f64; 4]> {
        if self.costs.is_empty() {
            return Err(Error::input("cost", Fault::Missing));
        }
        let mut weights = [0.0; 4];
        for (name, weight) in &self.costs {
            let key = format!("cost.{name}");
            let Some(metric) = TaskMetrics::NAMES.iter().position(|known| known == name) else {
                let known = TaskMetrics::NAMES.map(String::from).into();
                return Err(Error::input(key, Fault::UnknownMetric { name: name.clone(), known }));
            };
            weights[metric] += Domain::Finite.check(&key, *weight)?;
        }
        Ok(weights)
    }
}
