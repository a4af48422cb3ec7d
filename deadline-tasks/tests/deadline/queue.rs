//! The discrete queue against exact laws.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use deadline_tasks::{
    DeadlineError, Distribution, Parameters, Phase, Process, Study, TaskQueue, TaskQueueBuilder,
    Warning,
};

use crate::{
    reference::{markovian, markovian_lateness},
    support::*,
};

fn exponential(rate: f64, mean: f64) -> TaskQueueBuilder {
    TaskQueue::builder().arrival_rate(rate).service_time(Distribution::exponential(mean))
}

#[test]
fn one_server_follows_the_exact_law_in_any_unit() {
    for unit in [1.0, 1e6, 1e-6] {
        let queue =
            exponential(1.0 / unit, 0.9 * unit).deadline(8.0 * unit).capacity("K").build().unwrap();
        let summary = estimate(&queue, &[("K", 6.0)], 1e5 * unit, 30);
        let exact = |capacity| {
            let [loss, sojourn] = markovian(1.0, 0.9, 1, capacity);
            let [late, tardiness] = markovian_lateness(1.0, 0.9, capacity, 8.0);
            [loss, late, tardiness * unit, sojourn * unit]
        };
        for (index, metric) in TASK_METRICS.into_iter().enumerate() {
            assert_estimates(summary.value(metric), exact(6)[index]);
            assert_estimates(summary.slope(metric, "K"), exact(7)[index] - exact(6)[index]);
        }
    }
}

#[test]
fn several_servers_follow_the_exact_law() {
    let queue = exponential(1.8, 1.0).servers("c").capacity("K").build().unwrap();
    for capacity in [3, 8] {
        let summary = estimate(&queue, &[("K", capacity as f64), ("c", 2.0)], 2e4, 30);
        let loss = |servers, capacity| markovian(1.8, 1.0, servers, capacity)[0];
        assert_estimates(summary.value("loss"), loss(2, capacity));
        assert_estimates(summary.slope("loss", "K"), loss(2, capacity + 1) - loss(2, capacity));
        assert_estimates(summary.slope("loss", "c"), loss(3, capacity) - loss(2, capacity));
    }
}

#[test]
fn renewal_arrivals_follow_the_exact_law() {
    // With one place, a task is lost if the service that is under way outlasts its gap.
    let queue = TaskQueue::builder().interarrival(Distribution::uniform(0.0, 2.0));
    let queue = queue.service_time(Distribution::exponential(1.0)).capacity(1).build().unwrap();
    assert_estimates(estimate(&queue, &[], 2e4, 20).value("loss"), (1.0 - (-2f64).exp()) / 2.0);
}

#[test]
fn rates_and_deadlines_get_their_true_gradient() {
    let queue =
        TaskQueue::builder().arrival_rate("rate").service_time(Distribution::exponential(0.9));
    let queue = queue.deadline("d").capacity(6).build().unwrap();
    let summary = estimate(&queue, &[("rate", 1.0), ("d", 4.0)], 5e4, 30);
    let late = |rate, deadline| markovian_lateness(rate, 0.9, 6, deadline)[0];
    assert_estimates(summary.slope("late", "rate"), (late(1.0001, 4.0) - late(0.9999, 4.0)) / 2e-4);
    assert_estimates(summary.slope("late", "d"), (late(1.0, 4.0001) - late(1.0, 3.9999)) / 2e-4);
}

#[test]
fn varying_rates_bring_their_integral_of_tasks() {
    // Events are tasks and switches of the rate.
    let cases = [
        (Process::trace([0.0, 1.0, 2.0], [3e4, 0.0, 1e4]), 3.0, 4e4),
        (Process::sine(2e4, -2e4, 2.0), 1.0, 2e4 - 4e4 / PI),
        (Process::cycle([Phase::new(4e4, 0.25), Phase::new(0.0, 0.75)]), 3.0, 3e4),
    ];
    for (rate, horizon, expected) in cases {
        let queue = TaskQueue::builder().arrival_rate(rate).service_time(0.0).build().unwrap();
        let tasks = estimate(&queue, &[], horizon, 25).events() as f64 / 25.0;
        assert!(
            (tasks - expected).abs() < 4.0 * (expected / 25.0).sqrt(),
            "{tasks} for {expected}"
        );
    }
}

