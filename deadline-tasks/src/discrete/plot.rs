//! The curves of a discrete path.

use std::collections::VecDeque;

use ipa_core::model::Tally;

use super::ticks::Ticks;
use crate::{
    station::{Observer, Station, UNLIMITED},
    task::{Batch, Task},
};

/// Records the number of tasks in the system, and how many of them will be late.
#[derive(Debug)]
pub(super) struct Plot {
    station: Station,
    ticks: Ticks,
    /// In order of departure.
    present: VecDeque<Stay>,
    late: usize,
    has_deadlines: bool,
}

#[derive(Clone, Copy, Debug)]
struct Stay {
    departure: f64,
    late: bool,
}

/// Keeps the stay of the one task that it is shown.
struct Fate(Option<Stay>);

impl Observer for Fate {
    fn lost(&mut self, _: Task) {}

    fn served(&mut self, task: Task, backlog: f64) {
        let sojourn = task.sojourn(backlog);
        self.0 = Some(Stay { departure: task.arrival + sojourn, late: sojourn > task.deadline });
    }
}

impl Plot {
    pub(super) fn new(station: Station, ticks: Ticks, has_deadlines: bool) -> Self {
        Self { station, ticks, present: VecDeque::new(), late: 0, has_deadlines }
    }

    pub(super) fn draw(&mut self, batch: Batch<'_>, capacity: usize, tally: &mut Tally) {
        self.station.capacity = capacity;
        for task in batch.tasks() {
            if !tally.is_recording() {
                return;
            }
            while let Some(&stay) =
                self.present.front().filter(|stay| stay.departure <= task.arrival)
            {
                self.corner(stay.departure, tally);
                self.present.pop_front();
                self.late -= usize::from(stay.late);
                self.corner(stay.departure, tally);
            }
            let mut fate = Fate(None);
            self.station.serve(task.as_batch(), &mut fate);
            if let Fate(Some(stay)) = fate {
                self.corner(task.arrival, tally);
                self.present.insert(
                    self.present.partition_point(|other| other.departure <= stay.departure),
                    stay,
                );
                self.late += usize::from(stay.late);
            }
            self.corner(task.arrival, tally);
        }
    }

    fn corner(&self, time: f64, tally: &mut Tally) {
        let time = time / self.ticks.per_unit();
        tally.record("tasks in the system", time, self.present.len() as f64);
        if self.station.capacity != UNLIMITED {
            tally.record("capacity", time, self.station.capacity as f64);
        }
        if self.has_deadlines {
            tally.record("tasks that end late", time, self.late as f64);
        }
    }
}
