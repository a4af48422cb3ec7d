//! Finite perturbation equals a rerun.

use approx::assert_relative_eq;
use deadline_tasks::{
    Distribution, FinitePerturbation, LogRow, Process, Study, Task, TaskError, TaskLog, TaskQueue,
};

use crate::support::refusal;
use proptest::prelude::*;

use crate::{
    reference::{jobs, rerun},
    support::*,
};

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_capacity_in_a_range_equals_a_rerun(jobs in jobs(1500), servers in 1..5usize, least in 0..6usize) {
        let mut estimator = FinitePerturbation::new(servers, least..=least + 9).unwrap();
        jobs.iter().for_each(|job| estimator.observe(job.task()).unwrap());
        for capacity in least..=least + 9 {
            prop_assert_eq!(as_array(estimator.metrics(capacity).unwrap()), rerun(&jobs, servers, capacity));
        }
    }

    #[test]
    fn a_replay_equals_two_reruns(jobs in jobs(3000), servers in 1..4usize, capacity in 0..12usize) {
        let rows = jobs.iter().map(|job| LogRow::served(job.arrival, job.service).deadline(job.deadline));
        let queue = TaskQueue::builder().log(TaskLog::new(rows).unwrap()).servers(servers as f64).capacity("K");
        let summary = Study::new(&queue.build().unwrap(), &parameters(&[("K", capacity as f64)])).estimate().unwrap();
        let [here, next] = [capacity, capacity + 1].map(|capacity| rerun(&jobs, servers, capacity));
        for (index, metric) in TASK_METRICS.into_iter().enumerate() {
            assert_relative_eq!(value(&summary, metric), here[index], max_relative = 1e-12);
            assert_relative_eq!(slope(&summary, metric, "K"), next[index] - here[index], epsilon = 1e-11);
        }
    }

    #[test]
    fn a_drawn_path_equals_its_rerun(load in 0.3..2.0f64, servers in 1..4i32, capacity in 0..15i32) {
        let queue = TaskQueue::builder()
            .arrival_rate(Process::markov([0.5, 1.5], [[-0.1, 0.1], [0.1, -0.1]]))
            .service_time(Distribution::exponential(load * f64::from(servers)))
            .deadline(Distribution::uniform(1.0, 9.0))
            .servers(servers)
            .capacity("K")
            .build()
            .unwrap();
        let [here, next] = [capacity, capacity + 1].map(|k| estimate(&queue, &[("K", k.into())], 3000.0, 1));
        for metric in ["loss", "late"] {
            prop_assert_eq!(slope(&here, metric, "K"), value(&next, metric) - value(&here, metric));
        }
        for metric in ["tardiness", "sojourn"] {
            assert_relative_eq!(slope(&here, metric, "K"), value(&next, metric) - value(&here, metric), epsilon = 1e-11);
        }
    }
}

#[test]
fn many_servers_equal_a_rerun() {
    let job = |n: u32| crate::reference::Job {
        arrival: f64::from(n),
        service: f64::from(n * 37 % 83),
        deadline: 50.0,
    };
    let jobs: Vec<_> = (0..4000).map(job).collect();
    let mut estimator = FinitePerturbation::new(40, 35..=50).unwrap();
    jobs.iter().for_each(|job| estimator.observe(job.task()).unwrap());
    for capacity in [35, 40, 41, 50] {
        assert_eq!(as_array(estimator.metrics(capacity).unwrap()), rerun(&jobs, 40, capacity));
    }
}

#[test]
fn a_reset_keeps_the_tasks_in_the_system() {
    let mut estimator = FinitePerturbation::new(1, 1..=2).unwrap();
    estimator.observe(Task::new(0.0, 5.0)).unwrap();
    estimator.reset();
    estimator.observe(Task::new(1.0, 1.0)).unwrap();
    assert_eq!(estimator.metrics(1).unwrap().loss, 1.0);
    assert_eq!(estimator.metrics(2).unwrap().sojourn, 5.0);
    assert_eq!((estimator.metrics(0), estimator.difference(2)), (None, None));
}

#[test]
fn bad_tasks_are_refused_and_leave_no_mark() {
    let mut estimator = FinitePerturbation::new(1, 1..=1).unwrap();
    estimator.observe(Task::new(3.0, 1.0)).unwrap();
    assert!(matches!(
        refusal(estimator.observe(Task::new(2.0, 1.0))),
        TaskError::OutOfOrder { .. }
    ));
    assert!(matches!(refusal(estimator.observe(Task::new(f64::NAN, 1.0))), TaskError::Arrival(_)));
    assert_eq!(refusal(estimator.observe(Task::new(9.0, -1.0))), TaskError::Service(-1.0));
    assert_eq!(
        refusal(estimator.observe(Task::new(9.0, 1.0).deadline(-1.0))),
        TaskError::Deadline(-1.0)
    );
    estimator.observe(Task::new(3.5, 1.0)).unwrap();
    assert_eq!(estimator.metrics(1).unwrap().loss, 0.5);
}

#[test]
fn bad_settings_are_refused() {
    assert_eq!(refused_key(FinitePerturbation::new(0, 1..=2)), "servers");
    assert_eq!(refused_key(FinitePerturbation::new(1, 0..=usize::MAX)), "capacities");
}
