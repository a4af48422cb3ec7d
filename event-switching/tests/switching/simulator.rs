//! The dynamics against closed forms.

use approx::assert_relative_eq;
use event_switching::{
    Event, Gradient, Method, Number, Parameters, Process, Side, Study, SwitchingIntegrator, Warning,
};

use crate::fixtures::*;

fn sawtooth() -> Case {
    Case::new(2.0, [0.0, 4.0], [1.0, 1.0, 1.0, 5.0])
}

#[test]
fn a_sawtooth_has_exact_events_integrals_and_samples() {
    let case = sawtooth();
    let recording = case.model(Method::Potentials).record(&case.parameters, 3.0, 0).unwrap();
    let events: Vec<_> =
        recording.events().iter().map(|seen| (seen.time, seen.level, seen.event)).collect();
    let (starts, stops) = (Event::ControlStarts(Side::High), Event::ControlStops(Side::High));
    assert_eq!(events, [(0.0, 1.0, Event::Switch(0)), (1.5, 4.0, starts), (2.5, 1.0, stops)]);
    let samples: Vec<_> =
        recording.sampled(0.75).unwrap().iter().map(|point| point.value).collect();
    assert_eq!(samples, [1.0, 2.5, 4.0, 1.75, 2.0]);

    let summary = case.simulate(Method::Potentials, 25.0, 1);
    for (metric, truth) in [
        ("state", 2.5),
        ("state_energy", 7.0),
        ("control_energy", 10.0),
        ("control_energy_low", 0.0),
    ] {
        assert_relative_eq!(value(&summary, metric), truth, max_relative = 1e-13);
    }
}

#[test]
fn the_performability_moments_match_their_analytic_values() {
    // The stationary drift has mean m, variance v and the correlation exp(−a t).
    let (m, v, a) = (1.0, 6.0, 1.0);
    let drift = Process::markov(["up".into(), Number::Fixed(-2.0)], PAPER_GENERATOR);
    let model = SwitchingIntegrator::builder().drift(drift).start("start").build().unwrap();
    let parameters = Parameters::new().with("up", 3.0).with("start", 2.0);
    for t in [0.5, 5.0, 50.0f64] {
        let summary =
            Study::new(&model, &parameters).horizon(t).replications(20_000).estimate().unwrap();
        let (mean, spread) = (2.0 + m * t, 2.0 * (a * t - 1.0 + (-a * t).exp()) / (a * a));
        assert_near(summary.value("first_moment").unwrap(), mean, "M1");
        assert_near(summary.value("second_moment").unwrap(), mean * mean + v * spread, "M2");
        assert_near(summary.value("state").unwrap(), 2.0 + m * t / 2.0, "mean level");
        // Raising the level of 3 raises m at the rate 0.6, and v = 0.24 (up + 2)² at 2.4.
        assert_near(
            summary.slope("second_moment", "up").unwrap(),
            1.2 * mean * t + 2.4 * spread,
            "M2′",
        );
        assert_near(summary.slope("first_moment", "start").unwrap(), 1.0, "M1′");
        assert_eq!(summary.warnings(), []);
    }
}

#[test]
fn the_sampled_series_has_the_moments_of_the_path() {
    let case = Case::two_states();
    let recording = case.model(Method::Potentials).record(&case.parameters, 1e5, 1).unwrap();
    let samples = recording.sampled(0.1).unwrap();
    assert_eq!(samples.len(), 1_000_001);
    assert!(samples.iter().all(|point| (0.0..=10.0).contains(&point.value)));
    let energy = samples.iter().map(|point| point.value.powi(2)).sum::<f64>() / 1_000_001.0;
    let integrated = value(&case.simulate(Method::Potentials, 1e5, 1), "state_energy");
    assert_relative_eq!(energy, integrated, max_relative = 1e-4);
}

#[test]
fn plain_ipa_is_the_derivative_of_the_path() {
    let drift = Process::markov(["r", "s"], PAPER_GENERATOR);
    let case = Case::two_states().with(
        |system| system.drift(drift).x_min("a").x_max("b").push_high(["qh", "ql"]),
        &[("a", 0.0), ("b", 10.0), ("r", 3.0), ("s", -2.0)],
    );
    let model = case.model(Method::Ipa);
    let study = case.study(&model).horizon(100.0).replications(4);
    let plain = study.estimate().unwrap();
    let tiny_steps =
        case.parameters.iter().fold(study, |study, (name, _)| study.difference_step(name, 1e-7));
    let differences = tiny_steps.gradient(Gradient::Differences).estimate().unwrap();
    for (name, _) in case.parameters.iter() {
        assert_relative_eq!(slope(&plain, name), slope(&differences, name), max_relative = 1e-5);
    }
}

#[test]
fn a_path_resumes_where_it_stopped() {
    let case = Case::two_states();
    for method in [Method::Potentials, Method::Ipa] {
        let model = case.model(method);
        let study = case.study(&model).horizon(1e4).replications(1);
        let (whole, pieces) = (study.estimate().unwrap(), study.batches(37).estimate().unwrap());
        assert_eq!(whole.events(), pieces.events());
        assert_relative_eq!(value(&whole, "cost"), value(&pieces, "cost"), max_relative = 1e-9);
        assert_relative_eq!(slope(&whole, "qh"), slope(&pieces, "qh"), max_relative = 1e-6);
    }
}

#[test]
fn a_stop_that_is_moved_past_x_ends_the_control_at_once() {
    let case = sawtooth();
    let model = case.model(Method::Ipa);
    let mut path = case.study(&model).path().unwrap();
    path.advance(2.0).unwrap();
    path.set("xh", 3.0).unwrap();
    let stretch = path.advance(2.5).unwrap();
    assert_eq!([value(&stretch, "control_energy"), value(&stretch, "state")], [0.0, 3.0]);
}

#[test]
fn a_trace_shows_the_level_and_the_control() {
    let case = sawtooth();
    let trace = case.study(&case.model(Method::Potentials)).horizon(3.0).trace(100).unwrap();
    let curve = |name: &str| {
        let series = trace.series().iter().find(|series| series.name == name).unwrap();
        series.points.iter().map(|point| [point.time, point.value]).collect::<Vec<_>>()
    };
    assert_eq!(curve("x"), [[0.0, 1.0], [1.5, 4.0], [2.5, 1.0], [3.0, 2.0]]);
    assert_eq!(
        curve("control"),
        [[0.0, 0.0], [1.5, 0.0], [1.5, -5.0], [2.5, -5.0], [2.5, 0.0], [3.0, 0.0]]
    );
}

#[test]
fn a_sawtooth_says_which_slope_it_gives() {
    let case = sawtooth();
    let long_run = case.simulate(Method::Potentials, 2501.0, 1);
    assert_relative_eq!(slope(&long_run, "qh"), slope(&case.exact(), "qh"), max_relative = 1e-3);
    assert!(matches!(long_run.warnings(), [Warning::Assumption { .. }]));
    let tied = case.simulate(Method::Ipa, 2.5, 1);
    assert!(
        matches!(tied.warnings(), [Warning::EventAtHorizon { event, .. }] if event == "stop_high")
    );
    assert_eq!(case.simulate(Method::Ipa, 2.0, 1).warnings(), []);
}
