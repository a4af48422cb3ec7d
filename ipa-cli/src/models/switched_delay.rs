//! `switched-delay`: a switched linear system whose command arrives late.

use switched_delay::{Method, SwitchedDelay};

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "switched-delay",
    about: "A level that must turn back in time, on a command that arrives late",
    template: include_str!("../../templates/switched-delay.toml"),
    keys: &["growth", "input", "retreat", "threshold", "safety", "target", "delay", "hold_at_zero"],
    build,
};

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    let number = |key| system.required(key)?.number();
    let model = SwitchedDelay::builder()
        .growth(number("growth")?)
        .input(system.required("input")?.process()?)
        .retreat(number("retreat")?)
        .threshold(number("threshold")?)
        .safety(number("safety")?)
        .target(number("target")?)
        .delay(system.required("delay")?.distribution()?)
        .hold_at_zero(system.read("hold_at_zero", Node::boolean)?.unwrap_or(false))
        .estimator(estimator.choose(&[("ipa", Method::Ipa)])?.unwrap_or_default());
    Ok(Box::new(model.build()?))
}

impl Presented for SwitchedDelay {
    fn panel<'a>(&self, curve: &'a str) -> &'a str {
        if curve == "input" { curve } else { "level" }
    }
}
