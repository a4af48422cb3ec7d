//! Where IPA is biased, the default must be right and plain IPA must say so.

use switched_delay::{
    Distribution, Gradient, Method, Model, Parameters, Process, Study, Summary,
    SwitchedDelayBuilder, Warning,
};

use crate::{alternating, assert_covers, system};

fn study(model: &dyn Model) -> Study<'_> {
    Study::new(model, &Parameters::new().with("theta", 2.0)).horizon(20.0).replications(40_000)
}

#[test]
fn the_default_is_right_where_the_drift_reverses() {
    let builder = system().input(alternating([1.5, -0.3]));
    let summary = study(&builder.build().unwrap()).estimate().unwrap();
    assert_covers(summary.slope("distance", "theta").unwrap(), -0.4662, 0.004);
    assert!(summary.difference_step("theta").is_some());
    assert!(!summary.warnings().iter().any(|warning| matches!(warning, Warning::Biased { .. })));

    let plain = study(&builder.estimator(Method::Ipa).build().unwrap()).estimate().unwrap();
    assert_covers(plain.slope("distance", "theta").unwrap(), -0.175, 0.004);
    assert!(matches!(plain.warnings(), [Warning::Biased { .. }, ..]));
}

/// Whether IPA is more than four standard errors from wide differences, in any metric.
fn is_biased(builder: &SwitchedDelayBuilder) -> bool {
    let model = builder.clone().estimator(Method::Ipa).build().unwrap();
    let [ipa, truth] = [Gradient::Model, Gradient::Differences]
        .map(|gradient| study(&model).gradient(gradient).estimate().unwrap());
    ["distance", "unsafe"].into_iter().any(|metric| {
        let [ipa, truth] = [&ipa, &truth].map(|summary| summary.slope(metric, "theta").unwrap());
        (ipa.mean() - truth.mean()).abs()
            > 4.0 * ipa.std_error().unwrap().hypot(truth.std_error().unwrap())
    })
}

#[test]
fn differences_are_taken_just_where_ipa_is_measurably_biased() {
    let late = || Distribution::exponential(2.0);
    let regimes = [
        (false, system().input(alternating([1.5, 0.5]))),
        (false, system().growth(0.4).input(alternating([1.5, -0.5])).hold_at_zero(true)),
        (false, system().growth(-0.4).delay(late())),
        // The drift would reverse at the safety level, but only a long delay gets there.
        (false, system().growth(-0.4).input(alternating([2.0, 1.0]))),
        (true, system().growth(-0.4).input(alternating([2.0, 0.9])).delay(6.0)),
        (true, system().input(alternating([1.5, 0.0]))),
        (true, system().growth(-0.4).input(alternating([2.0, 0.3]))),
        (true, system().input(alternating([4.5, 1.0]))),
        (true, system().input(Process::pulse(1.5, 2.0, 1.1)).delay(late())),
    ];
    for (index, (expected, builder)) in regimes.into_iter().enumerate() {
        assert_eq!(
            builder.build().unwrap().needs_differences(0, &[2.0], 0.0),
            expected,
            "regime {index}"
        );
        assert_eq!(is_biased(&builder), expected, "regime {index}");
    }
}

#[test]
fn the_rule_looks_at_each_limit_and_each_parameter() {
    let differenced = |builder: SwitchedDelayBuilder| {
        let model = builder.safety("b").target("c").build().unwrap();
        [0, 1, 2].map(|parameter| model.needs_differences(parameter, &[2.0, 3.0, 4.0], 0.0))
    };
    let wave =
        |mean| system().input(Process::sine(mean, 0.6, 5.0)).delay(Distribution::exponential(1.0));
    assert_eq!(differenced(wave(1.0)), [false; 3]);
    assert_eq!(differenced(wave(1.0).growth(-0.15)), [true, true, false]);
    assert_eq!(differenced(wave(0.1).growth(0.2)), [true, false, false]);
    assert_eq!(differenced(wave(2.5)), [true, true, false]);
}

#[test]
fn without_randomness_the_derivative_is_exact_but_the_jumps_are_mentioned() {
    let model = system().input(Process::sine(0.4, 0.6, 5.0)).build().unwrap();
    let summary = study(&model).estimate().unwrap();
    let differences = study(&model).gradient(Gradient::Differences).estimate().unwrap();
    assert_covers(
        summary.slope("distance", "theta").unwrap(),
        differences.slope("distance", "theta").unwrap().mean(),
        1e-4,
    );
    assert!(summary.difference_step("theta").is_none());
    assert!(matches!(summary.warnings(), [Warning::Assumption { .. }]));
}

#[test]
fn where_differences_are_sharper_the_default_takes_them_and_ipa_warns() {
    let regimes = [
        (false, system().delay(Distribution::exponential(1.0)), 400.0),
        (false, system().input(alternating([1.5, 0.5])), 20.0),
        (false, system().input(alternating([1.1, 0.9])), 200.0),
        (true, system().input(alternating([1.5, 0.5])), 100.0),
        (true, system().growth(1.0).input(alternating([1.5, -1.0])).hold_at_zero(true), 30.0),
    ];
    for (index, (expected, builder, horizon)) in regimes.into_iter().enumerate() {
        let best = builder.clone().target("target").build().unwrap();
        let both = Parameters::new().with("theta", 2.0).with("target", 4.0);
        let best = Study::new(&best, &both).horizon(horizon).estimate().unwrap();
        assert_eq!(best.difference_step("theta").is_some(), expected, "regime {index}");
        assert!(best.difference_step("target").is_none() && !warns_of_scatter(&best));

        let model = builder.estimator(Method::Ipa).build().unwrap();
        let study = study(&model).horizon(horizon).replications(2000);
        let [ipa, differences] = [Gradient::Model, Gradient::Differences]
            .map(|gradient| study.clone().gradient(gradient).estimate().unwrap());
        assert_eq!(warns_of_scatter(&ipa), expected, "regime {index}");
        assert!(!warns_of_scatter(&differences));
        let [wide, narrow] = [ipa, differences]
            .map(|summary| summary.slope("distance", "theta").unwrap().std_error().unwrap());
        assert!(!expected || wide > 5.0 * narrow, "regime {index}: {wide} and {narrow}");
    }
}

#[test]
fn new_values_start_the_scatter_afresh() {
    let model = system().input(alternating([1.5, 0.5])).build().unwrap();
    let mut path = study(&model).path().unwrap();
    assert!(!warns_of_scatter(&path.advance(25.0).unwrap()));
    path.set("theta", 2.1).unwrap();
    assert!(!warns_of_scatter(&path.advance(50.0).unwrap()));
    assert!(warns_of_scatter(&path.advance(75.0).unwrap()));
}

fn warns_of_scatter(summary: &Summary) -> bool {
    summary.warnings().iter().any(|warning| warning.to_string().contains("magnify"))
}
