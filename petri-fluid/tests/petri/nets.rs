//! Nets with answers known by hand or in rational arithmetic.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use petri_fluid::{Distribution, Method, Net, NetBuilder, Parameters, Phase, Process, Study};

use crate::{has_tie, slope, value};

const METHODS: [Method; 3] = [Method::Best, Method::Forward, Method::Backward];

/// The paper's net, with its amounts of fluid in units of `1 / scale`.
fn production(scale: f64) -> NetBuilder {
    let times = [0.0, 5.13, 5.63, 13.13, 13.63, 21.13, 21.63, 29.13, 29.63, 37.13, 37.63];
    Net::builder()
        .transition(
            "orders",
            Process::trace(times, (0..11).map(|step| f64::from(step % 2) * 10.0 * scale)),
        )
        .transition("supplies", Process::pulse(1.5 * scale, 4.0, "theta"))
        .transition("plant", scale)
        .place("backlog", "orders", "plant", 0.0)
        .place("stock", "supplies", "plant", 0.0)
}

#[test]
fn the_papers_net_in_any_units() {
    for (method, scale) in
        METHODS.into_iter().flat_map(|method| [1.0, 1e6, 1e-9].map(|scale| (method, scale)))
    {
        let net = production(scale).estimator(method).build().unwrap();
        // With ample supplies the slope is Table I's, 1.5 (220 − 10θ), over the horizon.
        for (theta, cost, expected) in [(3.0, 14.1240775, 285.0 / 40.0), (1.1, 3.7907, -5.74425)] {
            let parameters = Parameters::new().with("theta", theta);
            let summary = Study::new(&net, &parameters)
                .horizon(40.0)
                .cost("workload", 1.0)
                .estimate()
                .unwrap();
            assert_relative_eq!(value(&summary, "cost") / scale, cost, max_relative = 1e-12);
            assert_relative_eq!(
                slope(&summary, "cost", "theta") / scale,
                expected,
                max_relative = 1e-12
            );
            assert_eq!(summary.warnings(), []);
        }
    }
}

#[test]
fn a_switch_that_moves_on_the_horizon_is_reported() {
    let net = production(1.0).build().unwrap();
    let study = Study::new(&net, &Parameters::new().with("theta", 3.1));
    assert!(has_tie(&study.horizon(39.1).estimate().unwrap()));
}

#[test]
fn numbers_at_zero_have_the_slope_from_above() {
    for method in METHODS {
        let net = Net::builder()
            .transition("source", Process::pulse(3.0, 5.0, "width"))
            .transition("sink", 1.0)
            .place("tank", "source", "sink", "stock")
            .estimator(method);
        let (net, parameters) =
            (net.build().unwrap(), Parameters::new().with("width", 0.0).with("stock", 0.0));
        let summary = Study::new(&net, &parameters)
            .horizon(12.0)
            .cost("throughput.sink", 12.0)
            .estimate()
            .unwrap();
        assert_abs_diff_eq!(slope(&summary, "cost", "width"), 9.0, epsilon = 1e-12);
        assert_abs_diff_eq!(slope(&summary, "cost", "stock"), 1.0, epsilon = 1e-12);
    }
}

/// A source that is on for a share `up / (up + 1)` of the time, starting on.
#[test]
fn a_mean_duration_has_the_true_expectations_slope() {
    let phases = [
        Phase::new(1.0, Distribution::exponential("up")),
        Phase::new(0.0, Distribution::exponential(1.0)),
    ];
    let builder = Net::builder().transition("source", Process::cycle(phases));
    let expected = |up: f64, horizon: f64| {
        let (share, speed) = (up / (up + 1.0), 1.0 / up + 1.0);
        share + (1.0 - share) * (1.0 - (-speed * horizon).exp()) / (speed * horizon)
    };
    let truth = (expected(2.001, 10.0) - expected(1.999, 10.0)) / 0.002;
    for (method, differenced) in [(Method::Ipa, false), (Method::Best, true)] {
        let net = builder.clone().estimator(method).build().unwrap();
        let study =
            Study::new(&net, &Parameters::new().with("up", 2.0)).horizon(10.0).replications(20_000);
        let summary = study.estimate().unwrap();
        assert_eq!(summary.difference_step("up").is_some(), differenced);
        assert_relative_eq!(slope(&summary, "throughput.source", "up"), truth, max_relative = 0.03);
    }
}