#[test]
fn slowly_modulated_arrivals_mix_two_queues() {
    let rate = Process::cycle([Phase::new(0.5, 5000.0), Phase::new(2.0, 5000.0)]);
    let queue = TaskQueue::builder()
        .arrival_rate(rate)
        .service_time(Distribution::exponential(1.0))
        .capacity(4);
    let loss = |rate| rate * markovian(rate, 1.0, 1, 4)[0];
    assert_estimates(
        estimate(&queue.build().unwrap(), &[], 2e4, 20).value("loss"),
        (loss(0.5) + loss(2.0)) / 2.5,
    );
}

#[test]
fn decimal_times_tie_as_on_paper() {
    // Each departure falls on an arrival, and each wait but the first few ends on the deadline.
    let queue = TaskQueue::builder()
        .interarrival(0.1)
        .service_time(0.3)
        .deadline(0.6)
        .capacity("K")
        .build()
        .unwrap();
    let summary = estimate(&queue, &[("K", 2.0)], 30_000.05, 1);
    assert_eq!(value(&summary, "late"), 0.0);
    assert_eq!(value(&summary, "loss"), 199_999.0 / 300_000.0);
    assert_relative_eq!(value(&summary, "sojourn"), 0.6, max_relative = 1e-4);
}

#[test]
fn a_task_that_never_waits_meets_a_deadline_of_its_service_time() {
    let queue =
        TaskQueue::builder().arrival_rate(50.0).service_time(0.018).deadline(0.018).capacity(1);
    assert_eq!(value(&estimate(&queue.build().unwrap(), &[], 1000.0, 2), "late"), 0.0);
}

#[test]
fn a_path_is_the_same_in_pieces() {
    let rates =
        [Process::markov([0.5, 1.5], [[-0.1, 0.1], [0.1, -0.1]]), Process::sine(1.0, 0.5, 70.0)];
    for rate in rates {
        let queue =
            TaskQueue::builder().arrival_rate(rate).service_time(Distribution::exponential(1.0));
        let queue = queue.capacity("K").build().unwrap();
        let study = Study::new(&queue, &parameters(&[("K", 5.0)]));
        let last_stretch = |stops: &[f64]| {
            let mut path = study.path().unwrap();
            stops.iter().map(|&stop| path.advance(stop).unwrap()).last().unwrap()
        };
        let (whole, pieces) =
            (last_stretch(&[4000.0, 5000.0]), last_stretch(&[0.3, 777.0, 4000.0, 5000.0]));
        assert_eq!(value(&whole, "loss"), value(&pieces, "loss"));
        assert_eq!(slope(&whole, "loss", "K"), slope(&pieces, "loss", "K"));
    }
}

#[test]
fn a_new_capacity_takes_hold_along_a_path() {
    let queue = exponential(1.0, 0.9).capacity("K").build().unwrap();
    let mut path = Study::new(&queue, &parameters(&[("K", 20.0)])).path().unwrap();
    path.advance(1000.0).unwrap();
    path.set("K", 2.0).unwrap();
    let summary = path.advance(5e5).unwrap();
    let loss = |capacity| markovian(1.0, 0.9, 1, capacity)[0];
    assert_relative_eq!(value(&summary, "loss"), loss(2), max_relative = 0.02);
    assert_relative_eq!(slope(&summary, "loss", "K"), loss(3) - loss(2), max_relative = 0.03);
}

#[test]
fn the_optimiser_finds_the_best_whole_capacity() {
    let cost = |capacity| {
        markovian(1.0, 0.9, 1, capacity)[0] + 0.25 * markovian_lateness(1.0, 0.9, capacity, 8.0)[1]
    };
    let best = (1..=30).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap();
    let queue = exponential(1.0, 0.9).deadline(8.0).capacity("K").build().unwrap();
    for start in [1.0, 25.0] {
        let study = Study::new(&queue, &Parameters::new().bounded("K", start, 1.0..=30.0))
            .horizon(2e4)
            .replications(20);
        let optimum = study.cost("loss", 1.0).cost("tardiness", 0.25).optimize().unwrap();
        assert_eq!(optimum.parameters().get("K").unwrap(), best as f64);
    }
}

