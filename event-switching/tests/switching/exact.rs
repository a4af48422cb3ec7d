//! The solver against closed forms, high-precision values and its own differences.

use approx::assert_relative_eq;
use event_switching::{Gradient, Method, Process, Warning};

use crate::fixtures::*;

fn assert_solves(case: &Case, cost: f64, slopes: [f64; 4]) {
    let exact = case.exact();
    assert_relative_eq!(value(&exact, "cost"), cost, max_relative = 1e-12);
    for (name, truth) in SETTINGS.into_iter().zip(slopes) {
        assert_relative_eq!(slope(&exact, name), truth, max_relative = 1e-10);
    }
}

/// Checks every slope against a central difference of the solver's values.
fn assert_slopes_match_differences(case: &Case) {
    let exact = case.exact();
    for (name, at) in case.parameters.iter() {
        let step = 1e-6 * at.abs().max(1.0);
        let model = case.model(Method::Exact);
        let study = case.study(&model).gradient(Gradient::None);
        let cost = |at| {
            value(
                &study
                    .clone()
                    .parameters(&case.clone().set(name, at).parameters)
                    .estimate()
                    .unwrap(),
                "cost",
            )
        };
        let difference = (cost(at + step) - cost(at - step)) / (2.0 * step);
        let rounding = 1e-13 * value(&exact, "cost") / step;
        assert_relative_eq!(
            slope(&exact, name),
            difference,
            max_relative = 1e-6,
            epsilon = rounding
        );
    }
}

#[test]
fn matches_matrix_exponentials_taken_in_high_precision() {
    let slopes =
        [0.06023360570262157, 25.554838186571338, -0.05465737846448436, -5.236751422056609];
    assert_solves(&Case::paper(), 2688.973639110084, slopes);
    let slopes = [0.8479238199307771, 5.736170398325556, 0.2859672878428871, 1.1628487186173468];
    assert_solves(&Case::two_states(), 59.5771408597964, slopes);
    let slopes = [4.65424223635833, -5.726846614581057, 1.0181484223982986, 1.4143393686913064];
    assert_solves(&Case::four_states([7.0, -4.0, 5.0, -2.0]), 13.901922723022633, slopes);
}

#[test]
fn a_constant_drift_makes_a_sawtooth() {
    // x is uniform from the stop at 1 to the limit at 4, and the control is on for r / q of the time.
    let exact = Case::new(2.0, [0.0, 4.0], [0.5, 1.0, 1.0, 5.0]).exact();
    assert_relative_eq!(value(&exact, "state"), 2.5, max_relative = 1e-13);
    assert_relative_eq!(value(&exact, "state_energy"), 7.0, max_relative = 1e-13);
    assert_relative_eq!(value(&exact, "control_energy_high"), 10.0, max_relative = 1e-13);
    assert_relative_eq!(slope(&exact, "xh"), 2.0, max_relative = 1e-12);
    assert_relative_eq!(slope(&exact, "qh"), 2.0, max_relative = 1e-12);
    assert_eq!([slope(&exact, "xl"), slope(&exact, "ql")], [0.0; 2]);
}

#[test]
fn control_cancels_the_mean_drift_even_when_it_barely_holds() {
    // In the long run x goes nowhere, so the mean input is minus the mean drift, which is 1.
    for push in [5.1, 5.0 + 1e-9] {
        let exact = Case::paper().set("ql", push).set("qh", push).exact();
        let net =
            (value(&exact, "control_energy_high") - value(&exact, "control_energy_low")) / push;
        assert_relative_eq!(net, 1.0, max_relative = 1e-11);
    }
    let weak = Case::paper().set("ql", 5.1).set("qh", 5.1);
    assert_slopes_match_differences(&weak);
    assert_agree(&weak.simulate(Method::Potentials, 2e5, 64), &weak.exact());
}

#[test]
fn zero_mean_drift_over_a_wide_range_tends_to_brownian_motion() {
    // Reset to 0 from ±L, Brownian motion has a triangular density, and so the variance L² / 6.
    let drift = Process::markov([3.0, -3.0], [[-0.5, 0.5], [0.5, -0.5]]);
    let exact = Case::new(drift.clone(), [-1e9, 1e9], [0.0, 0.0, 6.0, 6.0]).exact();
    assert_relative_eq!(value(&exact, "state_energy"), 1e18 / 6.0, max_relative = 1e-7);
    assert_slopes_match_differences(&Case::new(drift, [-10.0, 10.0], [2.0, -1.0, 5.0, 6.0]));
}

