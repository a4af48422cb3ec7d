//! The dynamics of the discrete queue.

use crate::task::{Batch, Task};

/// The capacity of a queue that turns nothing away.
pub(crate) const UNLIMITED: usize = usize::MAX;

/// How many departures are stored between two sweeps of those that are past.
const SPARE: usize = 1024;

/// Takes note of what becomes of each task.
pub(crate) trait Observer {
    fn lost(&mut self, task: Task);

    /// `backlog` is how long after the arrival the task's server comes free: the wait if it is
    /// positive, and minus the server's idle time if not.
    fn served(&mut self, task: Task, backlog: f64);
}

/// The larger of two numbers that are not NaN, in one instruction where `f64::max` takes four.
#[inline]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Task {
    /// Not departure minus arrival, whose rounding could make a task late that never waited.
    #[inline]
    pub(crate) fn sojourn(&self, backlog: f64) -> f64 {
        larger(backlog, 0.0) + self.service
    }
}

/// A first-come-first-served queue with `c` servers and room for `K` tasks, served ones included.
///
/// A task's departure is known on admission, so the state is the sorted list of departures. The
/// system is full until the K-th latest of them, and a server comes free at the c-th latest.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub(crate) servers: usize,
    pub(crate) capacity: usize,
    /// Ascending up to `len`, and spare room from there. Past ones linger until room runs out.
    departures: Vec<f64>,
    len: usize,
}

impl Station {
    pub(crate) fn new(servers: usize, capacity: usize) -> Self {
        Self { servers, capacity, departures: Vec::new(), len: 0 }
    }

    /// Serves the whole batch.
    #[inline]
    pub(crate) fn serve(&mut self, batch: Batch<'_>, observer: &mut impl Observer) {
        self.dispatch::<false>(batch, observer);
    }

    /// Serves the tasks before the first that finds the system full, and returns their number.
    #[inline]
    pub(crate) fn serve_until_full(
        &mut self,
        batch: Batch<'_>,
        observer: &mut impl Observer,
    ) -> usize {
        self.dispatch::<true>(batch, observer)
    }

    #[inline]
    fn dispatch<const STOP: bool>(
        &mut self,
        batch: Batch<'_>,
        observer: &mut impl Observer,
    ) -> usize {
        let Some(&now) = batch.arrivals.first() else {
            return 0;
        };
        if self.len + batch.len() > self.departures.len() {
            self.make_room(now, batch.len());
        }
        if self.servers == 1 {
            self.run::<true, STOP>(batch, observer)
        } else {
            self.run::<false, STOP>(batch, observer)
        }
    }

    #[inline]
    fn run<const ONE_SERVER: bool, const STOP: bool>(
        &mut self,
        batch: Batch<'_>,
        observer: &mut impl Observer,
    ) -> usize {
        let (departures, mut len) = (&mut self.departures[..], self.len);
        let mut free = latest(&departures[..len], self.servers);
        for (index, task) in batch.tasks().enumerate() {
            if len >= self.capacity
                && (self.capacity == 0 || departures[len - self.capacity] > task.arrival)
            {
                if STOP {
                    self.len = len;
                    return index;
                }
                observer.lost(task);
                continue;
            }
            observer.served(task, free - task.arrival);
            let departure = larger(free, task.arrival) + task.service;
            len += 1;
            if ONE_SERVER {
                departures[len - 1] = departure;
                free = departure;
            } else {
                insert(&mut departures[len.saturating_sub(self.servers)..len], departure);
                free = latest(&departures[..len], self.servers);
            }
        }
        self.len = len;
        batch.len()
    }

    /// The departures that can still affect a task arriving at `now` or later.
    fn pending(&self, now: f64) -> &[f64] {
        let stored = &self.departures[..self.len];
        let depth = if self.capacity == UNLIMITED { self.servers } else { self.len };
        // Counting back is cheap because the list is short beside what is stored, or all needed.
        let count = stored.iter().rev().take(depth).take_while(|&&time| time >= now).count();
        &stored[self.len - count..]
    }

    #[cold]
    fn make_room(&mut self, now: f64, tasks: usize) {
        let kept = self.pending(now).len();
        self.departures.copy_within(self.len - kept..self.len, 0);
        self.len = kept;
        self.departures.resize(2 * kept + tasks.max(SPARE), 0.0);
    }

    /// Takes on the tasks that `other` holds at `now`, but not its capacity.
    pub(crate) fn copy_tasks(&mut self, other: &Self, now: f64) {
        let pending = other.pending(now);
        self.len = pending.len();
        if self.departures.len() < self.len {
            self.departures.resize(self.len, 0.0);
        }
        self.departures[..self.len].copy_from_slice(pending);
    }

    /// Whether the tasks here and in `other` at `now` leave at the same times.
    pub(crate) fn holds_same_tasks(&self, other: &Self, now: f64) -> bool {
        self.leaving_after(now).eq(other.leaving_after(now))
    }

    /// The departures after `now`, latest first.
    fn leaving_after(&self, now: f64) -> impl Iterator<Item = &f64> {
        self.departures[..self.len].iter().rev().take_while(move |&&time| time > now)
    }
}

/// The `rank`-th latest of ascending times, counting from 1.
#[inline]
fn latest(times: &[f64], rank: usize) -> f64 {
    times.get(times.len().wrapping_sub(rank)).copied().unwrap_or(f64::NEG_INFINITY)
}

/// Puts `time` in its place among ascending times, whose last slot is spare.
#[inline]
fn insert(times: &mut [f64], time: f64) {
    let last = times.len() - 1;
    if last < 16 {
        // A pass without branches beats a search whose end cannot be predicted.
        let mut carried = time;
        for slot in &mut times[..last] {
            let held = *slot;
            *slot = if held < carried { held } else { carried };
            carried = larger(held, carried);
        }
        times[last] = carried;
    } else {
        let place = times[..last].partition_point(|&other| other <= time);
        times.copy_within(place..last, place + 1);
        times[place] = time;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::metrics::Totals;

    #[test]
    fn storage_does_not_grow_with_the_number_of_tasks() {
        // The unlimited queue is overloaded, so its tasks in the system do grow.
        for (servers, capacity) in [(1, 10), (3, 10), (1, UNLIMITED), (3, UNLIMITED)] {
            let (mut station, mut totals) = (Station::new(servers, capacity), Totals::default());
            for arrival in 0..100_000 {
                station.serve(Task::new(arrival.into(), 4.0).as_batch(), &mut totals);
            }
            assert!(totals.admitted > 20_000 && station.departures.len() < 2 * SPARE);
        }
    }
}
