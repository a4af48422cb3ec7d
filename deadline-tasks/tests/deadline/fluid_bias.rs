//! The fluid model's gradients against the true expectation.

use approx::assert_relative_eq;
use deadline_tasks::{
    Distribution, FluidMethod, FluidQueue, FluidQueueBuilder, Gradient, Parameters, Phase, Process,
    Study, Summary,
};

use crate::support::*;

/// A source of rate 3 that is on for 1 and off for 2 on average, served at 1.25.
fn on_off(unit: f64) -> FluidQueueBuilder {
    let generator = [[-1.0 / unit, 1.0 / unit], [0.5 / unit, -0.5 / unit]];
    FluidQueue::builder()
        .inflow(Process::markov([3.0, 0.0], generator))
        .service(1.25)
        .capacity("theta")
}

/// The stationary chance that the level of that buffer is above `level`.
fn above(level: f64, capacity: f64) -> f64 {
    if level >= capacity {
        return 0.0;
    }
    // Per state, F(x) = a π + b φ exp(z x), with no mass at 0 while on and none at θ while off.
    let decay: f64 = 0.5 / 1.25 - 1.0 / 1.75;
    let (on, off) = (1.25 / 3.0, 1.75 / 3.0);
    let a = (2.0 / 3.0) / (2.0 / 3.0 - off / on / 3.0 * (decay * capacity).exp());
    1.0 - a * (1.0 - (decay * level).exp() / (3.0 * on))
}

/// The integral of `f` from `low` to `high`, by the midpoint rule.
fn integral(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let step = (high - low) / 400.0;
    (0..400).map(|index| f(low + (f64::from(index) + 0.5) * step) * step).sum()
}

fn derivative(f: impl Fn(f64) -> f64, at: f64) -> f64 {
    (f(at + 1e-5) - f(at - 1e-5)) / 2e-5
}

fn uniform_deadline(low: impl Into<deadline_tasks::Number>, high: f64) -> Process {
    Process::cycle([Phase::new(Distribution::uniform(low, high), Distribution::exponential(high))])
}

#[test]
fn a_fixed_deadline_follows_the_exact_law_in_any_unit() {
    for unit in [1.0, 1e6, 1e-6] {
        let queue = on_off(unit).deadline(2.0 * unit).build().unwrap();
        let summary = estimate(&queue, &[("theta", 4.0 * unit)], 2e4 * unit, 40);
        let tardiness = |capacity| integral(|level| above(level, capacity), 2.5, capacity) / 1.25;
        assert_estimates(summary.value("late"), above(2.5, 4.0));
        assert_estimates(
            summary.slope("late", "theta"),
            derivative(|capacity| above(2.5, capacity), 4.0) / unit,
        );
        assert_estimates(summary.value("tardiness"), tardiness(4.0) * unit);
        assert_estimates(summary.slope("tardiness", "theta"), derivative(tardiness, 4.0));
    }
}

#[test]
fn random_deadlines_bias_the_lemma_but_not_the_default() {
    let run = |method| {
        let queue =
            on_off(1.0).deadline(uniform_deadline("low", 5.0)).estimator(method).build().unwrap();
        estimate(&queue, &[("theta", 4.0), ("low", 1.0)], 2e4, 40)
    };
    let late = |capacity: f64, low| {
        integral(|d| above(1.25 * d, capacity), low, capacity / 1.25) / (5.0 - low)
    };
    let (best, ipa, truth) = (
        run(FluidMethod::Best),
        run(FluidMethod::Ipa),
        derivative(|capacity| late(capacity, 1.0), 4.0),
    );
    assert_estimates(best.slope("late", "theta"), truth);
    assert_estimates(best.slope("late", "low"), derivative(|low| late(4.0, low), 1.0));
    assert_eq!((best.difference_step("theta"), best.warnings()), (None, &[][..]));
    assert!(slope(&ipa, "late", "theta") < 0.75 * truth && is_called_biased(&ipa));
}