#[test]
fn a_limit_out_of_reach_costs_no_digits() {
    let cost =
        |x_min: f64| value(&Case::paper().with(|system| system.x_min(x_min), &[]).exact(), "cost");
    assert_relative_eq!(cost(-1e12), cost(-2e3), max_relative = 1e-12);
}

#[test]
fn gives_slopes_in_limits_levels_and_single_pushes() {
    let drift = Process::markov(["r", "s"], PAPER_GENERATOR);
    let case = Case::two_states().with(
        |system| {
            system
                .drift(drift)
                .x_min("a")
                .x_max("b")
                .push_high(["qh", "gentle"])
                .push_low(["qh", "ql"])
        },
        &[("a", -1.0), ("b", 10.0), ("gentle", 0.5), ("r", 3.0), ("s", -2.0)],
    );
    assert_slopes_match_differences(&case);
}

#[test]
fn solves_thirty_states() {
    let levels = (0..30).map(|state| f64::from(state) / 2.9 - 5.0).collect();
    let drift = markov(levels, |from, to| (1 + (3 * from + 7 * to) % 5) as f64 / 30.0);
    let case = Case::new(drift, [-8.0, 8.0], [-2.0, 3.0, 5.1, 7.0]);
    assert_slopes_match_differences(&case);
    assert_agree(&case.simulate(Method::Potentials, 5e4, 32), &case.exact());
}

#[test]
fn a_state_that_stands_still_is_the_limit_of_a_slow_one() {
    let exact = |slow: f64| Case::four_states([7.0, -4.0, slow, 0.0]).exact();
    for slow in [1e-10, -1e-10] {
        assert_relative_eq!(
            value(&exact(slow), "cost"),
            value(&exact(0.0), "cost"),
            max_relative = 1e-9
        );
        assert_relative_eq!(
            slope(&exact(slow), "xh"),
            slope(&exact(0.0), "xh"),
            max_relative = 1e-8
        );
    }
}

#[test]
fn a_drift_of_zero_has_its_slope_from_above_and_a_warning() {
    let generator = [[-1.0, 0.5, 0.5], [0.5, -1.0, 0.5], [0.5, 0.5, -1.0]];
    let drift = Process::markov(["up", "r", "down"], generator);
    let levels = [("up", 3.0), ("r", 0.0), ("down", -2.0)];
    let case = Case::two_states().with(|system| system.drift(drift), &levels);
    let (exact, above) = (case.exact(), case.set("r", 1e-6).exact());
    let difference = (value(&above, "cost") - value(&exact, "cost")) / 1e-6;
    assert_relative_eq!(slope(&exact, "r"), difference, max_relative = 1e-5);
    assert!(matches!(exact.warnings(), [Warning::Tie { .. }]) && above.warnings().is_empty());
}

#[test]
fn without_any_drift_x_stays_at_its_start() {
    let exact =
        Case::new(Process::markov([0.0, 0.0], PAPER_GENERATOR), [0.0, 10.0], [2.0, 4.0, 1.0, 1.0])
            .exact();
    assert_eq!([value(&exact, "cost"), slope(&exact, "xl"), slope(&exact, "qh")], [9.0, 3.0, 0.0]);
}

#[test]
fn units_do_not_matter() {
    let base = Case::two_states().exact();
    for (length, time) in [(1e6, 1.0), (1e-6, 1e-6), (1.0, 1e6)] {
        let speed = length / time;
        let drift = Process::markov(
            [3.0 * speed, -2.0 * speed],
            PAPER_GENERATOR.map(|row| row.map(|rate| rate / time)),
        );
        let case = Case::new(
            drift,
            [0.0, 10.0 * length],
            [4.0 * length, 8.0 * length, 4.0 * speed, 5.0 * speed],
        );
        let scaled =
            case.exact().slope("state_energy", "qh").unwrap().mean() * speed / (length * length);
        assert_relative_eq!(
            scaled,
            base.slope("state_energy", "qh").unwrap().mean(),
            max_relative = 1e-10
        );
        assert_agree(&case.simulate(Method::Potentials, 1e4 * time, 32), &case.exact());
    }
}
