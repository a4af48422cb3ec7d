//! A scenario file, turned into a model and a study of it.

mod data;
mod estimator;
mod inputs;
mod parameters;
#[cfg(test)]
mod tests;

pub(crate) use data::DataFile;
pub(crate) use estimator::EstimatorName;
use ipa_core::{Gradient, Study};
use parameters::Declared;

use crate::arguments::Overrides;
use crate::error::{Error, Place, Result};
use crate::input::document::Document;
use crate::input::node::{Node, Table};
use crate::input::wording::printable;
use crate::models::{MODELS, Presented};

const VERSION: u64 = 1;
const KEYS: [&str; 14] = [
    "version",
    "model",
    "horizon",
    "replications",
    "seed",
    "estimator",
    "warm_up",
    "batches",
    "max_events",
    "max_megabytes",
    "parameters",
    "system",
    "cost",
    "budget",
];

pub(crate) struct Scenario {
    pub(crate) model: Box<dyn Presented>,
    pub(crate) declared: Declared,
    /// The cost's weights, by metric.
    pub(crate) weights: Vec<(String, f64)>,
    settings: Settings,
}

/// How to run the model. What is left out takes the core's default.
#[derive(Debug)]
struct Settings {
    horizon: Option<f64>,
    replications: Option<u64>,
    seed: Option<u64>,
    warm_up: Option<f64>,
    batches: Option<usize>,
    max_events: Option<u64>,
    threads: Option<usize>,
    gradient: Gradient,
}

impl Scenario {
    pub(crate) fn load(document: &Document, overrides: &Overrides) -> Result<Self> {
        // First, since a later version may have other keys.
        if let Some(version) = document.root().peek("version")
            && version.whole::<u64>()? != VERSION
        {
            return Err(version.error(format!("this `ipa` reads version {VERSION} only")));
        }
        let file = document.root().table(&KEYS)?;
        let entries: Vec<_> = MODELS.iter().map(|entry| (entry.name, entry)).collect();
        let entry = file.required("model")?.choice(&entries)?;
        if let Some(limit) = file.read("max_megabytes", Node::whole)? {
            document.data_megabytes.set(limit);
        }
        let estimator = EstimatorName::new(&file, overrides)?;
        let settings = Settings::read(&file, overrides, estimator.gradient())?;
        let mut weights = Vec::new();
        file.read("cost", |cost| read_weights(cost, "", &mut weights))?;

        let model = (entry.build)(&file.required("system")?.table(entry.keys)?, &estimator)?;
        let declared = Declared::read(&file, overrides, model.signature())?;
        Ok(Self { model, declared, weights, settings })
    }

    pub(crate) fn study(&self) -> Study<'_> {
        fn set<'a, T>(
            study: Study<'a>,
            value: Option<T>,
            with: fn(Study<'a>, T) -> Study<'a>,
        ) -> Study<'a> {
            value.into_iter().fold(study, with)
        }
        let settings = &self.settings;
        let mut study =
            Study::new(&*self.model, &self.declared.parameters).gradient(settings.gradient);
        study = set(study, settings.horizon, Study::horizon);
        study = set(study, settings.replications, Study::replications);
        study = set(study, settings.seed, Study::seed);
        study = set(study, settings.warm_up, Study::warm_up);
        study = set(study, settings.batches, Study::batches);
        study = set(study, settings.max_events, Study::max_events);
        study = set(study, settings.threads, Study::threads);
        for (metric, weight) in &self.weights {
            study = study.cost(metric, *weight);
        }
        for (parameter, step) in &self.declared.steps {
            study = study.difference_step(parameter, *step);
        }
        study
    }
}

impl Settings {
    fn read(file: &Table, overrides: &Overrides, gradient: Gradient) -> Result<Self> {
        Ok(Self {
            horizon: overrides.horizon.or(file.read("horizon", Node::float)?),
            replications: overrides.replications.or(file.read("replications", Node::whole)?),
            seed: overrides.seed.or(file.read("seed", Node::whole)?),
            warm_up: overrides.warm_up.or(file.read("warm_up", Node::float)?),
            batches: overrides.batches.or(file.read("batches", Node::whole)?),
            max_events: overrides.max_events.or(file.read("max_events", Node::whole)?),
            threads: overrides.threads,
            gradient,
        })
    }
}

/// TOML reads `workload.p1 = 2` as a table in a table, which becomes one name again here.
fn read_weights(table: &Node, prefix: &str, weights: &mut Vec<(String, f64)>) -> Result<()> {
    for (name, node) in table.entries()? {
        if node.is_table() && !node.entries()?.is_empty() {
            read_weights(&node, &format!("{prefix}{name}."), weights)?;
        } else {
            weights.push((format!("{prefix}{name}"), node.fixed()?));
        }
    }
    Ok(())
}

/// Gives an error of the core the file and line of its key, or the option that stood in for it.
pub(crate) fn locate(error: Error, document: &Document, overrides: &Overrides) -> Error {
    let Error::Core(ipa_core::Error::Input { key, fault }) = error else {
        return error;
    };
    let fault = printable(&fault.to_string());
    if let Some(option) = option_for(&key, overrides) {
        return Place::whole(option).error(fault);
    }
    let head = key.split(['.', '[']).next().unwrap_or_default();
    let key = match head {
        "" => "system".to_owned(),
        _ if KEYS.contains(&head) => key,
        _ => format!("system.{key}"),
    };
    match document.row_of(&key) {
        Some(row) => document.place_of(&key).error(format!("{row}: {fault}")),
        None => document.place_of(&key).error(fault),
    }
}

fn option_for(key: &str, overrides: &Overrides) -> Option<String> {
    let is_given = match key {
        "horizon" => overrides.horizon.is_some(),
        "replications" => overrides.replications.is_some(),
        "warm_up" => overrides.warm_up.is_some(),
        "batches" => overrides.batches.is_some(),
        "max_events" => overrides.max_events.is_some(),
        "estimator" => overrides.estimator.is_some(),
        "threads" | "max_iterations" | "update_every" => true,
        _ => {
            let name = key.strip_prefix("parameters.")?;
            let is_set = overrides.set.iter().any(|(set, _)| set == name);
            return is_set.then(|| format!("--set {name}"));
        }
    };
    is_given.then(|| format!("--{}", key.replace('_', "-")))
}