#[test]
fn extreme_sizes_run() {
    let queue = exponential(2.0, 1.0).servers("c").capacity("K").build().unwrap();
    let loss = |servers, capacity| {
        value(&estimate(&queue, &[("c", servers), ("K", capacity)], 1e4, 2), "loss")
    };
    assert_eq!((loss(1.0, 0.0), loss(1.0, 1e300), loss(1e15, 1e15)), (1.0, 0.0, 0.0));
}

#[test]
fn a_path_without_tasks_says_so() {
    let summary = estimate(&exponential(0.0, 1.0).build().unwrap(), &[], 10.0, 2);
    assert_eq!(value(&summary, "sojourn"), 0.0);
    assert!(matches!(summary.warnings(), [Warning::FewSamples { count: 0, .. }]));
}

#[test]
fn the_plot_counts_the_tasks_in_the_system() {
    let queue = TaskQueue::builder()
        .interarrival(1.0)
        .service_time(2.5)
        .deadline(3.0)
        .capacity(2)
        .build()
        .unwrap();
    let trace = Study::new(&queue, &parameters(&[])).horizon(20.0).trace(1000).unwrap();
    let at = |series: usize, time| {
        trace.series()[series].points.iter().rfind(|point| point.time <= time).unwrap().value
    };
    assert_eq!([1.0, 2.0, 3.0, 3.5, 4.0].map(|time| at(0, time)), [1.0, 2.0, 2.0, 1.0, 2.0]);
    assert_eq!([1.0, 2.0, 4.0].map(|time| at(2, time)), [0.0, 1.0, 2.0]);
}

#[test]
fn bad_descriptions_name_their_key() {
    let sound = || exponential(1.0, 1.0);
    let cases = [
        (TaskQueue::builder().service_time(1.0), "arrival_rate"),
        (TaskQueue::builder().arrival_rate(1.0), "service_time"),
        (sound().arrival_rate(-1.0), "arrival_rate"),
        (sound().interarrival(1.0), "interarrival"),
        (sound().service_time(f64::NAN), "service_time"),
        (sound().deadline(-1.0), "deadline"),
        (sound().capacity(2.5), "capacity"),
        (sound().servers(0), "servers"),
        (sound().service_scale(2.0), "service_scale"),
        (sound().damping(0.2), "damping"),
    ];
    for (builder, key) in cases {
        assert_eq!(refused_key(builder.build()), key);
    }
    let frozen = TaskQueue::builder().interarrival(0.0).service_time(1.0).build().unwrap_err();
    assert_eq!(frozen.downcast_ref(), Some(&DeadlineError::ZeroGaps));
}

#[test]
fn endless_paths_are_refused() {
    for (rate, horizon) in [(1.0, 1e300), (1e300, 1.0)] {
        let queue = exponential(rate, 1.0).build().unwrap();
        assert_eq!(
            refused_key(
                Study::new(&queue, &parameters(&[])).horizon(horizon).replications(1).estimate()
            ),
            "horizon"
        );
    }
}

#[test]
fn results_that_could_be_misread_come_with_a_note() {
    let notes = |queue: deadline_tasks::TaskQueueBuilder, metric| {
        let queue = queue.service_time("s").capacity(2).build().unwrap();
        let study = Study::new(&queue, &parameters(&[("s", 1.3)])).horizon(50.0).cost(metric, 1.0);
        let summary = study.estimate().unwrap();
        summary.warnings().iter().filter(|it| matches!(it, Warning::Assumption { .. })).count()
    };
    assert_eq!(notes(TaskQueue::builder().arrival_rate(1.0), "loss"), 0);
    assert_eq!(notes(TaskQueue::builder().arrival_rate(1.0), "late"), 1);
    assert_eq!(notes(TaskQueue::builder().interarrival(1.0), "loss"), 1);
}
