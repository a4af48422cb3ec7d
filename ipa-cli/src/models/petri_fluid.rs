//! `petri-fluid`: a continuous event graph, written out or read from PNML.

use petri_fluid::{Method, Net, NetBuilder, pnml};

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::input::wording::quote;
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "petri-fluid",
    about: "A continuous Petri net with forks, joins and circuits",
    template: include_str!("../../templates/petri-fluid.toml"),
    keys: &["transitions", "places", "pnml", "default_rate"],
    build,
};

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    let file = system.optional("pnml");
    let mut net = match &file {
        // The scenario's own limit on the size of files has been applied.
        Some(file) => pnml::read_up_to(&file.file_bytes()?, usize::MAX)
            .map_err(|error| file.file_error(format!(": {error}")))?,
        None => system.required("transitions").map(|_| Net::builder())?,
    };
    if let Some(rate) = system.read("default_rate", Node::process)? {
        net = net.default_rate(rate);
    }
    for transition in entries(system, "transitions", &["name", "rate"])? {
        let name = transition.required("name")?.text()?;
        net = match transition.read("rate", Node::process)? {
            Some(rate) => net.transition(name, rate),
            None => net.default_transition(name),
        };
    }
    for place in entries(system, "places", &["name", "from", "to", "marking"])? {
        net = add_place(net, &place, file.is_some())?;
    }
    Ok(Box::new(net.estimator(method(estimator)?).build()?))
}

/// The estimators of nets and of lines.
pub(super) fn method(estimator: &EstimatorName) -> Result<Method> {
    let choices =
        [("ipa", Method::Ipa), ("forward", Method::Forward), ("backward", Method::Backward)];
    Ok(estimator.choose(&choices)?.unwrap_or_default())
}

fn entries<'a>(system: &Table<'a>, key: &str, keys: &[&str]) -> Result<Vec<Table<'a>>> {
    Ok(system.read(key, |list| list.list(|entry| entry.table(keys)))?.unwrap_or_default())
}

fn add_place(net: NetBuilder, place: &Table, has_file: bool) -> Result<NetBuilder> {
    let name = place.required("name")?.text()?;
    if has_file && place.optional("from").is_none() && place.optional("to").is_none() {
        return Ok(net.marking(name, place.required("marking")?.number()?));
    }
    let end = |key| match place.optional(key) {
        Some(end) if !end.is_list() => end.text(),
        other => Err(other.as_ref().unwrap_or(place.node()).error(format!(
            "the place {} needs one transition as `{key}`, or the net is not an event graph",
            quote(name)
        ))),
    };
    let marking = place.read("marking", Node::number)?.unwrap_or(0.into());
    Ok(net.place(name, end("from")?, end("to")?, marking))
}

impl Presented for Net {
    fn panel<'a>(&self, _curve: &'a str) -> &'a str {
        "marking"
    }

    fn dot(&self) -> Option<String> {
        Some(self.to_dot())
    }
}
