//! The models that a scenario can name.
//!
//! Each has one file here, which turns the keys of `[system]` into calls of the model's builder, a
//! row in [`MODELS`], and a scenario in `templates`.

mod deadline_fluid;
mod deadline_tasks;
mod event_switching;
mod petri_fluid;
mod sfm_queue;
mod switched_delay;
mod transfer_line;

use ipa_core::{Model, Parameters, Study, Summary};

use crate::error::Result;
use crate::input::node::Table;
use crate::output::report::Section;
use crate::scenario::EstimatorName;

pub(crate) const MODELS: &[Entry] = &[
    sfm_queue::ENTRY,
    deadline_fluid::ENTRY,
    deadline_tasks::ENTRY,
    switched_delay::ENTRY,
    event_switching::ENTRY,
    petri_fluid::ENTRY,
    transfer_line::ENTRY,
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// The value of `model` in a scenario.
    pub(crate) name: &'static str,
    /// A few words for the list of models.
    pub(crate) about: &'static str,
    /// What `ipa new` prints. It must optimise as it is, within a few seconds.
    pub(crate) template: &'static str,
    /// Every key that `[system]` may have.
    pub(crate) keys: &'static [&'static str],
    /// Errors of the core pass through `?`, and get their line from their key.
    pub(crate) build: fn(&Table, &EstimatorName) -> Result<Box<dyn Presented>>,
}

/// A model, and what the command shows of it beyond its metrics.
pub(crate) trait Presented: Model {
    /// Tables of the model's own, which follow an estimate in text and in JSON.
    fn sections(&self, _outcome: &Outcome) -> Result<Vec<Section>> {
        Ok(Vec::new())
    }

    /// The label of the plot's panel for a curve of the sample path. Curves with the same label
    /// share an axis.
    fn panel<'a>(&self, curve: &'a str) -> &'a str {
        curve.split_once('.').map_or(curve, |(kind, _)| kind)
    }

    /// How many times the usual number of corners a random path needs to show what it is like.
    fn detail(&self) -> usize {
        1
    }

    /// The model's structure in Graphviz's language, for `--dot`.
    fn dot(&self) -> Option<String> {
        None
    }
}

/// An estimate, for a model's own sections.
#[derive(Debug)]
pub(crate) struct Outcome<'a> {
    pub(crate) summary: &'a Summary,
    /// The scenario's study, for any further run.
    pub(crate) study: &'a Study<'a>,
    /// The values of the estimate, with the scenario's bounds and budgets.
    pub(crate) parameters: &'a Parameters,
    /// Whether the values are an optimiser's result.
    pub(crate) is_optimum: bool,
}
