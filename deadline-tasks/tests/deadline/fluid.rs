//! The fluid model on single paths: closed forms, a fine grid and small differences.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use deadline_tasks::{
    DeadlineError, Distribution, FluidMethod, FluidQueue, FluidQueueBuilder, Gradient, Phase,
    Process, Study, Summary, Verdict, Warning,
};
use proptest::prelude::*;

use crate::support::*;

fn run(queue: &FluidQueueBuilder, values: &[(&str, f64)], horizon: f64) -> Summary {
    estimate(&queue.build().unwrap(), values, horizon, 1)
}

#[track_caller]
fn assert_equals_small_differences(
    queue: &FluidQueueBuilder,
    values: &[(&str, f64)],
    horizon: f64,
    step: f64,
    within: f64,
) {
    let queue = queue.clone().estimator(FluidMethod::Ipa).build().unwrap();
    let study = Study::new(&queue, &parameters(values)).horizon(horizon).replications(1);
    let small =
        values.iter().fold(study.clone().gradient(Gradient::Differences), |study, (name, _)| {
            study.difference_step(*name, step)
        });
    let (own, small) = (study.estimate().unwrap(), small.estimate().unwrap());
    for metric in ["loss", "late", "tardiness"] {
        for (name, _) in values {
            let (own, small) = (slope(&own, metric, name), slope(&small, metric, name));
            assert!(
                (own - small).abs() <= within * (1.0 + own.abs()),
                "{metric} in {name}: {own} and {small}"
            );
        }
    }
}

/// Late and tardiness by the definition, on a grid.
fn on_a_grid(
    inflow: impl Fn(f64) -> f64,
    service: impl Fn(f64) -> f64,
    deadline: impl Fn(f64) -> f64,
    capacity: f64,
    horizon: f64,
) -> [f64; 2] {
    const STEPS: usize = 400_000;
    let step = horizon / STEPS as f64;
    let middle = |index: usize| (index as f64 + 0.5) * step;
    let mut served = vec![0.0];
    (0..2 * STEPS).for_each(|index| served.push(served[index] + service(middle(index)) * step));
    let (mut level, mut costs) = (0.0, [0.0; 2]);
    for index in 0..STEPS {
        let time = middle(index);
        level = f64::clamp(level + (inflow(time) - service(time)) * step, 0.0, capacity);
        let steps_to_serve =
            served[index + 1..].partition_point(|&total| total < served[index + 1] + level);
        let excess = steps_to_serve as f64 * step - deadline(time);
        costs = [costs[0] + f64::from(excess > 0.0), costs[1] + excess.max(0.0)];
    }
    costs.map(|cost| cost / STEPS as f64)
}

fn stopping() -> FluidQueueBuilder {
    FluidQueue::builder()
        .inflow(2.0)
        .service(Process::trace([0.0, 6.0, 8.0], [1.0, 0.0, 1.0]))
        .capacity("theta")
        .deadline(1.0)
}

#[test]
fn a_stop_makes_the_wait_jump_at_a_time_that_moves() {
    // The wait is t up to θ, then θ. From 6 − θ it is 2 longer, and over the stop it falls back.
    let summary = run(&stopping(), &[("theta", 2.0)], 10.0);
    assert_relative_eq!(
        value(&summary, "tardiness"),
        (0.5 + 2.0 + 6.0 + 4.0 + 2.0) / 10.0,
        max_relative = 1e-12
    );
    assert_relative_eq!(
        slope(&summary, "tardiness", "theta"),
        (8.0 + 2.0) / 10.0,
        max_relative = 1e-12
    );
}

#[test]
fn fluid_is_served_past_the_horizon() {
    assert_relative_eq!(
        value(&run(&stopping(), &[("theta", 2.0)], 5.0), "tardiness"),
        (0.5 + 2.0 + 3.0) / 5.0,
        max_relative = 1e-12
    );
}

