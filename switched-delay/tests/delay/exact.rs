//! Values that are known without this crate.

use switched_delay::{Distribution, Event, Parameters, Process, Study, Warning};

use crate::{assert_covers, system};

fn at(theta: f64) -> Parameters {
    Parameters::new().with("theta", theta)
}

/// The long-run distance and unsafe share at a = −0.2, λ = 1, u = 3, b = 3 and c = 4 under an
/// exponential delay of mean 1, by renewal and reward.
fn long_run(theta: f64) -> [f64; 2] {
    let time_to = |level: f64| -5.0 * (1.0 - level / 5.0).ln();
    let (mut length, mut area, mut unsafe_time) = (0.0, 0.0, 0.0);
    let nodes = 200_000;
    for node in 0..nodes {
        let rise = time_to(theta) - (1.0 - (f64::from(node) + 0.5) / f64::from(nodes)).ln();
        let peak = 5.0 * (1.0 - (-0.2 * rise).exp());
        length += rise + peak / 2.0;
        area += 5.0 * (rise - peak) + peak * peak / 4.0;
        unsafe_time += (rise - time_to(3.0) + (peak - 3.0) / 2.0).max(0.0);
    }
    [4.0 - area / length, unsafe_time / length]
}

#[test]
fn a_constant_input_gives_the_renewal_reward_ratio_and_its_slope() {
    let model = system().growth(-0.2).delay(Distribution::exponential(1.0)).build().unwrap();
    let summary =
        Study::new(&model, &at(2.0)).horizon(400.0).replications(20_000).estimate().unwrap();
    let [value, up, down] = [2.0, 2.01, 1.99].map(long_run);
    for (index, metric) in ["distance", "unsafe"].into_iter().enumerate() {
        // The start from zero leaves a trace of the order of one cycle in the horizon.
        assert_covers(summary.value(metric).unwrap(), value[index], 1e-3 * value[index] + 2e-4);
        assert_covers(
            summary.slope(metric, "theta").unwrap(),
            (up[index] - down[index]) / 0.02,
            2e-3,
        );
    }
    assert_eq!(summary.warnings(), []);
}

#[test]
fn a_sine_input_matches_an_independent_solution_in_any_units() {
    for (length, time) in [(1.0, 1.0), (1e6, 1.0), (1e-6, 1e6), (1e6, 1e-6)] {
        let speed = length / time;
        let input = Process::sine(speed, 0.6 * speed, 5.0 * time);
        let builder = system().growth(0.15 / time).input(input).retreat(3.0 * speed);
        let model =
            builder.safety(3.0 * length).target(4.0 * length).delay(0.9 * time).build().unwrap();
        let summary =
            Study::new(&model, &at(2.0 * length)).horizon(30.0 * time).estimate().unwrap();
        let found = |metric| {
            [summary.value(metric), summary.slope(metric, "theta")]
                .map(|found| found.unwrap().mean())
        };
        let ([distance, distance_slope], [share, share_slope]) =
            (found("distance"), found("unsafe"));
        assert!(
            (distance / length - 2.40606803771).abs() < 1e-8
                && (share - 0.17213810103).abs() < 1e-8
        );
        assert!(
            (distance_slope + 0.5939922).abs() < 1e-6
                && (share_slope * length - 0.2221513).abs() < 1e-6
        );
        assert_eq!(summary.warnings(), []);
    }
}

#[test]
fn every_transition_happens_when_it_should() {
    use Event::*;
    let times = [0.0, 2.5, 4.0, 7.0, 8.5, 12.0, 13.25, 13.5];
    let input = Process::trace(times, [1.0, -2.0, 2.0, 2.0, -1.0, 2.0, 1.0, 1.0]);
    let model = system().input(input).delay(4.0).hold_at_zero(true).build().unwrap();
    let mut seen = Vec::new();
    let observer = |seen_now: switched_delay::Observation| {
        seen.extend((seen_now.event != Reading).then_some((seen_now.event, seen_now.time)));
        Ok(())
    };
    model.observe(&at(2.0), 0, 0, 30.0, observer).unwrap();
    let expected = [
        (Command, 2.0),
        (FallsToZero, 3.75),
        (Held, 3.75),
        (Released, 4.0),
        (Command, 5.0),
        (RisesToSafety, 5.5),
        (DelayEnds, 9.0),
        (FallsToSafety, 10.375),
        (FallsToZero, 11.125),
        (Held, 11.125),
        (Released, 12.0),
    ];
    assert_eq!(seen[..expected.len()], expected);
}

