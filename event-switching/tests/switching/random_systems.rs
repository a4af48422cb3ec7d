//! Holds the estimator to the exact solver on random systems.

use event_switching::{Method, Parameters};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::fixtures::*;

const MOST_STATES: usize = 5;
const RANGE: f64 = 3.0;

#[derive(Debug, Clone)]
struct State {
    level: f64,
    /// By how much the low and the high push overcome the level.
    margins: [f64; 2],
    rates: [f64; MOST_STATES],
}

fn state(level: impl Strategy<Value = f64>) -> impl Strategy<Value = State> {
    (level, prop::array::uniform(0.3..3.0), prop::array::uniform(0.1..1.0))
        .prop_map(|(level, margins, rates)| State { level, margins, rates })
}

/// A rising state, a falling one, and up to three more, of which some stand still.
fn states() -> impl Strategy<Value = Vec<State>> {
    let level = prop_oneof![2 => 0.5..3.0, 2 => -3.0..-0.5, 1 => Just(0.0)];
    let more = prop::collection::vec(state(level), 0..=MOST_STATES - 2);
    (state(1.0..4.0), state(-4.0..-1.0), more)
        .prop_map(|(up, down, more)| [vec![up, down], more].concat())
}

/// Every limit, stop and push is a parameter of its own. `stops` are shares of the range.
fn case(states: &[State], x_min: f64, stops: [f64; 2]) -> Case {
    let drift =
        markov(states.iter().map(|state| state.level).collect(), |from, to| states[from].rates[to]);
    let names =
        |side: &str| (0..states.len()).map(|state| format!("{side}{state}")).collect::<Vec<_>>();
    let [low, high] = stops.map(|share| x_min + RANGE * share);
    let mut parameters = Parameters::new().with("xl", low).with("xh", high);
    parameters = parameters.with("a", x_min).with("b", x_min + RANGE);
    for ((state, low), high) in states.iter().zip(names("ql")).zip(names("qh")) {
        parameters = parameters
            .with(low, (-state.level).max(0.0) + state.margins[0])
            .with(high, state.level.max(0.0) + state.margins[1]);
    }
    let system = Case::new(drift, [x_min, x_min + RANGE], [0.0; 4]).system.x_min("a").x_max("b");
    Case { system: system.push_low(names("ql")).push_high(names("qh")), parameters }
}

fn config() -> Config {
    let rng_seed = RngSeed::Fixed(6);
    Config {
        cases: 32,
        max_shrink_iters: 20,
        rng_seed,
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn potentials_match_the_solver(
        states in states(),
        x_min in -3.0..3.0,
        stops in prop::array::uniform(0.1..0.9),
    ) {
        let case = case(&states, x_min, stops);
        let model = case.model(Method::Potentials);
        let study = case.study(&model).warm_up(100.0).horizon(2e4).replications(32);
        let (simulated, exact) = (study.estimate().unwrap(), case.exact());
        assert_agree(&simulated, &exact);

        // Agreement means little unless the intervals are narrow.
        let (mut error, mut length) = (0.0f64, 0.0f64);
        for (name, _) in exact.parameters() {
            error = error.hypot(simulated.slope("cost", name).unwrap().std_error().unwrap());
            length = length.hypot(slope(&exact, name));
        }
        prop_assert!(error < 0.1 * length);
    }
}
