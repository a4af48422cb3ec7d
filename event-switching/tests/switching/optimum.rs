//! Every way to tune finds the minimum of the exact cost.

use event_switching::{Grid, Method, Optimum, Parameters, Process, Verdict};

use crate::fixtures::*;

const BEST: [f64; 4] = [-0.9427, 0.9427, 5.3744, 5.3744];

fn symmetric() -> Case {
    let drift = Process::markov([3.0, -3.0], [[-0.5, 0.5], [0.5, -0.5]]);
    let stops = Parameters::new().bounded("xl", -6.0, -7.0..=7.0).bounded("xh", 6.0, -7.0..=7.0);
    let parameters = stops.bounded("ql", 15.0, 3.1..=20.0).bounded("qh", 15.0, 3.1..=20.0);
    Case { parameters, ..Case::new(drift, [-10.0, 10.0], BEST) }
}

#[track_caller]
fn assert_best(optimum: &Optimum, within: f64) {
    for (name, best) in SETTINGS.into_iter().zip(BEST) {
        let found = optimum.parameters().get(name).unwrap();
        assert!((found - best).abs() < within, "{name} is {found}, but the best is {best}");
    }
}

#[test]
fn by_the_solver_with_bounds_or_without() {
    let model = symmetric().model(Method::Exact);
    assert_best(&symmetric().study(&model).optimize().unwrap(), 1e-3);
    let unbounded = Case::new(0.0, [0.0; 2], [-6.0, 6.0, 15.0, 15.0]);
    assert_best(&unbounded.study(&model).optimize().unwrap(), 1e-3);
}

#[test]
fn by_simulation() {
    let (case, model) = (symmetric(), symmetric().model(Method::Potentials));
    assert_best(&case.study(&model).horizon(2e4).replications(10).optimize().unwrap(), 0.3);
}

#[test]
fn along_one_path() {
    let (case, model) = (symmetric(), symmetric().model(Method::Potentials));
    assert_best(&case.study(&model).horizon(5e6).replications(1).tune_online().unwrap(), 0.5);
}

#[test]
fn by_a_grid() {
    let (case, model) = (symmetric(), symmetric().model(Method::Exact));
    let stops =
        Grid::new(&case.parameters).axis("xl", [-3.0, -1.0, 1.0]).axis("xh", [-1.0, 1.0, 3.0]);
    let grid = stops.axis("ql", [4.0, 5.5, 7.0]).axis("qh", [4.0, 5.5]);
    let points = grid.search(&case.study(&model)).unwrap();
    assert_eq!(points.len(), 54);
    assert_eq!(SETTINGS.map(|name| points[0].parameters.get(name).unwrap()), [-1.0, 1.0, 5.5, 5.5]);
}

#[test]
fn a_bad_grid_is_refused() {
    let (case, model) = (symmetric(), symmetric().model(Method::Exact));
    let grid = || Grid::new(&case.parameters);
    for (grid, complaint) in [
        (grid().axis("xl", []), "empty"),
        (grid().axis("xl", [0.0]).axis("xl", [1.0]), "twice"),
        (grid().axis("x", [0.0]), "no parameter"),
        (grid().axis("xl", std::iter::repeat(0.0)), "limit"),
        (grid().axis("qh", [2.0]), "push_high"),
    ] {
        let message = grid.search(&case.study(&model)).unwrap_err().to_string();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn a_check_catches_plain_ipa_and_passes_the_others() {
    let case = Case::two_states();
    let verdict = |method| {
        case.study(&case.model(method)).horizon(2e4).replications(64).check().unwrap().verdict()
    };
    assert_eq!(verdict(Method::Ipa), Verdict::Disagrees);
    assert_eq!(verdict(Method::Potentials), Verdict::Agrees);
    assert_eq!(verdict(Method::Exact), Verdict::Agrees);
}
