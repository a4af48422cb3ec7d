//! Tasks that a real system saw.

use std::sync::Arc;

use ipa_core::{Error, Fault, Result, Warning, model::Binder};

use super::ticks::Ticks;
use crate::{DeadlineError, Task};

/// One row of a [`TaskLog`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogRow {
    arrival: f64,
    service: Option<f64>,
    deadline: Option<f64>,
}

impl LogRow {
    /// A task that arrived at `arrival` and occupied a server for `service`.
    pub fn served(arrival: f64, service: f64) -> Self {
        Self { arrival, service: Some(service), deadline: None }
    }

    /// A task that the real system turned away, so that its service time is not known.
    pub fn turned_away(arrival: f64) -> Self {
        Self { arrival, service: None, deadline: None }
    }

    /// The same row, with the longest time that the task may spend in the system. A row without
    /// one takes the queue's [`deadline`](crate::TaskQueueBuilder::deadline), if it has any.
    #[must_use]
    pub fn deadline(self, deadline: f64) -> Self {
        Self { deadline: Some(deadline), ..self }
    }
}

/// A log of tasks, to replay under any capacity. It is cheap to clone.
///
/// Rows can come in any order. Those with the same arrival time keep the order they came in. Time
/// counts from the earliest arrival, and decimal times tie exactly as they do on paper.
///
/// # Tasks that were turned away
///
/// A capacity other than the real one may admit a task whose service time was never seen. In each
/// replication such a task draws one from the rows that have one, and keeps it under every
/// capacity. The interval then shows how much the result owes to those draws. This assumes that
/// tasks were turned away regardless of their size, and that the log would have held the same
/// arrivals had they been served: no retries, and no clients put off.
///
/// ```
/// use deadline_tasks::{LogRow, Parameters, Study, TaskLog, TaskQueue};
///
/// let log = TaskLog::new([0.0, 0.1, 0.3, 0.9].map(|arrival| LogRow::served(arrival, 0.3)))?;
/// let queue = TaskQueue::builder().log(log).capacity("K").build()?;
/// let summary = Study::new(&queue, &Parameters::new().with("K", 1.0)).estimate()?;
/// assert_eq!(summary.value("loss")?.mean(), 0.25);
/// assert_eq!(summary.slope("loss", "K")?.mean(), -0.25);
/// # Ok::<(), deadline_tasks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaskLog(pub(super) Arc<Rows>);

#[derive(Debug)]
pub(super) struct Rows {
    pub(super) entries: Vec<Entry>,
    /// The service times that stand in for missing ones. Empty if none is missing.
    pub(super) stand_ins: Vec<f64>,
    pub(super) ticks: Ticks,
    pub(super) has_deadlines: bool,
}

/// A row in 24 bytes: NaN marks what is missing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// In ticks since the earliest.
    pub(super) arrival: f64,
    pub(super) service: f64,
    pub(super) deadline: f64,
}

impl TaskLog {
    /// Checks and sorts the rows.
    ///
    /// # Errors
    /// If there is no row, no row has a service time, or a time is out of range. The last is a
    /// [`DeadlineError::Row`].
    pub fn new(rows: impl IntoIterator<Item = LogRow>) -> Result<Self> {
        let rows = rows.into_iter();
        let mut entries = Vec::with_capacity(rows.size_hint().0);
        for (index, LogRow { arrival, service, deadline }) in rows.enumerate() {
            let task = Task::new(arrival, service.unwrap_or(0.0)).deadline(deadline.unwrap_or(0.0));
            task.check().map_err(|cause| DeadlineError::Row { index, cause }.at("log"))?;
            let (service, deadline) = (service.unwrap_or(f64::NAN), deadline.unwrap_or(f64::NAN));
            // Adding zero turns −0 into 0, which would otherwise sort apart.
            entries.push(Entry { arrival: arrival + 0.0, service, deadline });
        }
        if !entries.is_sorted_by_key(|entry| entry.arrival) {
            entries.sort_by(|a, b| a.arrival.total_cmp(&b.arrival));
        }
        let (Some(first), Some(last)) = (entries.first(), entries.last()) else {
            return Err(Error::input("log", Fault::Empty));
        };
        let ticks = Ticks::between(first.arrival, last.arrival);
        let origin = ticks.count(first.arrival);
        for entry in &mut entries {
            entry.arrival = ticks.count(entry.arrival) - origin;
        }

        let services = entries.iter().map(|entry| entry.service);
        let mut stand_ins = Vec::new();
        if services.clone().any(f64::is_nan) {
            stand_ins.extend(services.filter(|service| !service.is_nan()));
            if stand_ins.is_empty() {
                return Err(DeadlineError::NoServiceTimes.at("log.service"));
            }
        }
        let has_deadlines = entries.iter().any(|entry| !entry.deadline.is_nan());
        Ok(Self(Arc::new(Rows { entries, stand_ins, ticks, has_deadlines })))
    }

    /// The number of rows.
    pub fn tasks(&self) -> usize {
        self.0.entries.len()
    }

    /// The number of rows without a service time.
    pub fn turned_away(&self) -> usize {
        if self.0.stand_ins.is_empty() { 0 } else { self.tasks() - self.0.stand_ins.len() }
    }

    /// The time from the first arrival to the last, or 1 if they coincide.
    pub(super) fn horizon(&self) -> f64 {
        let span = self.0.entries[self.tasks() - 1].arrival / self.0.ticks.per_unit();
        if span > 0.0 { span } else { 1.0 }
    }

    pub(super) fn bind(&self, binder: &mut Binder) {
        binder.end_at(self.horizon());
        for entry in &self.0.entries {
            binder.identify(&[entry.arrival, entry.service, entry.deadline]);
        }
        if self.turned_away() > 0 {
            binder.mark_random();
        }
    }

    /// What a replay assumes, if anything.
    pub(super) fn assumption(&self) -> Option<Warning> {
        let (missing, tasks) = (self.turned_away(), self.tasks());
        (missing > 0).then(|| Warning::Assumption {
            note: format!(
                "{missing} of the log's {tasks} rows have no service time and count as tasks that were turned away. \
                 Each draws one from the other rows, which assumes that they were of the usual size and were not retried"
            ),
        })
    }
}
