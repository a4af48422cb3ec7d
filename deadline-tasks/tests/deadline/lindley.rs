//! Perturbations of the service times.

use approx::assert_relative_eq;
use deadline_tasks::{
    Distribution, FiniteLindley, Gradient, Lindley, Study, Task, TaskError, TaskMethod, TaskQueue,
    Warning,
};

use proptest::prelude::*;

use crate::{
    reference::{Job, jobs, markovian, markovian_lateness, rerun},
    support::*,
};

/// Two changes to each service time, of which the first is never negative.
fn changes(index: usize, job: &Job) -> [f64; 2] {
    [job.service, (index % 3) as f64 / 4.0 - job.service.min(0.25)]
}

fn changed(jobs: &[Job], direction: usize, by: f64) -> Vec<Job> {
    let change = |(index, job): (usize, &Job)| Job {
        service: job.service + by * changes(index, job)[direction],
        ..*job
    };
    jobs.iter().enumerate().map(change).collect()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn derivatives_equal_small_differences(mut jobs in jobs(200), servers in 1..4usize) {
        for (index, job) in jobs.iter_mut().enumerate() {
            // Breaks the ties.
            job.service += 0.3 + (index as f64).sin() / 10.0;
        }
        let mut estimator = Lindley::new(servers, None, 2).unwrap();
        for (index, job) in jobs.iter().enumerate() {
            estimator.observe(job.task(), &changes(index, job)).unwrap();
        }
        for direction in 0..2 {
            let [below, above] = [-1e-8, 1e-8].map(|by| rerun(&changed(&jobs, direction, by), servers, usize::MAX));
            let gradient = estimator.gradient(direction).unwrap();
            assert_relative_eq!(gradient.tardiness, (above[2] - below[2]) / 2e-8, epsilon = 1e-4, max_relative = 1e-4);
            assert_relative_eq!(gradient.sojourn, (above[3] - below[3]) / 2e-8, epsilon = 1e-4, max_relative = 1e-4);
        }
    }

    #[test]
    fn finite_changes_equal_a_rerun(jobs in jobs(300), servers in 1..4usize, capacity in prop::option::of(1..8usize)) {
        let mut estimator = FiniteLindley::new(servers, capacity).unwrap();
        for (index, job) in jobs.iter().enumerate() {
            estimator.observe(job.task(), changes(index, job)[1]).unwrap();
        }
        let [before, after] = [0.0, 1.0].map(|by| rerun(&changed(&jobs, 1, by), servers, capacity.unwrap_or(usize::MAX)));
        prop_assert_eq!(as_array(estimator.metrics()), before);
        prop_assert_eq!(as_array(estimator.difference()), std::array::from_fn(|index| after[index] - before[index]));
    }

    #[test]
    fn finite_changes_follow_the_four_printed_cases(jobs in jobs(300)) {
        let mut estimator = FiniteLindley::new(1, None).unwrap();
        let (mut departure, mut shift, mut total) = (0.0, 0.0, 0.0);
        for (index, job) in jobs.iter().enumerate() {
            let (change, idle) = (changes(index, job)[1], job.arrival - departure);
            estimator.observe(job.task(), change).unwrap();
            shift = change + match (idle > 0.0, shift >= idle) {
                (false, true) => shift,
                (true, false) => 0.0,
                (false, false) => idle,
                (true, true) => shift - idle,
            };
            departure = job.arrival.max(departure) + job.service;
            total += shift;
        }
        assert_relative_eq!(estimator.difference().sojourn, total / jobs.len() as f64, epsilon = 1e-10);
    }
}

#[test]
fn an_unlimited_queue_gets_its_true_gradient_from_one_path() {
    let queue = TaskQueue::builder()
        .arrival_rate(1.0)
        .service_time(Distribution::exponential("s"))
        .build()
        .unwrap();
    let summary = estimate(&queue, &[("s", 0.7)], 5e4, 30);
    assert_eq!(summary.difference_step("s"), None);
    assert_estimates(summary.slope("sojourn", "s"), 1.0 / 0.09);
}

#[test]
fn any_service_law_agrees_with_differences() {
    let laws = [
        Distribution::uniform("a", "b"),
        Distribution::gamma("b", "a"),
        Distribution::lognormal("a", "b"),
    ];
    for law in laws {
        let queue =
            TaskQueue::builder().interarrival(1.5).service_time(law).servers(2).build().unwrap();
        let study = Study::new(&queue, &parameters(&[("a", 0.4), ("b", 0.9)]))
            .horizon(2000.0)
            .replications(2);
        let small = study
            .clone()
            .gradient(Gradient::Differences)
            .difference_step("a", 1e-7)
            .difference_step("b", 1e-7);
        let (own, small) = (study.estimate().unwrap(), small.estimate().unwrap());
        for name in ["a", "b"] {
            assert_relative_eq!(
                slope(&own, "sojourn", name),
                slope(&small, "sojourn", name),
                max_relative = 1e-4
            );
        }
    }
}