#[test]
fn falling_to_the_safety_level_cancels_the_delay_and_starts_the_retreat() {
    let model = system().input(Process::trace([0.0, 4.0], [1.0, -1.0])).delay(3.5).build().unwrap();
    let summary = Study::new(&model, &at(2.0)).horizon(5.5).estimate().unwrap();
    // Up to 4, down to 3 at t = 5, and then down at 4 a unit of time.
    assert_covers(summary.value("distance").unwrap(), 4.0 - (8.0 + 3.5 + 1.0) / 5.5, 1e-14);
    assert_covers(summary.value("unsafe").unwrap(), 2.0 / 5.5, 1e-14);
    assert_covers(summary.slope("distance", "theta").unwrap(), 0.0, 0.0);
}

#[test]
fn an_equilibrium_at_the_threshold_is_never_reached() {
    let model = system().growth(-0.1).input(0.3).safety(4.0).build().unwrap();
    let summary = Study::new(&model, &at(3.0)).horizon(1e4).estimate().unwrap();
    assert_eq!(summary.events(), 0);
    assert_covers(summary.value("distance").unwrap(), 1.0 + 30.0 / 1e4, 1e-12);
    assert_covers(summary.value("squared_distance").unwrap(), 1.0 + (60.0 + 45.0) / 1e4, 1e-12);
}

#[test]
fn ties_give_one_side_and_a_warning_in_both_forms() {
    let model = system().delay(1.0).build().unwrap();
    let engine = model.automaton();
    for form in [&model as &dyn switched_delay::Model, &engine] {
        let run =
            |theta, horizon| Study::new(form, &at(theta)).horizon(horizon).estimate().unwrap();
        let tied = run(2.0, 10.0);
        assert!(matches!(tied.warnings(), [Warning::Tie { .. }]), "{:?}", tied.warnings());
        assert_covers(tied.slope("unsafe", "theta").unwrap(), 0.0, 0.0);
        assert_eq!(run(2.000001, 10.0).warnings(), []);
        // A cycle takes 1.5 (θ + 1).
        assert!(matches!(run(0.1, 1650.0).warnings(), [Warning::EventAtHorizon { .. }]));
    }
}

#[test]
fn the_optimiser_finds_the_best_threshold() {
    let model = system().growth(-0.2).delay(Distribution::exponential(1.0)).build().unwrap();
    let parameters = Parameters::new().bounded("theta", 0.5, 0.1..=2.99);
    let study = Study::new(&model, &parameters).horizon(200.0).replications(500);
    let best = study.cost("distance", 1.0).cost("unsafe", 4.0).optimize().unwrap();
    let cost = |theta| {
        long_run(theta)
            .into_iter()
            .zip([1.0, 4.0])
            .map(|(metric, weight)| metric * weight)
            .sum::<f64>()
    };
    assert!(cost(best.parameters().get("theta").unwrap()) < 1.001 * cost(2.6036));
}

#[test]
fn a_level_at_rest_on_zero_waits_out_any_growth() {
    // Each burst makes one whole cycle, which ends after the input has stopped.
    let sums = |period: f64, retreat, hold_at_zero| {
        let builder = system().growth(1.0).input(Process::pulse(1.0, period, 1.5)).delay(0.37);
        let model = builder.retreat(retreat).hold_at_zero(hold_at_zero).build().unwrap();
        let summary = Study::new(&model, &at(1.7)).horizon(3.0 * period).estimate().unwrap();
        let [value, slope] = [summary.value("distance"), summary.slope("distance", "theta")];
        [4.0 - value.unwrap().mean(), slope.unwrap().mean()].map(|average| average * period)
    };
    for step in 0..100 {
        let (retreat, hold_at_zero) = (2.2 + 0.01 * f64::from(step), step % 2 == 0);
        let expected = sums(5.0, retreat, hold_at_zero);
        for period in [60.0, 2000.0] {
            for (found, expected) in sums(period, retreat, hold_at_zero).into_iter().zip(expected) {
                assert!((found - expected).abs() < 1e-9, "{retreat}: {found} and {expected}");
            }
        }
    }
}
