//! Single paths of random systems, with every number a parameter.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use switched_delay::{
    Distribution, Gradient, Method, Model, Parameters, Phase, Process, Study, Summary,
    SwitchedDelay,
};

use crate::METRICS;

#[derive(Debug, Clone)]
struct Case {
    model: SwitchedDelay,
    parameters: Parameters,
    seed: u64,
    /// A smooth input has no closed form, so the model itself runs on the engine.
    is_smooth: bool,
}

impl Case {
    fn study<'a>(&self, form: &'a dyn Model) -> Study<'a> {
        Study::new(form, &self.parameters).horizon(12.0).replications(1).seed(self.seed)
    }
}

fn cases() -> impl Strategy<Value = Case> {
    let growth = prop_oneof![Just(0.0), -0.5..0.3, -1e-6..1e-6];
    let plant = (growth, 1.5..4.0, 0.3..2.0, 2.01..3.0, 0.2..2.0);
    let input = (0..5, 1.0..2.5, -2.0..1.0, 0.5..2.0);
    (plant, input, any::<(bool, u64)>()).prop_map(
        |((a, u, theta, b, wait), (kind, high, low, span), (hold, seed))| {
            let (input, delay) = match kind {
                0 => (
                    Process::markov(["high", "low"], [[-0.6, 0.6], [1.0, -1.0]]),
                    Distribution::uniform("wait", 2.0),
                ),
                1 => (Process::pulse("high", 2.5, "span"), Distribution::exponential("wait")),
                2 => (
                    Process::trace(
                        [0.into(), "span".into(), switched_delay::Number::from(3)],
                        ["high", "low", "high"],
                    ),
                    "wait".into(),
                ),
                3 => (Process::sine("high", "low", "span"), Distribution::weibull(2.0, "wait")),
                _ => {
                    let on = Phase::new(
                        Distribution::uniform(1.0, "high"),
                        Distribution::exponential("span"),
                    );
                    (
                        Process::cycle([on, Phase::new("low", "wait")]),
                        Distribution::gamma("span", "wait"),
                    )
                }
            };
            let plant = SwitchedDelay::builder()
                .growth("a")
                .retreat("u")
                .threshold("theta")
                .safety("b")
                .target("c");
            let model = plant
                .input(input)
                .delay(delay)
                .hold_at_zero(hold)
                .estimator(Method::Ipa)
                .build()
                .unwrap();
            let values = [
                ("a", a),
                ("u", u),
                ("theta", theta),
                ("b", b),
                ("c", 4.0),
                ("wait", wait),
                ("high", high),
                ("low", low),
                ("span", span),
            ];
            let used = values
                .into_iter()
                .filter(|(name, _)| model.signature().parameter_index(name).is_some());
            let parameters =
                used.fold(Parameters::new(), |all, (name, value)| all.with(name, value));
            Case { model, parameters, seed, is_smooth: kind == 3 }
        },
    )
}

fn assert_same(case: &Case, one: &Summary, other: &Summary, tolerance: f64) {
    for metric in METRICS {
        let slopes = case
            .parameters
            .iter()
            .map(|(name, _)| (name, [one, other].map(|summary| summary.slope(metric, name))));
        for (name, pair) in
            slopes.chain([("value", [one, other].map(|summary| summary.value(metric)))])
        {
            let [one, other] = pair.map(|found| found.unwrap().mean());
            assert!(
                (one - other).abs() <= tolerance * (1.0 + one.abs()),
                "{metric}, {name}: {one} and {other}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_closed_form_agrees_with_the_engine(case in cases()) {
        let engine = case.model.automaton().tolerance(1e-12).unwrap();
        let tolerance = if case.is_smooth { 1e-5 } else { 1e-8 };
        let [closed, general] = [&case.model as &dyn Model, &engine].map(|form| case.study(form).estimate());
        assert_same(&case, &closed.unwrap(), &general.unwrap(), tolerance);
    }

    #[test]
    fn both_forms_follow_a_change_of_parameters_alike(case in cases(), theta in 0.3..2.0, b in 2.01..3.0) {
        let engine = case.model.automaton().tolerance(1e-12).unwrap();
        let [closed, general] = [&case.model as &dyn Model, &engine].map(|form| {
            let mut path = case.study(form).path().unwrap();
            path.advance(3.3).unwrap();
            path.advance(5.1).unwrap();
            path.set("theta", theta).and(path.set("b", b)).unwrap();
            path.advance(11.0).unwrap()
        });
        assert_same(&case, &closed, &general, 1e-5);
    }

    #[test]
    fn derivatives_equal_small_differences_on_the_same_path(case in cases()) {
        let engine = case.model.automaton().tolerance(1e-13).unwrap();
        let study = case.study(if case.is_smooth { &engine } else { &case.model });
        let mut differences = study.clone().gradient(Gradient::Differences);
        for (name, _) in case.parameters.iter() {
            differences = differences.difference_step(name, 1e-7);
        }
        assert_same(&case, &study.estimate().unwrap(), &differences.estimate().unwrap(), 1e-4);
    }
}