#[test]
fn a_finite_capacity_takes_differences_or_warns() {
    let queue = TaskQueue::builder()
        .arrival_rate(1.0)
        .service_time(Distribution::exponential("s"))
        .capacity("K");
    let run = |method| {
        estimate(
            &queue.clone().estimator(method).build().unwrap(),
            &[("s", 0.9), ("K", 4.0)],
            5e4,
            30,
        )
    };
    let (best, ipa) = (run(TaskMethod::Best), run(TaskMethod::Ipa));
    for (index, metric) in ["loss", "sojourn"].into_iter().enumerate() {
        let truth =
            (markovian(1.0, 0.9001, 1, 4)[index] - markovian(1.0, 0.8999, 1, 4)[index]) / 2e-4;
        assert_estimates(best.slope(metric, "s"), truth);
        assert!((slope(&ipa, metric, "s") / truth - 1.0).abs() > 0.2);
        assert_eq!(slope(&ipa, metric, "K"), slope(&best, metric, "K"));
    }
    assert!(is_called_biased(&ipa) && !is_called_biased(&best));
}

#[test]
fn a_deadline_takes_differences_or_warns() {
    let queue = TaskQueue::builder()
        .arrival_rate(1.0)
        .service_time(Distribution::exponential("s"))
        .deadline(3.0);
    let run = |method| {
        estimate(&queue.clone().estimator(method).build().unwrap(), &[("s", 0.6)], 5e4, 30)
    };
    let (best, ipa) = (run(TaskMethod::Best), run(TaskMethod::Ipa));
    let [below, above] = [0.5999, 0.6001].map(|mean| markovian_lateness(1.0, mean, 100, 3.0));
    assert_estimates(best.slope("late", "s"), (above[0] - below[0]) / 2e-4);
    assert_estimates(ipa.slope("tardiness", "s"), (above[1] - below[1]) / 2e-4);
    assert!(is_called_biased(&ipa));
}

#[test]
fn the_estimator_owns_up_to_losses_and_refuses_bad_slopes() {
    let mut estimator = Lindley::new(1, Some(1), 1).unwrap();
    assert!(matches!(
        refusal(estimator.observe(Task::new(0.0, 1.0), &[])),
        TaskError::SlopeCount { .. }
    ));
    assert!(matches!(
        refusal(estimator.observe(Task::new(0.0, 1.0), &[f64::NAN])),
        TaskError::Slope(_)
    ));
    estimator.observe(Task::new(0.0, 1.0), &[1.0]).unwrap();
    assert!(!estimator.is_biased());
    estimator.observe(Task::new(0.5, 1.0), &[1.0]).unwrap();
    assert!(estimator.is_biased());
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn at_ties_and_from_any_origin_the_derivative_is_that_of_slower_service(jobs in jobs(200), servers in 1..5usize) {
        let mut estimator = Lindley::new(servers, None, 1).unwrap();
        for job in &jobs {
            estimator.observe(Task::new(job.arrival - 1024.0, job.service), &[job.service]).unwrap();
        }
        let [at, above] = [0.0, 1e-7].map(|by| rerun(&changed(&jobs, 0, by), servers, usize::MAX));
        assert_relative_eq!(estimator.gradient(0).unwrap().sojourn, (above[3] - at[3]) / 1e-7, epsilon = 1e-4, max_relative = 1e-4);
    }
}

#[test]
fn a_departure_that_falls_on_an_arrival_is_warned_of() {
    let queue = TaskQueue::builder().interarrival(0.1).service_time("s").build().unwrap();
    let tied = estimate(&queue, &[("s", 0.1)], 1.0, 1);
    assert!(matches!(tied.warnings(), [Warning::Tie { time: 0.2, .. }]), "{tied:?}");
    assert_eq!(estimate(&queue, &[("s", 0.09)], 1.0, 1).warnings(), []);
}

#[test]
fn a_fixed_service_time_near_its_deadline_gets_the_slope_of_its_own_side() {
    let queue = TaskQueue::builder().arrival_rate(0.5).service_time("s").deadline(1.0).capacity(1);
    let summary = estimate(&queue.build().unwrap(), &[("s", 1.01)], 20_000.0, 100);
    // Every admitted task is late, and the share admitted is 1 / (1 + s / 2).
    assert_estimates(summary.slope("late", "s"), -0.5 / 1.505_f64.powi(2));
    let jump = Warning::Jump { metric: "late".into(), parameter: "s".into(), at: 1.0 };
    assert!(summary.warnings().contains(&jump));
}
