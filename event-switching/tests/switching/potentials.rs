//! The estimators against the exact solver.

use event_switching::{Error, Fault, Method, Number, Parameters, Process, Study, Summary, Warning};

use crate::fixtures::*;

fn warns_of_few(summary: &Summary, topic: &str) -> bool {
    summary
        .warnings()
        .iter()
        .any(|warning| matches!(warning, Warning::FewSamples { what, .. } if what.contains(topic)))
}

fn warns_of_bias(summary: &Summary) -> bool {
    summary.warnings().iter().any(|warning| matches!(warning, Warning::Biased { .. }))
}

#[test]
fn potentials_are_right_where_plain_ipa_has_the_wrong_sign() {
    let case = Case::paper();
    let potentials = case.simulate(Method::Potentials, 1e6, 32);
    assert_agree(&potentials, &case.exact());
    assert!(potentials.slope("cost", "qh").unwrap().high().unwrap() < -4.5);
    assert!(!warns_of_bias(&potentials) && !warns_of_few(&potentials, ""));

    let plain = case.simulate(Method::Ipa, 1e4, 256);
    assert!(plain.slope("cost", "qh").unwrap().low().unwrap() > 10.0);
    assert!(warns_of_bias(&plain));
}

#[test]
fn plain_ipa_is_right_and_silent_if_the_drift_keeps_its_sign() {
    let case =
        Case::new(Process::markov([3.0, 1.0], PAPER_GENERATOR), [0.0, 10.0], [4.0, 6.0, 1.0, 5.0]);
    let model = case.model(Method::Ipa);
    let plain =
        case.study(&model).warm_up(100.0).horizon(300.0).replications(2000).estimate().unwrap();
    assert_agree(&plain, &case.exact());
    assert!(!warns_of_bias(&plain));
}

#[test]
fn handles_states_that_stand_still() {
    for levels in [[7.0, -4.0, 0.0, 0.0], [7.0, 0.0, 1e-14, 2.0]] {
        let case = Case::four_states(levels);
        let simulated = case.simulate(Method::Potentials, 5e3, 32);
        assert_agree(&simulated, &case.exact());
        assert!(simulated.slope("cost", "xh").unwrap().std_error().unwrap() < 0.5);
    }
}

#[test]
fn handles_stops_on_the_far_limits() {
    let case = Case::two_states().set("xl", 10.0).set("xh", 0.0);
    assert_agree(&case.simulate(Method::Potentials, 5e4, 32), &case.exact());
}

#[test]
fn one_parameter_can_stand_in_several_places() {
    let system =
        Case::two_states().system.stop_low("x").stop_high("x").push_low(["q", "x"]).push_high("q");
    let case = Case { system, parameters: Parameters::new().with("x", 5.0).with("q", 4.0) };
    assert_agree(&case.simulate(Method::Potentials, 5e4, 32), &case.exact());
}

#[test]
fn limits_have_slopes_wherever_they_and_the_stops_lie() {
    for (drift, [a, b], [xl, xh]) in [
        ([3.0, -2.0], [0.0, 10.0], [4.0, 8.0]),
        ([3.0, -2.0], [1000.0, 1010.0], [1004.0, 1008.0]),
        ([3.0, -2.0], [0.0, 10.0], [5.0, 5.0]),
        ([3.0, -2.0], [0.0, 10.0], [10.0, 0.0]),
        ([3.0, 1.0], [0.0, 10.0], [8.0, 2.0]),
        ([5.0, -5.0], [-100.0, 100.0], [-20.0, 20.0]),
    ] {
        let case = Case::new(Process::markov(drift, PAPER_GENERATOR), [a, b], [xl, xh, 9.0, 9.0])
            .with(|system| system.x_min("a").x_max("b"), &[("a", a), ("b", b)]);
        let simulated = case.simulate(Method::Potentials, 1e5, 32);
        assert_agree(&simulated, &case.exact());
        let error = |name| simulated.slope("cost", name).unwrap().std_error().unwrap();
        assert!(error("a").max(error("b")) < 0.04 * slope(&simulated, "b"));
    }
}

#[test]
fn drift_levels_fall_back_on_differences() {
    let drift = Process::markov(["r".into(), Number::Fixed(-2.0)], PAPER_GENERATOR);
    let case = Case::two_states()
        .with(|system| system.drift(drift).x_max("b"), &[("b", 10.0), ("r", 3.0)]);
    let simulated = case.simulate(Method::Potentials, 2e4, 32);
    assert_agree(&simulated, &case.exact());
    assert!(simulated.difference_step("r").is_some());
    assert!(simulated.difference_step("b").or(simulated.difference_step("xh")).is_none());

    let online = case.study(&case.model(Method::Potentials)).path().unwrap().advance(1.0);
    assert!(matches!(online, Err(Error::Input { fault: Fault::NotOnline, .. })));
}

/// The share of 95 % intervals that hold the exact slope, over many seeds.
fn coverage(case: &Case, configure: impl Fn(Study) -> Study) -> f64 {
    let (model, exact) = (case.model(Method::Potentials), case.exact());
    let covered = (0..200).map(|seed| {
        let summary = configure(case.study(&model).seed(seed)).estimate().unwrap();
        SETTINGS
            .iter()
            .filter(|name| summary.slope("cost", name).unwrap().covers(slope(&exact, name)))
            .count()
    });
    covered.sum::<usize>() as f64 / 800.0
}

#[test]
fn intervals_are_honest_over_replications_and_along_one_path() {
    let case = Case::two_states();
    let replicated = coverage(&case, |study| study.horizon(1000.0).replications(20));
    let batched = coverage(&case, |study| study.horizon(2e4).replications(1).batches(20));
    for share in [replicated, batched] {
        assert!((0.92..0.98).contains(&share), "{share}");
    }
}

#[test]
fn a_warm_up_removes_the_bias_of_short_paths() {
    let case = Case::two_states();
    let model = case.model(Method::Potentials);
    let study = case.study(&model).warm_up(40.0).horizon(60.0).replications(50_000);
    let warm = study.estimate().unwrap();
    assert_agree(&warm, &case.exact());
    assert!(!warns_of_few(&warm, "on a path"));
    let cold = study.warm_up(0.1).replications(100).estimate().unwrap();
    assert!(warns_of_few(&cold, "on a path"));
}

#[test]
fn warns_of_too_few_stops() {
    let short = Case::paper().simulate(Method::Potentials, 1000.0, 10);
    assert!(warns_of_few(&short, "on a path"));
    assert!(warns_of_few(&Case::paper().simulate(Method::Potentials, 1.0, 2), "on a path"));

    let one_sided = Case::paper().with(|system| system.x_min(-1000.0), &[]).simulate(
        Method::Potentials,
        1e4,
        10,
    );
    assert!(warns_of_few(&one_sided, "low control") && !warns_of_few(&one_sided, "high control"));
}

#[test]
fn short_online_stretches_average_to_the_gradient() {
    let case = Case::two_states();
    let model = case.model(Method::Potentials);
    let mut path = case.study(&model).path().unwrap();
    // Each stretch has about four stops, far too few for potentials of its own.
    let slopes = (1..=20_000).map(|stretch| {
        path.set("xh", 8.0 + 1e-9 * f64::from(stretch)).unwrap();
        slope(&path.advance(20.0 * f64::from(stretch)).unwrap(), "xh")
    });
    let mean = slopes.sum::<f64>() / 20_000.0;
    approx::assert_relative_eq!(mean, slope(&case.exact(), "xh"), max_relative = 0.03);
}