#[test]
fn fluid_that_finds_the_service_stopped_waits_for_it() {
    let queue =
        FluidQueue::builder().inflow(0.5).service(Process::pulse(1.0, 10.0, "width")).deadline(1.0);
    // From the stop at w on, the wait is 10 − t + (t − w) / 2.
    let summary = run(&queue, &[("width", 6.0)], 10.0);
    assert_relative_eq!(value(&summary, "tardiness"), 4.0 * 2.0 / 10.0, max_relative = 1e-12);
    assert_relative_eq!(
        slope(&summary, "tardiness", "width"),
        (-3.0 - 2.0) / 10.0,
        max_relative = 1e-12
    );
    assert_relative_eq!(slope(&summary, "late", "width"), -0.1, max_relative = 1e-12);
}

#[test]
fn a_service_that_never_resumes_is_refused() {
    let idle = Phase::new(0.0, 1.0);
    for (service, time) in [
        (Process::trace([0.0, 6.0], [1.0, 0.0]), 6.0),
        (Process::from(0.0), 0.0),
        (Process::cycle([idle]), 0.0),
    ] {
        let queue = stopping().service(service).build().unwrap();
        let error =
            Study::new(&queue, &parameters(&[("theta", 2.0)])).horizon(5.0).estimate().unwrap_err();
        assert!(
            matches!(error.downcast_ref(), Some(&DeadlineError::ServiceNeverResumes { time: found, .. }) if found == time)
        );
    }
    let done_in_time = stopping().service(Process::trace([0.0, 7.0], [1.0, 0.0]));
    assert_relative_eq!(
        value(&run(&done_in_time, &[("theta", 2.0)], 5.0), "late"),
        0.8,
        max_relative = 1e-9
    );
}

#[test]
fn a_deadline_of_zero_makes_all_waiting_late() {
    for service in [Process::from(1.0), Process::sine(1.0, 0.0, 1.0)] {
        let queue = FluidQueue::builder()
            .inflow(Process::pulse(3.0, 10.0, 2.0))
            .service(service)
            .capacity("theta")
            .deadline(0.0);
        let summary = run(&queue, &[("theta", 3.0)], 10.0);
        assert_relative_eq!(value(&summary, "late"), 0.5, max_relative = 1e-9);
        assert_relative_eq!(slope(&summary, "late", "theta"), 0.1, max_relative = 1e-9);
    }
}

#[test]
fn a_full_wait_that_equals_the_deadline_is_on_time_and_warned_of() {
    let queue = FluidQueue::builder().inflow(2.0).service("beta").capacity("theta").deadline("d");
    let summary = run(&queue, &[("theta", 0.1 * 3.0), ("beta", 0.1), ("d", 3.0)], 10.0);
    assert_eq!(value(&summary, "late"), 0.0);
    assert!(summary.warnings().iter().any(|warning| matches!(warning, Warning::Tie { .. })));

    let summary = run(&queue, &[("theta", 4.0), ("beta", 1.25), ("d", 2.5)], 10.0);
    let jump = |name: &str, at| Warning::Jump { metric: "late".into(), parameter: name.into(), at };
    assert_eq!(summary.warnings(), [jump("beta", 1.6), jump("theta", 3.125), jump("d", 3.2)]);
}

#[test]
fn varying_inputs_match_the_definition() {
    type Curve = fn(f64) -> f64;
    let inflows: [(Process, Curve); 2] = [
        (Process::pulse(2.6, 7.0, 3.1), |t| if t % 7.0 < 3.1 { 2.6 } else { 0.0 }),
        (Process::sine(1.2, 1.1, 7.0), |t| 1.2 + 1.1 * (TAU * t / 7.0).sin()),
    ];
    let services: [(Process, Curve); 3] = [
        (Process::from(1.3), |_| 1.3),
        (Process::sine(1.3, "b", 4.3), |t| 1.3 + 0.9 * (TAU * t / 4.3).sin()),
        (Process::pulse(1.7, 2.3, 1.7), |t| if t % 2.3 < 1.7 { 1.7 } else { 0.0 }),
    ];
    let deadlines: [(Process, Curve); 2] = [
        (Process::from("d"), |_| 1.1),
        (Process::sine("d", 0.6, 5.0), |t| 1.1 + 0.6 * (TAU * t / 5.0).sin()),
    ];
    for (inflow, alpha) in &inflows {
        for (index, (service, beta)) in services.iter().enumerate() {
            for (deadline, d) in &deadlines {
                let queue = FluidQueue::builder().inflow(inflow.clone()).service(service.clone());
                let queue = queue.deadline(deadline.clone()).capacity("theta");
                let values =
                    &[("theta", 1.83), ("d", 1.1), ("b", 0.9)][..if index == 1 { 3 } else { 2 }];
                let (summary, [late, tardiness]) =
                    (run(&queue, values, 30.0), on_a_grid(alpha, beta, d, 1.83, 30.0));
                assert_relative_eq!(value(&summary, "late"), late, epsilon = 2e-4);
                assert_relative_eq!(value(&summary, "tardiness"), tardiness, epsilon = 2e-4);
                assert_equals_small_differences(&queue, values, 30.0, 1e-4, 1e-3);
            }
        }
    }
}

