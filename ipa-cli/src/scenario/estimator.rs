//! The `estimator` key, whose values depend on the model.

use ipa_core::Gradient;

use crate::arguments::Overrides;
use crate::error::{Place, Result};
use crate::input::node::Table;
use crate::input::wording::{quote, suggest};

/// The one estimator that every model has, since the core provides it.
const DIFFERENCE: &str = "difference";

/// The estimator that the user asked for, if any, and where.
#[derive(Debug)]
pub(crate) struct EstimatorName(Option<(String, Place)>);

impl EstimatorName {
    pub(super) fn new(file: &Table, overrides: &Overrides) -> Result<Self> {
        let in_file = file.read("estimator", |node| Ok((node.text()?.to_owned(), node.place())))?;
        let option = overrides.estimator.clone();
        Ok(Self(option.map(|name| (name, Place::whole("--estimator"))).or(in_file)))
    }

    /// The one of a model's `choices` that was asked for. `None` means the model's default.
    pub(crate) fn choose<T: Clone>(&self, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some((name, place)) = self.0.as_ref().filter(|(name, _)| name != DIFFERENCE) else {
            return Ok(None);
        };
        if let Some((_, choice)) = choices.iter().find(|(known, _)| known == name) {
            return Ok(Some(choice.clone()));
        }
        let known: Vec<_> = choices.iter().map(|(name, _)| *name).chain([DIFFERENCE]).collect();
        let cause =
            format!("this model has no estimator {}; {}", quote(name), suggest(name, &known));
        Err(place.clone().error(cause))
    }

    pub(super) fn gradient(&self) -> Gradient {
        match &self.0 {
            Some((name, _)) if name == DIFFERENCE => Gradient::Differences,
            _ => Gradient::Model,
        }
    }
}
