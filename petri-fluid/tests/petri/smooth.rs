//! Nets on the general engine: with smooth rates, and beside the closed form.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use petri_fluid::{
    Distribution, Method, Model, Net, NetBuilder, Parameters, Phase, Process, Study,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::graphs::{Graph, HORIZON, graphs};
use crate::{has_tie, seeded, slope, value};

/// Runs a net in closed form, and then on the engine by giving it a sine that touches nothing.
fn compare_with_engine(builder: NetBuilder, parameters: &Parameters, horizon: f64) {
    let closed = builder.clone().estimator(Method::Forward).build().unwrap();
    let smooth = builder
        .transition("wave", Process::sine(1.0, 1.0, 50.0))
        .estimator(Method::Ipa)
        .build()
        .unwrap();
    let run =
        |net| Study::new(net, parameters).horizon(horizon).replications(2).estimate().unwrap();
    let (expected, found) = (run(&closed), run(&smooth));
    assert_eq!(has_tie(&found), has_tie(&expected), "{:?}", found.warnings());
    for metric in closed.signature().metrics() {
        assert_abs_diff_eq!(value(&found, metric), value(&expected, metric), epsilon = 1e-8);
        for (name, _) in parameters.iter() {
            assert_abs_diff_eq!(
                slope(&found, metric, name),
                slope(&expected, metric, name),
                epsilon = 1e-7
            );
        }
    }
}

/// The workload of each place by the min-plus recursion on a grid, for rates that are
/// `[mean, amplitude, period]`.
fn on_a_grid(waves: &[[f64; 3]], places: &[(usize, usize, f64)]) -> Vec<f64> {
    const STEPS: u32 = 24_000;
    let step = HORIZON / f64::from(STEPS);
    let (mut fired, mut workloads) = (vec![0.0_f64; waves.len()], vec![0.0; places.len()]);
    for index in 1..=STEPS {
        let time = (f64::from(index) - 0.5) * step;
        for (fired, [mean, amplitude, period]) in fired.iter_mut().zip(waves) {
            *fired += step * (mean + amplitude * (TAU * time / period).sin());
        }
        for &(from, to, marking) in places.iter().cycle().take(places.len() * waves.len()) {
            fired[to] = fired[to].min(fired[from] + marking);
        }
        let weight = if index == STEPS { 0.5 } else { 1.0 };
        for (workload, &(from, to, marking)) in workloads.iter_mut().zip(places) {
            *workload += weight * (fired[from] - fired[to]) / f64::from(STEPS);
            *workload += marking / f64::from(STEPS);
        }
    }
    workloads
}

fn wavy_net(waves: &[[f64; 3]], graph: &Graph) -> (Net, Parameters) {
    let (mut builder, mut parameters) = (Net::builder(), Parameters::new());
    for (t, &[mean, amplitude, period]) in waves.iter().enumerate() {
        let names = ["mean", "amplitude", "period"].map(|part| format!("{part}{t}"));
        builder =
            builder.transition(format!("t{t}"), Process::sine(&names[0], &names[1], &names[2]));
        parameters =
            parameters.with(&names[0], mean).with(&names[1], amplitude).with(&names[2], period);
    }
    for (p, &(from, to, marking)) in graph.places.iter().enumerate() {
        builder = builder.place(format!("p{p}"), format!("t{from}"), format!("t{to}"), marking);
    }
    (builder.build().unwrap(), parameters)
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn the_engine_agrees_with_the_closed_form(graph in graphs(false)) {
        let (builder, parameters) = graph.builder(|_| true);
        compare_with_engine(builder, &parameters, HORIZON);
    }

    #[test]
    fn sines_match_a_fine_grid(graph in graphs(false), waves in vec([1.0..2.0, -1.0..1.0, 2.0..9.0], 6)) {
        let waves = &waves[..graph.rates.len()];
        let (net, parameters) = wavy_net(waves, &graph);
        let summary = Study::new(&net, &parameters).horizon(HORIZON).estimate().unwrap();
        prop_assert_eq!(summary.warnings(), []);
        let total = |waves: &[[f64; 3]]| on_a_grid(waves, &graph.places).iter().sum::<f64>();
        assert_abs_diff_eq!(value(&summary, "workload"), total(waves), epsilon = 1e-4);
        for (part, name) in ["mean0", "amplitude0", "period0"].into_iter().enumerate() {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = waves.to_vec();
                moved[0][part] += step;
                total(&moved)
            });
            assert_abs_diff_eq!(slope(&summary, "workload", name), (above - below) / 2e-5, epsilon = 2e-2);
        }
    }

    /// Equal waves, waves that touch, and waves that cross at time zero.
    #[test]
    fn sines_that_tie_match_a_fine_grid(graph in graphs(true), waves in vec([1..3, -1..2, 2..5], 6)) {
        let waves: Vec<_> = waves[..graph.rates.len()].iter().map(|wave| wave.map(f64::from)).collect();
        let (net, parameters) = wavy_net(&waves, &graph);
        let summary = Study::new(&net, &parameters).horizon(HORIZON).estimate().unwrap();
        for (place, expected) in on_a_grid(&waves, &graph.places).into_iter().enumerate() {
            assert_abs_diff_eq!(value(&summary, &format!("workload.p{place}")), expected, epsilon = 1e-4);
        }
    }
}

#[test]
fn the_engine_follows_the_same_random_path() {
    let rate = |speed: &str| {
        let (up, down) = (Distribution::exponential("up"), Distribution::uniform(0.5, 2.0));
        Process::cycle([Phase::new(speed, up), Phase::new(0.0, down)])
    };
    let builder = (Net::builder().transition("a", rate("first")).transition("b", rate("second")))
        .place("parts", "a", "b", 0.0)
        .place("space", "b", "a", "size");
    let parameters =
        Parameters::new().with("first", 1.2).with("second", 1.0).with("up", 5.0).with("size", 2.0);
    compare_with_engine(builder, &parameters, 500.0);
}

#[test]
fn equal_waves_at_an_empty_place_are_a_tie() {
    let wave = |mean: &str| Process::sine(mean, 0.5, 3.0);
    let run = |second, parameters: Parameters| {
        let net = Net::builder()
            .transition("a", wave("mean"))
            .transition("b", wave(second))
            .place("p", "a", "b", 0.0);
        Study::new(&net.build().unwrap(), &parameters.with("mean", 1.0))
            .horizon(10.0)
            .estimate()
            .unwrap()
    };
    assert!(has_tie(&run("other", Parameters::new().with("other", 1.0))));
    assert!(!has_tie(&run("mean", Parameters::new())));
}

/// The sink takes 1 while the source, at 1 + sin(t / time), runs ahead and falls back.
#[test]
fn a_wave_into_default_rates_in_any_units() {
    for (time, amount) in [(1.0, 1.0), (1e6, 1.0), (1e-6, 1e6), (1.0, 1e-9)] {
        let rate = amount / time;
        let net = Net::builder()
            .transition("source", Process::sine(rate, "swing", TAU * time))
            .default_transition("middle")
            .default_transition("sink")
            .default_rate(rate)
            .place("first", "source", "middle", 0.5 * amount)
            .place("second", "middle", "sink", 0.0);
        let (net, parameters) = (net.build().unwrap(), Parameters::new().with("swing", rate));
        let summary = Study::new(&net, &parameters).horizon(3.0 * TAU * time).estimate().unwrap();
        assert_abs_diff_eq!(value(&summary, "workload") / amount, 1.5, epsilon = 1e-7);
        assert_abs_diff_eq!(slope(&summary, "workload", "swing") / time, 1.0, epsilon = 1e-7);
    }
}
