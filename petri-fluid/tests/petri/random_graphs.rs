//! The dynamics and all the sweeps, on seeded random graphs.

use approx::assert_abs_diff_eq;
use petri_fluid::{Distribution, Gradient, Method, Model, Net, Parameters, Phase, Process, Study};
use proptest::prelude::*;

use crate::graphs::{HORIZON, graphs};
use crate::{has_tie, seeded, slope, value};

/// A cost with a different weight on every metric.
pub(crate) fn study<'a>(net: &'a Net, parameters: &Parameters) -> Study<'a> {
    let metrics = net.signature().metrics().iter().zip(1..);
    let study = Study::new(net, parameters).horizon(HORIZON).replications(1);
    metrics.fold(study, |study, (metric, index)| study.cost(metric, f64::from(index).sin()))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn values_match_a_plain_simulation(graph in prop_oneof![graphs(false), graphs(true)]) {
        let (net, parameters) = graph.net(Method::Best);
        let summary = study(&net, &parameters).gradient(Gradient::None).estimate().unwrap();
        for (metric, expected) in summary.metrics().zip(graph.simulate()) {
            assert_abs_diff_eq!(value(&summary, metric), expected, epsilon = 1e-9);
        }
    }

    #[test]
    fn every_sweep_matches_small_differences(graph in graphs(false)) {
        let (net, parameters) = graph.net(Method::Forward);
        let forward = study(&net, &parameters).estimate().unwrap();
        let backward = study(&graph.net(Method::Backward).0, &parameters).estimate().unwrap();
        let differences = (parameters.iter())
            .fold(study(&net, &parameters), |study, (name, _)| study.difference_step(name, 1e-7))
            .gradient(Gradient::Differences).estimate().unwrap();
        prop_assert!(!has_tie(&forward), "{:?}", forward.warnings());

        for (name, _) in parameters.iter() {
            let (builder, one) = graph.builder(|other| other == name);
            let alone = study(&builder.build().unwrap(), &one).estimate().unwrap();
            for metric in forward.metrics() {
                let expected = slope(&forward, metric, name);
                assert_abs_diff_eq!(slope(&differences, metric, name), expected, epsilon = 1e-5);
                assert_abs_diff_eq!(slope(&alone, metric, name), expected, epsilon = 1e-10);
            }
            assert_abs_diff_eq!(slope(&backward, "cost", name), slope(&forward, "cost", name), epsilon = 1e-10);
        }
    }

    #[test]
    fn stretches_add_up_to_the_whole_path(graph in graphs(false)) {
        for method in [Method::Forward, Method::Backward] {
            let (net, parameters) = graph.net(method);
            let whole = study(&net, &parameters).estimate().unwrap();
            let parts = study(&net, &parameters).batches(7).estimate().unwrap();
            assert_abs_diff_eq!(value(&parts, "cost"), value(&whole, "cost"), epsilon = 1e-10);
            for (name, _) in parameters.iter() {
                assert_abs_diff_eq!(slope(&parts, "cost", name), slope(&whole, "cost", name), epsilon = 1e-10);
            }
        }
    }

    #[test]
    fn circuits_keep_their_fluid_and_no_marking_is_negative(graph in prop_oneof![graphs(false), graphs(true)]) {
        let (net, parameters) = graph.net(Method::Best);
        let trace = study(&net, &parameters).trace(10_000).unwrap();
        for point in 0..trace.series()[0].points.len() {
            let markings: Vec<_> = trace.series().iter().map(|series| series.points[point].value).collect();
            prop_assert!(markings.iter().all(|&marking| marking >= 0.0));
            // Every circuit keeps its sum if and only if none has a gain below zero, either way round.
            let mut least = vec![0.0_f64; graph.rates.len()];
            for _ in 0..100 {
                for (&(from, to, initial), marking) in graph.places.iter().zip(&markings) {
                    least[to] = least[to].min(least[from] + (marking - initial) + 1e-11);
                    least[from] = least[from].min(least[to] - (marking - initial) + 1e-11);
                }
            }
            for (&(from, to, initial), marking) in graph.places.iter().zip(&markings) {
                assert_abs_diff_eq!(least[to] - least[from], marking - initial, epsilon = 1e-10);
            }
        }
    }
}

/// Long enough for the tape to be pruned many times, with parameters in the laws of both levels
/// and durations.
#[test]
fn the_sweeps_agree_on_a_long_random_path() {
    let rate = |level: Distribution, up: Distribution| {
        Process::cycle([Phase::new(level, up), Phase::new(0.0, Distribution::gamma(2.0, 0.5))])
    };
    let builder = Net::builder()
        .transition(
            "fork",
            rate(Distribution::uniform("low", "high"), Distribution::exponential("up")),
        )
        .transition("left", rate("high".into(), Distribution::weibull("shape", 5.0)))
        .transition("right", Process::markov(["low", "high"], [[-1.0, 1.0], [0.5, -0.5]]))
        .transition("join", rate(2.3.into(), Distribution::lognormal(1.0, "low")))
        .place("a", "fork", "left", 0.0)
        .place("b", "fork", "right", "stock")
        .place("c", "left", "join", 0.0)
        .place("d", "right", "join", 0.0)
        .place("cards", "join", "fork", "cards");
    let values =
        [("low", 0.6), ("high", 1.9), ("up", 4.0), ("shape", 1.5), ("stock", 0.77), ("cards", 3.1)];
    let parameters =
        values.iter().fold(Parameters::new(), |all, &(name, value)| all.with(name, value));
    let run = |method, horizon, gradient| {
        let net = builder.clone().estimator(method).build().unwrap();
        let steps = values
            .iter()
            .fold(study(&net, &parameters), |study, (name, _)| study.difference_step(*name, 1e-9));
        steps.horizon(horizon).gradient(gradient).estimate().unwrap()
    };

    let (forward, backward) =
        (run(Method::Forward, 5e4, Gradient::Model), run(Method::Backward, 5e4, Gradient::Model));
    let (short, differences) =
        (run(Method::Ipa, 200.0, Gradient::Model), run(Method::Ipa, 200.0, Gradient::Differences));
    assert!(forward.events() > 100_000);
    for (name, _) in values {
        assert_abs_diff_eq!(
            slope(&forward, "cost", name),
            slope(&backward, "cost", name),
            epsilon = 1e-6
        );
        // The two rates that share `high` tie, but move together.
        assert_abs_diff_eq!(
            slope(&short, "cost", name),
            slope(&differences, "cost", name),
            epsilon = 1e-3
        );
    }
    assert!(!has_tie(&forward));
}