#[test]
fn deadlines_below_the_longest_wait_bias_nothing() {
    let queue = on_off(1.0)
        .deadline(uniform_deadline(1.0, 3.0))
        .estimator(FluidMethod::Ipa)
        .build()
        .unwrap();
    let summary = estimate(&queue, &[("theta", 4.0)], 2e4, 40);
    let late = |capacity| integral(|d| above(1.25 * d, capacity), 1.0, 3.0) / 2.0;
    assert_estimates(summary.slope("late", "theta"), derivative(late, 4.0));
    assert!(!is_called_biased(&summary));
}

/// The default, the sample derivatives, and differences wide enough to be true to the expectation.
fn three_ways(queue: &FluidQueueBuilder, values: &[(&str, f64)], horizon: f64) -> [Summary; 3] {
    let ways = [
        (FluidMethod::Best, Gradient::Model),
        (FluidMethod::Ipa, Gradient::Model),
        (FluidMethod::Ipa, Gradient::Differences),
    ];
    ways.map(|(method, gradient)| {
        let queue = queue.clone().estimator(method).build().unwrap();
        let study = Study::new(&queue, &parameters(values)).horizon(horizon).replications(20);
        study.gradient(gradient).estimate().unwrap()
    })
}

#[test]
fn conditioning_serves_varying_service_and_every_parameter() {
    let deadline = Process::cycle([
        Phase::new(Distribution::exponential("d"), 1.5),
        Phase::new(Distribution::gamma(3.0, "d"), 1.0),
    ]);
    let queue = on_off(1.0).service(Process::markov(
        ["beta".into(), deadline_tasks::Number::from(1.6)],
        [[-0.4, 0.4], [0.4, -0.4]],
    ));
    let values = [("theta", 4.0), ("beta", 0.9), ("d", 1.2)];
    let [best, _, wide] = three_ways(&queue.deadline(deadline), &values, 1.5e4);
    for (name, _) in values {
        assert_eq!(best.difference_step(name), None);
        assert_relative_eq!(
            slope(&best, "late", name),
            slope(&wide, "late", name),
            max_relative = 0.03
        );
    }
}

#[test]
fn other_biased_regimes_take_differences_or_warn() {
    let flips = [[-0.4, 0.4], [0.4, -0.4]];
    let balanced =
        Process::markov([3.0, 1.25, 0.0], [[-1.0, 0.5, 0.5], [0.5, -1.0, 0.5], [0.25, 0.25, -0.5]]);
    let drawn = Process::cycle([Phase::new(
        Distribution::uniform(0.8, 1.7),
        Distribution::exponential(9.0),
    )]);
    let cases = [
        (on_off(1.0).service(drawn).deadline(3.0), "late"),
        (on_off(1.0).inflow(balanced).deadline(2.0), "late"),
        (on_off(1.0).service(Process::markov([2.5, 0.0], flips)).deadline(2.0), "tardiness"),
        (
            on_off(1.0).inflow(Process::sine(1.2, 1.2, 20.0)).deadline(uniform_deadline(1.0, 5.0)),
            "late",
        ),
    ];
    for (index, (queue, metric)) in cases.into_iter().enumerate() {
        let [best, ipa, wide] =
            three_ways(&queue, &[("theta", 4.0)], if index == 3 { 1e3 } else { 1e4 });
        let truth = slope(&wide, metric, "theta");
        assert_eq!(slope(&best, metric, "theta"), truth);
        assert!(
            slope(&ipa, metric, "theta") < 0.9 * truth,
            "case {index}: {} and {truth}",
            slope(&ipa, metric, "theta")
        );
        assert!(is_called_biased(&ipa) && !is_called_biased(&best));
    }
}

#[test]
fn the_optimiser_stops_at_the_jump() {
    // Up to θ = βd nothing is late and loss falls. Past it the slope still falls, from higher up.
    let queue = on_off(1.0).deadline(2.0).build().unwrap();
    for start in [1.0, 6.0] {
        let parameters = Parameters::new().bounded("theta", start, 0.1..=6.0);
        let study = Study::new(&queue, &parameters)
            .horizon(2000.0)
            .replications(10)
            .cost("loss", 2.0)
            .cost("late", 1.0);
        let best = study.optimize().unwrap().parameters().get("theta").unwrap();
        assert!((2.45..=2.5).contains(&best), "{best} from {start}");
    }
}
