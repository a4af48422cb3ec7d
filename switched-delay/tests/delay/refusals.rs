//! Bad input, and paths that cannot go on.

use switched_delay::{
    DelayError, Distribution, Error, Parameters, Process, Study, SwitchedDelay,
    SwitchedDelayBuilder,
};

use crate::system;

fn refusal(builder: SwitchedDelayBuilder, theta: f64, horizon: f64) -> Error {
    let parameters = Parameters::new().with("theta", theta);
    builder
        .build()
        .and_then(|model| Study::new(&model, &parameters).horizon(horizon).estimate())
        .unwrap_err()
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let cases = [
        ("growth", SwitchedDelay::builder(), 2.0),
        ("growth", system().growth(f64::NAN), 2.0),
        ("retreat", system().retreat(0.0), 2.0),
        ("threshold", system(), 0.0),
        ("threshold", system(), 3.0),
        ("target", system().target(f64::INFINITY), 2.0),
        ("delay", system().delay(-0.1), 2.0),
        ("delay.low", system().delay(Distribution::uniform(-1.0, 1.0)), 2.0),
        ("horizon", system().delay(0.0), 1e-300),
        ("horizon", system().input(Process::pulse(1.0, 1e-300, 1e-301)), 2.0),
    ];
    for (expected, builder, theta) in cases {
        let error = refusal(builder, theta, 10.0);
        assert!(
            matches!(&error, Error::Input { key, .. } if key == expected),
            "{expected}: {error}"
        );
    }
}

#[test]
fn a_level_that_runs_away_is_an_error_with_a_remedy() {
    for input in [(-1.0).into(), crate::alternating([-1.0, 0.01]), Process::sine(-1.0, 0.5, 5.0)] {
        let error = refusal(system().growth(1.0).input(input), 2.0, 2000.0);
        assert_eq!(error.downcast_ref(), Some(&DelayError::RunsAway));
    }
}
