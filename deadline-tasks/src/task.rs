//! Tasks, alone and in batches.

use std::{ops::Range, slice};

use ipa_core::{Error, Fault};

/// One task offered to a queue.
///
/// Times are in any one unit. Ties are decided on the numbers as given, so count in whole units
/// (microseconds, say) where a departure can coincide with an arrival or a deadline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub(crate) arrival: f64,
    pub(crate) service: f64,
    pub(crate) deadline: f64,
}

impl Task {
    /// A task that arrives at `arrival`, occupies a server for `service`, and has no deadline.
    pub fn new(arrival: f64, service: f64) -> Self {
        Self { arrival, service, deadline: f64::INFINITY }
    }

    /// The same task, late if it spends longer than `deadline` in the system.
    #[must_use]
    pub fn deadline(self, deadline: f64) -> Self {
        Self { deadline, ..self }
    }

    /// Checks the three times, each on its own.
    pub(crate) fn check(&self) -> Result<(), TaskError> {
        if !self.arrival.is_finite() {
            Err(TaskError::Arrival(self.arrival))
        } else if !is_duration(self.service) {
            Err(TaskError::Service(self.service))
        } else if self.deadline.is_nan() || self.deadline < 0.0 {
            Err(TaskError::Deadline(self.deadline))
        } else {
            Ok(())
        }
    }

    pub(crate) fn as_batch(&self) -> Batch<'_> {
        Batch {
            arrivals: slice::from_ref(&self.arrival),
            services: slice::from_ref(&self.service),
            deadlines: slice::from_ref(&self.deadline),
        }
    }
}

pub(crate) fn is_duration(time: f64) -> bool {
    (0.0..f64::INFINITY).contains(&time)
}

/// Why a task was refused. The estimator that refused it is left as it was.
///
/// [`Error::downcast_ref`] finds it inside an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TaskError {
    /// The arrival time is infinite or not a number.
    #[error("an arrival time must be finite, not {0}")]
    Arrival(f64),
    /// The service time is negative, infinite or not a number.
    #[error("a service time must be finite and at least 0, not {0}")]
    Service(f64),
    /// The deadline is negative or not a number.
    #[error("a deadline must be at least 0, not {0}")]
    Deadline(f64),
    /// The wait is negative, infinite or not a number.
    #[error("a wait must be finite and at least 0, not {0}")]
    Wait(f64),
    /// The task arrived before the one that was fed last.
    #[error("tasks must come in order of arrival, but {arrival} follows {previous}")]
    #[non_exhaustive]
    OutOfOrder {
        /// When this task arrived.
        arrival: f64,
        /// When the one before it arrived.
        previous: f64,
    },
    /// The service time's derivatives are too many or too few.
    #[error("expected {expected} derivatives of the service time, got {found}")]
    #[non_exhaustive]
    SlopeCount {
        /// The estimator's number of parameters.
        expected: usize,
        /// How many derivatives came with the task.
        found: usize,
    },
    /// A derivative of the service time is infinite or not a number.
    #[error("a derivative of the service time must be finite, not {0}")]
    Slope(f64),
}

impl From<TaskError> for Error {
    fn from(error: TaskError) -> Self {
        Error::input("task", Fault::model(error))
    }
}

/// Admits only sound tasks in order of arrival.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    previous: f64,
}

impl Gate {
    pub(crate) const OPEN: Self = Self { previous: f64::NEG_INFINITY };

    pub(crate) fn pass(&mut self, task: &Task) -> Result<(), TaskError> {
        task.check()?;
        if task.arrival < self.previous {
            return Err(TaskError::OutOfOrder { arrival: task.arrival, previous: self.previous });
        }
        self.previous = task.arrival;
        Ok(())
    }
}

/// Sound tasks in order of arrival, as three columns of one length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch<'a> {
    pub(crate) arrivals: &'a [f64],
    pub(crate) services: &'a [f64],
    pub(crate) deadlines: &'a [f64],
}

impl Batch<'_> {
    pub(crate) fn len(&self) -> usize {
        self.arrivals.len()
    }

    #[inline]
    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        Self {
            arrivals: &self.arrivals[range.clone()],
            services: &self.services[range.clone()],
            deadlines: &self.deadlines[range],
        }
    }

    #[inline]
    pub(crate) fn tasks(&self) -> impl Iterator<Item = Task> {
        let times = self.arrivals.iter().zip(self.services).zip(self.deadlines);
        times.map(|((&arrival, &service), &deadline)| Task { arrival, service, deadline })
    }
}

/// The storage behind a [`Batch`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub(crate) arrivals: Vec<f64>,
    pub(crate) services: Vec<f64>,
    pub(crate) deadlines: Vec<f64>,
}

impl Columns {
    pub(crate) fn push(&mut self, task: Task) {
        self.arrivals.push(task.arrival);
        self.services.push(task.service);
        self.deadlines.push(task.deadline);
    }

    pub(crate) fn clear(&mut self) {
        for column in [&mut self.arrivals, &mut self.services, &mut self.deadlines] {
            column.clear();
        }
    }

    pub(crate) fn as_batch(&self) -> Batch<'_> {
        Batch { arrivals: &self.arrivals, services: &self.services, deadlines: &self.deadlines }
    }
}
