//! Bad input names its key, and its state if it has one.

use event_switching::{
    Error, Method, Parameters, Process, Result, Study, Summary, SwitchingIntegrator,
};

use crate::fixtures::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, at: &str, saying: &str) {
    let Err(Error::Input { key, fault }) = result else { panic!("{result:?} is no refusal") };
    assert_eq!(key, at);
    assert!(fault.to_string().contains(saying), "{fault}");
}

fn run(case: &Case) -> Result<Summary> {
    case.study(&case.system.clone().build()?).horizon(10.0).estimate()
}

#[test]
fn weak_pushes() {
    assert_refused(run(&Case::two_states().set("qh", 3.0)), "push_high", "state 0");
    assert_refused(run(&Case::two_states().set("ql", 1.0)), "push_low", "state 1");
    let system = Case::two_states().system;
    assert_refused(
        system.clone().push_low([0.0, 2.0]).build(),
        "push_low[1]",
        "drift of -2.0 in state 1",
    );
    assert_refused(system.clone().push_high([4.0, -1.0]).build(), "push_high[1]", "at least 0");
    assert_refused(system.push_high([4.0; 3]).build(), "push_high", "must have 2 entries");
}

#[test]
fn levels_out_of_order() {
    assert_refused(run(&Case::two_states().set("xh", 11.0)), "stop_high", "between");
    assert_refused(run(&Case::two_states().set("xl", -1.0)), "stop_low", "between");
    assert_refused(run(&Case::two_states().set("xh", 10.0)), "stop_high", "never last");
    assert_refused(run(&Case::two_states().set("xl", 0.0)), "stop_low", "never last");
    let system = Case::two_states().system;
    assert_refused(system.clone().start(10.5).build(), "start", "between");
    assert_refused(system.clone().x_min(10.0).build(), "x_min", "below `x_max`");
    assert_refused(system.x_max(f64::NAN).build(), "x_max", "finite");
}

#[test]
fn chains_with_a_state_that_does_not_recur() {
    let build = |drift| Case::two_states().system.drift(drift).build();
    let absorbing = Process::markov([1.0, -1.0], [[-1.0, 1.0], [0.0, 0.0]]);
    assert_refused(
        build(absorbing),
        "drift.generator[1]",
        "state 1 (counted from 0) is never left",
    );
    let unreachable =
        Process::markov([1.0, -1.0, 0.5], [[-1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 0.0, -1.0]]);
    assert_refused(
        build(unreachable),
        "drift.generator[2]",
        "state 2 (counted from 0) is never reached",
    );
    assert_refused(build(Process::sine(0.0, 1.0, 1.0)), "drift", "Markov");
}

#[test]
fn half_a_controller() {
    let free = SwitchingIntegrator::builder().drift(1.0);
    assert_refused(free.clone().x_min(0.0).build(), "stop_low", "needed");
    assert_refused(free.estimator(Method::Exact).build(), "estimator", "no long run");
    assert_refused(SwitchingIntegrator::builder().build(), "drift", "needed");
}

#[test]
fn endless_work() {
    let chatter = SwitchingIntegrator::builder().drift(1.0).x_min(-1.0).stop_low(0.0).push_low(1.0);
    let chatter = chatter.x_max(1e-300).stop_high(0.0).push_high(2.0).build().unwrap();
    assert_refused(
        Study::new(&chatter, &Parameters::new()).horizon(1.0).estimate(),
        "horizon",
        "events",
    );

    let case = Case::two_states();
    let model = case.model(Method::Potentials);
    assert_refused(model.record(&case.parameters, 1e12, 1), "horizon", "events");
    assert_refused(
        model.record(&case.parameters, 10.0, 1).unwrap().sampled(1e-300),
        "period",
        "samples",
    );
}

#[test]
fn too_many_states_for_the_solver_still_simulate() {
    let levels = (0..201).map(|state| f64::from(state) / 100.0 - 1.0).collect();
    let case = Case::two_states().with(|system| system.drift(markov(levels, |_, _| 0.01)), &[]);
    assert_refused(case.system.clone().estimator(Method::Exact).build(), "drift.levels", "states");
    assert!(run(&case).unwrap().difference_step("xh").is_some());
}
