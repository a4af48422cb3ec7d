//! Equal speeds, equal buffers, and events that coincide.

use approx::assert_abs_diff_eq;
use petri_fluid::{
    Gradient, Machine, Method, Model, Net, Number, Parameters, Process, Study, Summary,
    TransferLine,
};
use proptest::prelude::*;

use crate::graphs::{HORIZON, graphs};
use crate::{has_tie, seeded, slope, value};

const STEP: f64 = 1e-7;

/// The values one step below, at, and one step above a parameter's value.
fn around(study: &Study, parameters: &Parameters, name: &str) -> [Summary; 3] {
    [-STEP, 0.0, STEP].map(|step| {
        let mut moved = parameters.clone();
        moved.set(name, parameters.get(name).unwrap() + step).unwrap();
        study.clone().parameters(&moved).gradient(Gradient::None).estimate().unwrap()
    })
}

fn sides(values: &[Summary; 3], metric: &str) -> [f64; 2] {
    let [below, at, above] = values.each_ref().map(|summary| value(summary, metric));
    let (left, right) = ((at - below) / STEP, (above - at) / STEP);
    [left.min(right), left.max(right)]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn throughputs_slope_lies_between_its_sides_and_a_gap_is_reported(graph in graphs(true)) {
        let (net, parameters) = graph.net(Method::Forward);
        let study = Study::new(&net, &parameters).horizon(HORIZON);
        let together = study.estimate().unwrap();
        for (name, _) in parameters.iter() {
            let (builder, one) = graph.builder(|other| other == name);
            let alone = Study::new(&builder.build().unwrap(), &one).horizon(HORIZON).estimate().unwrap();
            let values = around(&study, &parameters, name);
            for metric in net.signature().metrics() {
                let [low, high] = sides(&values, metric);
                for summary in [&together, &alone] {
                    let found = slope(summary, metric, name);
                    // Throughput is concave in levels and markings. In a switching time it is not,
                    // and where several ties meet only the warning is promised.
                    let is_bounded = !name.starts_with('z');
                    if metric.starts_with("throughput") && is_bounded || !has_tie(summary) {
                        prop_assert!(low - 1e-5 < found && found < high + 1e-5, "{metric} in {name}: {found} is not in {low}..{high}");
                    }
                    prop_assert!(high - low < 1e-5 || has_tie(summary), "{metric} in {name}: {low}..{high}");
                }
            }
        }
    }
}

fn equal_line(speeds: [Number; 4], buffers: [Number; 3]) -> TransferLine {
    let machines = speeds.map(|speed| Machine::new(speed).mean_up(8.0).mean_down(3.0));
    TransferLine::builder().machines(machines).buffers(buffers).build().unwrap()
}

#[test]
fn equal_machines_and_buffers_tie_when_they_move_apart() {
    let line =
        equal_line(["v0", "v1", "v2", "v3"].map(Into::into), ["b0", "b1", "b2"].map(Into::into));
    let names = line.signature().parameters();
    let parameters = names.iter().fold(Parameters::new(), |all, name| all.with(name, 1.3));
    let study = Study::new(&line, &parameters).horizon(500.0).replications(4);
    let summary = study.estimate().unwrap();
    assert!(has_tie(&summary));
    for name in names {
        let [low, high] = sides(&around(&study, &parameters, name), "throughput");
        let found = slope(&summary, "throughput", name);
        assert!(name.starts_with('b') || high - low > 1e-3, "{name} has no kink");
        assert!(
            low - 1e-5 < found && found < high + 1e-5,
            "{name}: {found} is not in {low}..{high}"
        );
    }
}

#[test]
fn equal_buffers_alone_are_reported() {
    let line = equal_line(
        [1.into(), 1.into(), 1.into(), 1.into()],
        ["size".into(), 1.3.into(), 1.3.into()],
    );
    let study = |size| {
        Study::new(&line, &Parameters::new().with("size", size)).horizon(2e3).replications(2)
    };
    assert!(has_tie(&study(1.3).estimate().unwrap()));
    assert!(!has_tie(&study(1.37).estimate().unwrap()));
}

#[test]
fn equal_machines_and_buffers_that_move_together_do_not_tie() {
    let line = equal_line(["v"; 4].map(Into::into), ["b"; 3].map(Into::into));
    let parameters = Parameters::new().with("v", 1.3).with("b", 2.1);
    let study = Study::new(&line, &parameters).horizon(5e3).replications(4);
    let summary = study.estimate().unwrap();
    assert!(!has_tie(&summary), "{:?}", summary.warnings());
    for (name, metric) in
        [("v", "throughput"), ("v", "workload"), ("b", "throughput"), ("b", "workload")]
    {
        for side in sides(&around(&study, &parameters, name), metric) {
            assert_abs_diff_eq!(slope(&summary, metric, name), side, epsilon = 1e-4);
        }
    }
}