fn phase(level: impl Into<Distribution>, mean: &str) -> Phase {
    Phase::new(level, Distribution::exponential(mean))
}

/// Every input varies, the service stops, and a parameter stands in every kind of place.
fn restless() -> FluidQueueBuilder {
    FluidQueue::builder()
        .inflow(Process::cycle([
            phase(Distribution::uniform(1.0, "peak"), "on"),
            phase(0.0, "off"),
        ]))
        .service(Process::cycle([
            phase("fast", "up"),
            phase(0.0, "down"),
            phase(Distribution::uniform(0.5, "fast"), "on"),
        ]))
        .deadline(Process::cycle([phase("d", "off"), phase(Distribution::exponential("d"), "up")]))
        .capacity("theta")
}

const RESTLESS: [&str; 8] = ["peak", "on", "off", "fast", "up", "down", "d", "theta"];

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn derivatives_equal_small_differences(factors in prop::array::uniform8(0.5..1.5f64)) {
        let typical = [4.0, 1.5, 1.0, 1.7, 2.0, 0.5, 2.0, 3.0];
        let values: Vec<_> = (0..8).map(|index| (RESTLESS[index], typical[index] * factors[index])).collect();
        assert_equals_small_differences(&restless(), &values, 60.0, 1e-8, 1e-4);
    }
}

#[test]
fn a_path_is_the_same_in_pieces() {
    let queue = restless().estimator(FluidMethod::Ipa).build().unwrap();
    let study = Study::new(&queue, &parameters(&RESTLESS.map(|name| (name, 2.0))))
        .horizon(200.0)
        .replications(2);
    let (whole, pieces) = (study.estimate().unwrap(), study.batches(50).estimate().unwrap());
    for metric in ["late", "tardiness"] {
        assert_relative_eq!(value(&whole, metric), value(&pieces, metric), max_relative = 1e-9);
        for name in RESTLESS {
            assert_relative_eq!(
                slope(&whole, metric, name),
                slope(&pieces, metric, name),
                max_relative = 1e-8
            );
        }
    }
}

