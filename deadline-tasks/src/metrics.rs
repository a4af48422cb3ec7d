//! What the discrete queue is judged by.

use std::ops::{AddAssign, Sub};

use crate::{
    station::{Observer, larger},
    task::Task,
};

/// The discrete queue's four metrics, or their derivatives or differences.
///
/// A metric that averages over no task is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TaskMetrics {
    /// The share of arrived tasks that were turned away.
    pub loss: f64,
    /// The share of arrived tasks that were served after their deadline.
    pub late: f64,
    /// Time past the deadline, per arrived task.
    pub tardiness: f64,
    /// Time in the system, per admitted task.
    pub sojourn: f64,
}

impl TaskMetrics {
    /// The metrics' names, in the order of [`Self::to_array`].
    pub(crate) const NAMES: [&str; 4] = ["loss", "late", "tardiness", "sojourn"];

    pub(crate) fn to_array(self) -> [f64; 4] {
        [self.loss, self.late, self.tardiness, self.sojourn]
    }

    /// The same metrics where they were counted in ticks, `per_unit` to a unit of time.
    pub(crate) fn in_units(self, per_unit: f64) -> Self {
        Self { tardiness: self.tardiness / per_unit, sojourn: self.sojourn / per_unit, ..self }
    }
}

impl Sub for TaskMetrics {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            loss: self.loss - other.loss,
            late: self.late - other.late,
            tardiness: self.tardiness - other.tardiness,
            sojourn: self.sojourn - other.sojourn,
        }
    }
}

/// Sums over tasks, from which the metrics follow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    pub(crate) admitted: u64,
    pub(crate) lost: u64,
    pub(crate) late: u64,
    pub(crate) tardiness: f64,
    pub(crate) sojourn: f64,
}

impl Totals {
    pub(crate) fn arrived(&self) -> u64 {
        self.admitted + self.lost
    }

    pub(crate) fn per_arrived(&self, sum: f64) -> f64 {
        sum / self.arrived().max(1) as f64
    }

    pub(crate) fn per_admitted(&self, sum: f64) -> f64 {
        sum / self.admitted.max(1) as f64
    }

    pub(crate) fn metrics(&self) -> TaskMetrics {
        TaskMetrics {
            loss: self.per_arrived(self.lost as f64),
            late: self.per_arrived(self.late as f64),
            tardiness: self.per_arrived(self.tardiness),
            sojourn: self.per_admitted(self.sojourn),
        }
    }
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.admitted += other.admitted;
        self.lost += other.lost;
        self.late += other.late;
        self.tardiness += other.tardiness;
        self.sojourn += other.sojourn;
    }
}

impl Observer for Totals {
    #[inline]
    fn lost(&mut self, _: Task) {
        self.lost += 1;
    }

    #[inline]
    fn served(&mut self, task: Task, backlog: f64) {
        let sojourn = task.sojourn(backlog);
        self.admitted += 1;
        self.late += u64::from(sojourn > task.deadline);
        self.tardiness += larger(sojourn - task.deadline, 0.0);
        self.sojourn += sojourn;
    }
}
