//! `deadline-fluid`: a fluid buffer whose contents have deadlines.

use deadline_tasks::{FluidMethod, FluidQueue};

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "deadline-fluid",
    about: "A fluid buffer whose contents have deadlines",
    template: include_str!("../../templates/deadline-fluid.toml"),
    keys: &["inflow", "service", "capacity", "deadline"],
    build,
};

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    let method = estimator.choose(&[("ipa", FluidMethod::Ipa)])?.unwrap_or_default();
    let process = |key| system.required(key)?.process();
    let mut queue = FluidQueue::builder()
        .inflow(process("inflow")?)
        .service(process("service")?)
        .deadline(process("deadline")?)
        .estimator(method);
    if let Some(capacity) = system.read("capacity", Node::number)? {
        queue = queue.capacity(capacity);
    }
    Ok(Box::new(queue.build()?))
}

impl Presented for FluidQueue {
    fn panel<'a>(&self, curve: &'a str) -> &'a str {
        if curve == "deadline" { "wait" } else { curve }
    }
}