#[test]
fn a_new_capacity_takes_hold_along_a_path() {
    for service in [Process::from(1.0), Process::sine(1.0, 0.0, 1.0)] {
        let queue = stopping().service(service).build().unwrap();
        let mut path = Study::new(&queue, &parameters(&[("theta", 4.0)])).path().unwrap();
        path.advance(10.0).unwrap();
        for (until, capacity, tardiness) in [(20.0, 2.0, 1.0), (30.0, 3.0, 1.95), (40.0, 0.5, 0.0)]
        {
            path.set("theta", capacity).unwrap();
            assert_relative_eq!(
                value(&path.advance(until).unwrap(), "tardiness"),
                tardiness,
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn the_plot_shows_the_jump_in_the_wait() {
    let queue = stopping().build().unwrap();
    let trace =
        Study::new(&queue, &parameters(&[("theta", 2.0)])).horizon(10.0).trace(100).unwrap();
    let wait = trace.series().iter().find(|series| series.name == "wait").unwrap();
    let at_four: Vec<_> =
        wait.points.iter().filter(|point| point.time == 4.0).map(|point| point.value).collect();
    assert_eq!(at_four, [2.0, 4.0]);
}

#[test]
fn bad_descriptions_name_their_key() {
    assert_eq!(refused_key(FluidQueue::builder().inflow(1.0).service(1.0).build()), "deadline");
    assert_eq!(refused_key(stopping().deadline(-1.0).build()), "deadline");
    assert_eq!(refused_key(stopping().service(f64::NAN).build()), "service");
}

#[test]
fn under_a_service_on_a_schedule_the_jumps_are_where_they_are_said_to_be() {
    let shifts = Process::cycle([Phase::new(1.0, 0.5), Phase::new(1.5, 0.5)]);
    // Each capacity lies between the least and the most that is served within a deadline.
    for (service, between) in [(shifts, 2.62), (Process::pulse(1.7, 0.9, 0.7), 2.7)] {
        let queue =
            FluidQueue::builder().inflow(3.0).service(service).capacity("theta").deadline(2.1);
        let late = |theta| value(&run(&queue, &[("theta", theta)], 100.0), "late");
        let summary = run(&queue, &[("theta", between)], 100.0);
        let jumps = summary.warnings().iter().filter_map(|warning| match warning {
            Warning::Jump { at, metric, .. } if metric == "late" => {
                Some(late(at + 1e-7) - late(at - 1e-7))
            }
            _ => None,
        });
        let sizes: Vec<f64> = jumps.collect();
        assert!(sizes.len() == 2 && sizes.iter().all(|&size| size > 0.05), "{sizes:?}");
    }
}

#[test]
fn a_check_accepts_the_metrics_that_a_deadline_does_not_move() {
    let inflow = Process::markov([3.0, 0.0], [[-1.0, 1.0], [0.5, -0.5]]);
    let queue = FluidQueue::builder().inflow(inflow).service(1.25).capacity(4.0).deadline("d");
    let queue = queue.build().unwrap();
    let check = Study::new(&queue, &parameters(&[("d", 3.1)])).horizon(5000.0).check().unwrap();
    assert!(check.comparisons().iter().all(|it| it.verdict == Verdict::Agrees), "{check:?}");
}

#[test]
fn a_kink_where_a_switch_meets_a_leap_or_a_crossing_is_warned_of() {
    let queue = FluidQueue::builder().inflow(2.0).capacity("theta");
    // The buffer fills at time 1, just as its newest fluid first has to wait out the stop.
    let stops = Process::trace([0.0, 2.0, 7.5], [1.0, 0.0, 1.0]);
    let leaps = queue.clone().service(stops).deadline(1.7);
    // The wait has fallen to 0.5 at time 3.5, when the deadline does too.
    let crosses = queue.inflow(Process::trace([0.0, 3.0], [2.0, 0.0])).service(1.0);
    let crosses = crosses.deadline(Process::trace([0.0, 3.5], [3.0, 0.5]));
    for queue in [leaps, crosses] {
        let ties = |theta| {
            let summary = run(&queue, &[("theta", theta)], 10.0);
            summary.warnings().iter().any(|warning| matches!(warning, Warning::Tie { .. }))
        };
        assert_eq!([0.9, 1.0, 1.1].map(ties), [false, true, false]);
    }
}

#[test]
fn whole_periods_of_a_service_make_jumps_that_are_warned_of() {
    for (service, deadline, metric) in [
        (Process::pulse(2.0, 4.0, 2.0), 3.0, "tardiness"),
        (Process::sine(2.0, 0.5, 1.0), 2.0, "late"),
    ] {
        let queue = FluidQueue::builder().inflow(3.0).service(service).deadline(deadline);
        let queue = queue.capacity("theta");
        let [below, above] = [3.999, 4.001].map(|theta| run(&queue, &[("theta", theta)], 100.0));
        assert!(value(&above, metric) - value(&below, metric) > 0.5);
        let jump = Warning::Jump { metric: metric.into(), parameter: "theta".into(), at: 4.0 };
        assert!(below.warnings().contains(&jump) && above.warnings().contains(&jump));
    }
}
