//! Answers that owe nothing to the crate.

use std::collections::VecDeque;

use deadline_tasks::Task;
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub(crate) arrival: f64,
    pub(crate) service: f64,
    pub(crate) deadline: f64,
}

impl Job {
    pub(crate) fn task(&self) -> Task {
        Task::new(self.arrival, self.service).deadline(self.deadline)
    }
}

/// Jobs in quarters of a unit, so that ties abound and sums are exact.
pub(crate) fn jobs(most: usize) -> impl Strategy<Value = Vec<Job>> {
    (1..24u8)
        .prop_flat_map(move |longest| {
            prop::collection::vec((0..6u8, 0..=longest, 0..40u8), 1..most)
        })
        .prop_map(|draws| {
            let quarters = |count| f64::from(count) / 4.0;
            let job = |time: &mut f64, (gap, service, deadline)| {
                *time += quarters(gap);
                Some(Job {
                    arrival: *time,
                    service: quarters(service),
                    deadline: quarters(deadline),
                })
            };
            draws.into_iter().scan(0.0, job).collect()
        })
}

/// Loss, late, tardiness and sojourn, from a waiting line and a list of busy servers.
pub(crate) fn rerun(jobs: &[Job], servers: usize, capacity: usize) -> [f64; 4] {
    let (mut line, mut busy) = (VecDeque::<Job>::new(), Vec::<(f64, Job)>::new());
    let [mut lost, mut late, mut tardiness, mut sojourn] = [0.0; 4];
    for next in jobs.iter().map(Some).chain([None]) {
        let now = next.map_or(f64::INFINITY, |job| job.arrival);
        while let Some(first) = (0..busy.len())
            .min_by(|&a, &b| busy[a].0.total_cmp(&busy[b].0))
            .filter(|&i| busy[i].0 <= now)
        {
            let (end, job) = busy.swap_remove(first);
            sojourn += end - job.arrival;
            late += f64::from(end - job.arrival > job.deadline);
            tardiness += (end - job.arrival - job.deadline).max(0.0);
            busy.extend(line.pop_front().map(|job| (end + job.service, job)));
        }
        match next {
            Some(_) if line.len() + busy.len() >= capacity => lost += 1.0,
            Some(&job) if busy.len() < servers => busy.push((now + job.service, job)),
            waiting => line.extend(waiting),
        }
    }
    let arrived = jobs.len() as f64;
    [lost / arrived, late / arrived, tardiness / arrived, sojourn / (arrived - lost).max(1.0)]
}

/// The stationary law of the number in an M/M/c/K queue.
fn occupancy(load: f64, servers: usize, capacity: usize) -> Vec<f64> {
    let mut law = vec![1.0];
    for count in 1..=capacity {
        law.push(law[count - 1] * load / count.min(servers) as f64);
    }
    let total: f64 = law.iter().sum();
    law.into_iter().map(|weight| weight / total).collect()
}

/// Loss and sojourn of the M/M/c/K queue.
pub(crate) fn markovian(rate: f64, mean: f64, servers: usize, capacity: usize) -> [f64; 2] {
    let law = occupancy(rate * mean, servers, capacity);
    let present: f64 = law.iter().enumerate().map(|(count, share)| count as f64 * share).sum();
    [law[capacity], present / (rate * (1.0 - law[capacity]))]
}

/// Late and tardiness of the M/M/1/K queue, where a task that finds n stays for n + 1 services.
pub(crate) fn markovian_lateness(rate: f64, mean: f64, capacity: usize, deadline: f64) -> [f64; 2] {
    let (mut poisson, mut unfinished, mut excess) = ((-deadline / mean).exp(), 0.0, 0.0);
    let [mut late, mut tardiness] = [0.0; 2];
    for (found, share) in occupancy(rate * mean, 1, capacity)[..capacity].iter().enumerate() {
        unfinished += poisson;
        excess += mean * unfinished;
        poisson *= deadline / mean / (found + 1) as f64;
        late += share * unfinished;
        tardiness += share * excess;
    }
    [late, tardiness]
}
