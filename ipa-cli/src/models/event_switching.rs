//! `event-switching`: a switching integrator under event-based control.

use event_switching::{Method, Push, SwitchingIntegrator, SwitchingIntegratorBuilder as Builder};
use ipa_core::Number;

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "event-switching",
    about: "A drifting level that a controller pushes back from its limits",
    template: include_str!("../../templates/event-switching.toml"),
    keys: &["drift", "x_min", "x_max", "stop_low", "stop_high", "push_low", "push_high", "start"],
    build,
};

const METHODS: [(&str, Method); 3] =
    [("potentials", Method::Potentials), ("exact", Method::Exact), ("ipa", Method::Ipa)];

/// A key, and the builder's method of that name.
type Setter<T> = (&'static str, fn(Builder, T) -> Builder);

const LEVELS: [Setter<Number>; 5] = [
    ("x_min", Builder::x_min),
    ("x_max", Builder::x_max),
    ("stop_low", Builder::stop_low),
    ("stop_high", Builder::stop_high),
    ("start", Builder::start),
];
const PUSHES: [Setter<Push>; 2] =
    [("push_low", Builder::push_low), ("push_high", Builder::push_high)];

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    let mut builder = SwitchingIntegrator::builder()
        .drift(system.required("drift")?.process()?)
        .estimator(estimator.choose(&METHODS)?.unwrap_or_default());
    for (key, set) in LEVELS {
        if let Some(level) = system.read(key, Node::number)? {
            builder = set(builder, level);
        }
    }
    for (key, set) in PUSHES {
        if let Some(push) = system.read(key, push)? {
            builder = set(builder, push);
        }
    }
    Ok(Box::new(builder.build()?))
}

fn push(node: &Node) -> Result<Push> {
    Ok(if node.is_list() { node.list(Node::number)?.into() } else { node.number()?.into() })
}

impl Presented for SwitchingIntegrator {
    fn panel<'a>(&self, curve: &'a str) -> &'a str {
        if curve == "control" { curve } else { "level" }
    }
}