fn ring(fluid: f64) -> Net {
    Net::builder()
        .default_rate(Process::markov([1.1, 0.0], [[-0.3, 0.3], [0.9, -0.9]]))
        .default_transition("a")
        .default_transition("b")
        .default_transition("c")
        .place("ab", "a", "b", fluid)
        .place("bc", "b", "c", 0.0)
        .place("ca", "c", "a", 0.0)
        .build()
        .unwrap()
}

#[test]
fn a_circuit_does_not_drift_over_a_million_events() {
    let net = ring(0.7);
    let study = Study::new(&net, &Parameters::new()).warm_up(9e5).horizon(1e6).replications(1);
    assert_abs_diff_eq!(value(&study.estimate().unwrap(), "workload"), 0.7, epsilon = 1e-11);
}

#[test]
fn a_circuit_with_less_fluid_than_the_clock_resolves_keeps_running() {
    for fluid in [1e-13, 1e-300] {
        let net = ring(fluid);
        let summary =
            Study::new(&net, &Parameters::new()).horizon(2e4).replications(4).estimate().unwrap();
        // It runs whenever all three are up.
        assert_abs_diff_eq!(
            value(&summary, "throughput.a"),
            1.1 * 0.75_f64.powi(3),
            epsilon = 0.01
        );
    }
}

/// The slopes of one side, from a speed that is barely off the tie.
fn beside(study: &Study, parameters: &Parameters, name: &str, step: f64) -> Summary {
    let mut moved = parameters.clone();
    moved.set(name, parameters.get(name).unwrap() + step).unwrap();
    study.clone().parameters(&moved).estimate().unwrap()
}

#[test]
fn a_speed_that_equals_the_others_has_the_mean_of_its_sides() {
    for (speeds, method) in [
        (["v".into(), 1.into(), 1.into(), 1.into()], Method::Best),
        ([1.into(), "v".into(), 1.into(), 1.into()], Method::Backward),
        (["v".into(), "v".into(), 1.into(), "v".into()], Method::Forward),
    ] {
        let machines = speeds.map(|speed: Number| Machine::new(speed).mean_up(10.0).mean_down(2.0));
        let line = TransferLine::builder().machines(machines).buffers([3.0, 2.3, 4.1]);
        let (line, parameters) =
            (line.estimator(method).build().unwrap(), Parameters::new().with("v", 1.0));
        let study = Study::new(&line, &parameters).horizon(2e4).replications(8);
        let summary = study.estimate().unwrap();
        assert!(has_tie(&summary));
        let sides = [-1e-6, 1e-6].map(|step| beside(&study, &parameters, "v", step));
        for (metric, epsilon) in [("throughput", 0.01), ("workload", 0.3)] {
            let [left, right] = sides.each_ref().map(|side| slope(side, metric, "v"));
            assert_abs_diff_eq!(
                slope(&summary, metric, "v"),
                0.5 * (left + right),
                epsilon = epsilon
            );
        }
    }
}

#[test]
fn without_randomness_equal_speeds_have_the_slopes_from_the_right() {
    let machine = |speed: Number, up: f64, down: f64| Machine::new(speed).up(up).down(down);
    for speeds in [["v".into(), 1.into()], [1.into(), "v".into()]] {
        let [first, second]: [Number; 2] = speeds;
        let machines = [machine(first, 10.13, 2.71), machine(second, 7.37, 1.93)];
        let line = TransferLine::builder().machines(machines).buffer(1.17).build().unwrap();
        let parameters = Parameters::new().with("v", 1.0);
        let study = Study::new(&line, &parameters).horizon(500.0);
        let (summary, right) = (study.estimate().unwrap(), beside(&study, &parameters, "v", 1e-8));
        assert!(has_tie(&summary));
        for metric in ["throughput", "workload"] {
            assert_abs_diff_eq!(
                slope(&summary, metric, "v"),
                slope(&right, metric, "v"),
                epsilon = 1e-5
            );
        }
    }
}

#[test]
fn a_rate_of_zero_that_ties_has_the_slope_from_above() {
    let net = Net::builder().transition("source", 0.0).transition("sink", "v");
    let net = net.transition("noise", Process::markov([1.0, 0.0], [[-1.0, 1.0], [1.0, -1.0]]));
    let net = net.place("stock", "source", "sink", 0.0).build().unwrap();
    let summary =
        Study::new(&net, &Parameters::new().with("v", 0.0)).horizon(1.0).estimate().unwrap();
    assert_eq!(slope(&summary, "throughput.sink", "v"), 0.0);
}

#[test]
fn equal_machines_rank_alike_from_either_end() {
    let line = equal_line([1; 4].map(Into::into), [3; 3].map(Into::into));
    let none = Parameters::new();
    let study = Study::new(&line, &none).horizon(2e4).replications(16);
    let mut gains = line.bottlenecks(&none, &study).unwrap().machines().to_vec();
    gains.sort_by_key(|gain| gain.index);
    let gain = |index: usize| gains[index].slope.mean();
    assert_abs_diff_eq!(gain(0), gain(3), epsilon = 0.01);
    assert_abs_diff_eq!(gain(1), gain(2), epsilon = 0.01);
    assert!(gain(1) > gain(0));
}
