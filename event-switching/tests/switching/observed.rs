//! The estimator on a stream of events.

use event_switching::{
    Error, Estimator, Event, Fault, Method, Observation, Process, Side, Summary, SwitchingError,
    Warning,
};

use crate::fixtures::*;

fn events(case: &Case, horizon: f64, seed: u64) -> Vec<Observation> {
    case.model(Method::Potentials)
        .record(&case.parameters, horizon, seed)
        .unwrap()
        .events()
        .to_vec()
}

fn read(estimator: Estimator, events: &[Observation]) -> Summary {
    let mut estimator = estimator.cost("state_energy", 1.0).cost("control_energy", 1.0);
    events.iter().for_each(|&event| estimator.observe(event).unwrap());
    estimator.summary().unwrap()
}

fn doubts_the_model(summary: &Summary) -> bool {
    summary.warnings().iter().any(|warning| matches!(warning, Warning::Assumption { .. }))
}

#[test]
fn events_from_anywhere_in_a_path_give_the_gradient() {
    let case = Case::four_states([7.0, -4.0, 5.0, -2.0]);
    let (model, events) = (case.model(Method::Potentials), events(&case, 2e4, 1));
    let under_control =
        events.iter().position(|seen| seen.event == Event::ControlStarts(Side::High)).unwrap();
    let summary =
        read(Estimator::new(&model, &case.parameters).unwrap(), &events[under_control + 1..]);
    assert_agree(&summary, &case.exact());
    assert_eq!(summary.warnings(), []);
    // The simulator's own estimator differs only in the first and last legs of the same path.
    let simulated = case.simulate(Method::Potentials, 2e4, 1);
    approx::assert_relative_eq!(
        slope(&summary, "xh"),
        slope(&simulated, "xh"),
        max_relative = 1e-3
    );
}

#[test]
fn an_estimated_generator_replaces_the_models_and_keeps_the_intervals_honest() {
    let case = Case::two_states();
    let guess = Process::markov([3.0, -2.0], [[-1.0, 1.0], [1.0, -1.0]]);
    let (model, exact) = (case.system.clone().drift(guess).build().unwrap(), case.exact());
    let (mut slopes, mut costs) = (0, 0);
    for seed in 0..200 {
        let estimator = Estimator::new(&model, &case.parameters).unwrap().estimate_generator();
        let summary = read(estimator, &events(&case, 1e4, seed));
        slopes += SETTINGS
            .iter()
            .filter(|name| summary.slope("cost", name).unwrap().covers(slope(&exact, name)))
            .count();
        costs += usize::from(summary.value("cost").unwrap().covers(value(&exact, "cost")));
    }
    assert!((736..784).contains(&slopes), "{slopes} of 800");
    assert!((180..199).contains(&costs), "{costs} of 200");
}

#[test]
fn a_restart_takes_up_new_settings() {
    let (before, after) = (Case::two_states(), Case::two_states().set("xh", 5.0).set("qh", 7.0));
    let model = before.model(Method::Potentials);
    let mut estimator = Estimator::new(&model, &before.parameters).unwrap();
    let mut earlier = events(&before, 1000.0, 1);
    earlier.truncate(
        earlier.iter().rposition(|seen| matches!(seen.event, Event::ControlStops(_))).unwrap() + 1,
    );
    earlier.into_iter().for_each(|event| estimator.observe(event).unwrap());
    assert!(estimator.legs() > 100);

    estimator.restart(&after.parameters).unwrap();
    assert_eq!(estimator.legs(), 0);
    let later = events(&after, 1e5, 2).into_iter().map(|seen| Observation {
        time: seen.time + 1000.0,
        event: seen.event,
        level: seen.level,
    });
    let summary = read(estimator, &later.collect::<Vec<_>>());
    assert_agree(&summary, &after.exact());
    assert!(!doubts_the_model(&summary));
}

#[test]
fn warns_when_the_events_do_not_fit_the_settings() {
    let (case, log) = (Case::two_states(), events(&Case::two_states(), 1e3, 1));
    let model = case.model(Method::Potentials);
    for (name, wrong) in [("xh", 7.5), ("qh", 6.0)] {
        let estimator = Estimator::new(&model, &case.clone().set(name, wrong).parameters).unwrap();
        assert!(doubts_the_model(&read(estimator, &log)), "{name}");
    }
}

#[test]
fn refuses_impossible_events_and_goes_on() {
    let case = Case::two_states();
    let model = case.model(Method::Potentials);
    let mut estimator = Estimator::new(&model, &case.parameters).unwrap();
    estimator
        .observe(Observation { time: 1.0, event: Event::ControlStarts(Side::High), level: 10.0 })
        .unwrap();
    for (time, level, event, complaint) in [
        (0.5, 9.0, Event::Switch(0), "time"),
        (f64::NAN, 9.0, Event::Switch(0), "time"),
        (2.0, f64::INFINITY, Event::Switch(0), "level"),
        (2.0, 9.0, Event::Switch(2), "names state 2"),
        (2.0, 9.0, Event::ControlStarts(Side::Low), "by turns"),
        (2.0, 9.0, Event::ControlStops(Side::Low), "by turns"),
    ] {
        let message =
            estimator.observe(Observation { time, event, level }).unwrap_err().to_string();
        assert!(message.contains(complaint), "{message}");
    }
    estimator
        .observe(Observation { time: 1.5, event: Event::ControlStops(Side::High), level: 8.0 })
        .unwrap();
    assert_eq!(estimator.summary().unwrap_err().downcast_ref(), Some(&SwitchingError::NoLeg));
}

#[test]
fn refuses_a_parameter_that_events_cannot_differentiate() {
    let case = Case::two_states().with(|system| system.x_max("b"), &[("b", 10.0)]);
    let error = Estimator::new(&case.model(Method::Potentials), &case.parameters).unwrap_err();
    assert!(
        matches!(error, Error::Input { key, fault: Fault::NoDerivative { .. } } if key == "x_max")
    );
}
