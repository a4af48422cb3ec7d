//! A short way to write the many small automata of these tests.

use ipa_core::automaton::{Automaton, Breakdown, Engine, Run, Tracked};
use ipa_core::{Error, Parameters, Warning};

/// Builds an engine whose modes and events are strings.
///
/// The header lists the states, the parameters and the totals. Each state is also a metric, with
/// its final value. `with` declares any other parts.
macro_rules! sketch {
    (
        [$($state:ident),*; $($parameter:ident),*; $($total:ident),*]
        $(with($parts:ident) { $($extra:ident: $kind:ty = $make:expr),* $(,)? })?
        start($($start:pat),*) $start_body:block
        flow($($flow:pat),*) $flow_body:block
        guards($($guards:pat),*) $guards_body:block
        jump($($jump:pat),*) $jump_body:block
    ) => {{
        use ipa_core::automaton::*;

        type Name = &'static str;

        #[derive(Clone, Copy)]
        struct Sketch {
            $($state: State,)* $($parameter: Constant,)* $($total: Metric,)* $($($extra: $kind,)*)?
        }

        #[allow(unused_variables, reason = "each method gets every handle")]
        impl Automaton for Sketch {
            type Mode = Name;
            type Event = Name;

            fn start<S: Scalar>(&self, now: &Now<S>, next: &mut Jump<S, Name>) -> Name {
                let Self { $($state,)* $($parameter,)* $($total,)* $($($extra,)*)? } = *self;
                let ($($start),*) = (now, next);
                $start_body
            }

            fn flow<S: Scalar>(&self, mode: &Name, now: &Now<S>, rate: &mut Rates<S>) {
                let Self { $($state,)* $($parameter,)* $($total,)* $($($extra,)*)? } = *self;
                let ($($flow),*) = (*mode, now, rate);
                $flow_body
            }

            fn guards<S: Scalar>(&self, mode: &Name, now: &Now<S>, watch: &mut Guards<S, Name>) {
                let Self { $($state,)* $($parameter,)* $($total,)* $($($extra,)*)? } = *self;
                let ($($guards),*) = (*mode, now, watch);
                $guards_body
            }

            fn jump<S: Scalar>(&self, mode: &Name, event: Name, now: &Now<S>, next: &mut Jump<S, Name>) -> Name {
                let Self { $($state,)* $($parameter,)* $($total,)* $($($extra,)*)? } = *self;
                let ($($jump),*) = (*mode, event, now, next);
                $jump_body
            }
        }

        let mut parts = Parts::new();
        let sketch = Sketch {
            $($state: parts.state(stringify!($state)),)*
            $($parameter: parts.number(stringify!($parameter), stringify!($parameter), ipa_core::model::Domain::Finite).unwrap(),)*
            $($total: parts.total(stringify!($total)),)*
            $($($extra: { let $parts = &mut parts; $make.unwrap() },)*)?
        };
        $(parts.final_value(stringify!($state), sketch.$state);)*
        parts.build("sketch", sketch).unwrap()
    }};
}

/// Names the values in the order of the model's parameters.
pub(crate) fn parameters(model: &dyn ipa_core::Model, values: &[f64]) -> Parameters {
    let names = model.signature().parameters().iter();
    names.zip(values).fold(Parameters::new(), |all, (name, &value)| all.with(name, value))
}

#[track_caller]
pub(crate) fn run<'a, A: Automaton>(
    model: &'a Engine<A>,
    values: &[f64],
    until: f64,
) -> Run<'a, A> {
    let mut run = model.run(&parameters(model, values), 1, 0).unwrap();
    run.advance(until).unwrap();
    run
}

/// Runs a path that must not warn.
#[track_caller]
pub(crate) fn run_clean<'a, A: Automaton>(
    model: &'a Engine<A>,
    values: &[f64],
    until: f64,
) -> Run<'a, A> {
    let run = run(model, values, until);
    assert_eq!(run.warnings(), []);
    run
}

/// Runs a path that must fail promptly, and gives the time and the cause.
#[track_caller]
pub(crate) fn breakdown<A: Automaton>(
    model: &Engine<A>,
    values: &[f64],
    until: f64,
) -> (f64, Breakdown) {
    let mut run = model.run(&parameters(model, values), 1, 0).unwrap();
    let error = run.advance(until).unwrap_err();
    assert!(run.steps() <= 300_000, "{} steps before {error}", run.steps());
    let Error::Run { time, .. } = error else { panic!("{error}") };
    (time, error.downcast_ref::<Breakdown>().unwrap().clone())
}

/// Checks a value and then its first derivatives, each to a relative `tolerance`.
#[track_caller]
pub(crate) fn assert_tracked(found: &Tracked, expected: &[f64], tolerance: f64) {
    let numbers = [&[found.value()], found.slopes()].concat();
    assert!(numbers.len() >= expected.len());
    for (number, &wanted) in numbers.iter().zip(expected) {
        let allowed = if wanted == 0.0 { tolerance } else { tolerance * wanted.abs() };
        assert!((number - wanted).abs() <= allowed, "found {numbers:?}, expected {expected:?}");
    }
}

#[track_caller]
pub(crate) fn assert_metric<A: Automaton>(
    run: &Run<A>,
    metric: &str,
    expected: &[f64],
    tolerance: f64,
) {
    assert_tracked(&run.metric(metric).unwrap(), expected, tolerance);
}

pub(crate) fn names<'a, A: Automaton>(run: &'a Run<A>) -> Vec<&'a str> {
    run.events().iter().map(|event| event.name.as_str()).collect()
}

pub(crate) fn grazes<A: Automaton>(run: &Run<A>) -> bool {
    run.warnings().iter().any(|warning| matches!(warning, Warning::Grazing { .. }))
}