/// Declared from the sink up, and ever slower towards the source, which is the worst order.
#[test]
fn a_chain_of_100_000_transitions() {
    const LENGTH: u32 = 100_000;
    let mut builder = Net::builder();
    for link in (1..LENGTH).rev() {
        builder = builder.transition(format!("t{link}"), 2.0 + f64::from(link));
        builder =
            builder.place(format!("p{link}"), format!("t{}", link - 1), format!("t{link}"), 0.0);
    }
    let builder = builder.transition("t0", Process::pulse("level", 2.0, "width"));
    let (last, parameters) =
        (format!("t{}", LENGTH - 1), Parameters::new().with("level", 1.5).with("width", 0.5));
    let net = builder.build().unwrap();
    let summary = Study::new(&net, &parameters)
        .horizon(4.0)
        .cost(format!("throughput.{last}"), 1.0)
        .estimate()
        .unwrap();
    assert_abs_diff_eq!(slope(&summary, "cost", "level"), 0.25, epsilon = 1e-12);
    assert_abs_diff_eq!(slope(&summary, "cost", "width"), 0.75, epsilon = 1e-12);

    let refusal = builder.place("back", last, "t0", 0.0).build().unwrap_err().to_string();
    assert!(refusal.contains("circuit") && refusal.contains("99980 more"), "{refusal}");
}

#[test]
fn a_large_net_with_many_parameters_gives_the_costs_gradient_alone() {
    let builder =
        (0..100).fold(Net::builder(), |net, t| net.transition(format!("t{t}"), format!("v{t}")));
    let parameters = (0..100).fold(Parameters::new(), |all, t| all.with(format!("v{t}"), 1.0));
    let net = builder.build().unwrap();
    let summary =
        Study::new(&net, &parameters).horizon(1.0).cost("throughput.t7", 2.0).estimate().unwrap();
    assert!(!summary.has_gradient("throughput.t7"));
    assert_eq!([slope(&summary, "cost", "v7"), slope(&summary, "cost", "v8")], [2.0, 0.0]);
}

#[test]
fn names_stay_text_in_dot() {
    let name = "a\"];\n<b>&lt;\\";
    let net =
        Net::builder().transition(name, 1.0).place("loop", name, name, "cards").build().unwrap();
    let expected = r#"digraph net {
  rankdir=LR;
  t0 [shape=box, label="a\"]; <b>&amp;lt;\\"];
  p0 [label="loop\ncards"];
  t0 -> p0 -> t0;
}
"#;
    assert_eq!(net.to_dot(), expected);
}

/// A fast machine fills the buffer before a slow one, and then is blocked.
#[test]
fn a_buffer_can_grow_and_shrink_along_one_path() {
    for slow in [Process::from(1.0), Process::sine(1.0, 0.0, 1.0)] {
        let net = Net::builder()
            .transition("fast", "speed")
            .transition("slow", slow)
            .place("parts", "fast", "slow", 0.0)
            .place("space", "slow", "fast", "size");
        let net = net.build().unwrap();
        let parameters = Parameters::new().with("size", 2.0).with("speed", 2.0);
        let mut path = Study::new(&net, &parameters).path().unwrap();
        let mut run = |size, speed, until| {
            path.set("size", size).unwrap();
            path.set("speed", speed).unwrap();
            path.advance(until).unwrap()
        };
        assert_abs_diff_eq!(value(&run(2.0, 2.0, 10.0), "workload.parts"), 1.8, epsilon = 1e-9);
        let grown = run(4.0, 2.0, 20.0);
        assert_abs_diff_eq!(value(&grown, "workload.parts"), 3.8, epsilon = 1e-9);
        let full = run(4.0, 2.0, 21.0);
        assert_abs_diff_eq!(slope(&full, "workload.parts", "size"), 1.0, epsilon = 1e-9);
        // No space is free to take away until the buffer has drained.
        assert_abs_diff_eq!(value(&run(1.0, 0.5, 30.0), "workload"), 4.0, epsilon = 1e-9);
        assert_abs_diff_eq!(value(&run(1.0, 2.0, 40.0), "workload"), 1.0, epsilon = 1e-9);
    }
}
