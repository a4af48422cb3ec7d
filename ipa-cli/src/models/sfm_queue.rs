//! `sfm-queue`: one finite fluid buffer.

use sfm_queue::Queue;

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::Table;
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "sfm-queue",
    about: "A finite buffer between an inflow and a server",
    template: include_str!("../../templates/sfm-queue.toml"),
    keys: &["inflow", "service", "capacity"],
    build,
};

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    // IPA is unbiased here, so it is the default as well.
    estimator.choose(&[("ipa", ())])?;
    let mut queue = Queue::builder()
        .inflow(system.required("inflow")?.process()?)
        .service(system.required("service")?.process()?);
    if let Some(capacity) = system.optional("capacity") {
        queue = queue.capacity(capacity.number()?);
    }
    Ok(Box::new(queue.build()?))
}

impl Presented for Queue {
    fn panel<'a>(&self, curve: &'a str) -> &'a str {
        if curve == "level" { curve } else { "rate" }
    }
}
