use ipa_core::model::{Binder, Domain};
use ipa_core::{Distribution, Error, Failure, Gradient, Parameters, Phase, Process, Result, Study};

use crate::formula::{Formula, Reading, x};

#[track_caller]
fn assert_refused<T>(result: Result<T>, at: &str, saying: &str) {
    match result.err() {
        Some(Error::Input { key, fault }) => {
            assert_eq!(key, at, "{fault}");
            assert!(fault.to_string().contains(saying), "{fault}");
        }
        other => panic!("expected a refusal at `{at}`, not {other:?}"),
    }
}

#[test]
fn bad_processes_are_refused_at_their_key() {
    let lasting = |duration: Distribution| Process::cycle([Phase::new(1.0, duration)]);
    let cases = [
        (Process::from(f64::NAN), "rate", "NaN"),
        (Process::from(-1.0), "rate", "at least 0"),
        (
            Process::markov([1.0, 0.0], [[-1.0, 1.0], [0.5, 0.5]]),
            "rate.generator[1]",
            "sum to zero",
        ),
        (
            Process::markov([1.0, 0.0], [[1.0, -1.0], [0.5, -0.5]]),
            "rate.generator[0][1]",
            "at least 0",
        ),
        (Process::markov([1.0, 0.0], [[0.0, 0.0], [0.0, 0.0]]), "rate.generator", "stationary"),
        (Process::markov([1.0, 0.0], [[-1.0, 1.0]]), "rate.generator", "2 entries"),
        (Process::cycle([]), "rate.phases", "empty"),
        (lasting(0.0.into()), "rate.phases", "zero length"),
        (lasting(Distribution::exponential(0.0)), "rate.phases[0].duration.mean", "above 0"),
        (lasting(Distribution::uniform(2.0, 1.0)), "rate.phases[0].duration.low", "at most"),
        (
            lasting(Distribution::empirical([1.0, -1.0])),
            "rate.phases[0].duration.values[1]",
            "at least 0",
        ),
        (
            lasting(Distribution::custom([1.0], |u, _| 1.0 - u)),
            "rate.phases[0].duration",
            "must not fall",
        ),
        (Process::pulse(1.0, 1.0, 2.0), "rate.width", "at most"),
        (Process::trace([1.0], [1.0]), "rate.times[0]", "must be 0"),
        (Process::trace([0.0, 2.0, 1.0], [1.0; 3]), "rate.times[1]", "at most"),
        (Process::log([0.0, 3600.0], [1.0; 2], 1e-12), "rate.bin", "bins"),
        (Process::log([0.0, 1.0], [1.0, -1.0], 1.0), "rate.amount[1]", "at least 0"),
        (Process::sine(1.0, 2.0, 1.0), "rate", "at least 0"),
    ];
    for (process, key, saying) in cases {
        assert_refused(Binder::new().process("rate", &process, Domain::NON_NEGATIVE), key, saying);
    }
}

#[test]
fn bad_studies_are_refused_at_their_key() {
    let model = Formula::square();
    let study = || model.study(&x(1.0));
    let cases = [
        (Study::new(&model, &x(1.0)), "horizon", "needed"),
        (study().horizon(1e300), "horizon", "between"),
        (study().horizon(f64::NAN), "horizon", "NaN"),
        (study().replications(0), "replications", "between"),
        (study().warm_up(1.0), "warm_up", "below `horizon`"),
        (study().batches(0), "batches", "between"),
        (study().threads(0), "threads", "between"),
        (study().cost("z", 1.0), "cost.z", "the model has y"),
        (study().parameters(&x(-1.0)), "x", "the parameter `x` is -1"),
        (study().parameters(&x(f64::NAN)), "parameters.x", "NaN"),
        (study().parameters(&Parameters::new()), "x", "no parameter is called `x`"),
        (study().parameters(&x(1.0).with("spare", 1.0)), "parameters.spare", "does not use"),
        (study().parameters(&x(1.0).with("x", 2.0)), "parameters", "twice"),
    ];
    for (study, key, saying) in cases {
        assert_refused(study.estimate(), key, saying);
    }
}

#[test]
fn bad_optimisations_are_refused_at_their_key() {
    let model = Formula::square();
    let bounded = |value| Parameters::new().bounded("x", value, 0.0..=2.0);
    assert_refused(Study::new(&model, &x(1.0)).horizon(1.0).optimize(), "cost", "needed");
    assert_refused(model.study(&bounded(3.0)).optimize(), "parameters.x", "between 0 and 2");
    assert_refused(
        model.study(&bounded(1.0).budget(["x"], 5.0)).optimize(),
        "budget[0].total",
        "bounds allow",
    );
    assert_refused(
        model.study(&bounded(1.0).budget(["z"], 1.0)).optimize(),
        "budget[0].parameters",
        "`z`",
    );
    assert_refused(
        model.study(&x(1.0)).gradient(Gradient::Differences).tune_online(),
        "parameters.x",
        "offline",
    );
}

#[test]
fn a_slope_that_is_not_finite_is_an_error_that_names_it() {
    let model = Formula::new(&[("x", Domain::Finite)], true, |at| Reading {
        value: 1.0,
        slopes: vec![at.stream.normal().sqrt()],
    });
    let Err(Error::Run { failure: Failure::NotFinite { what }, .. }) =
        model.study(&x(1.0)).estimate()
    else {
        panic!("a NaN went unnoticed");
    };
    assert_eq!(what, "the derivative of `y` in `x`");
}
