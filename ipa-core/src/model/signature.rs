use std::collections::HashMap;

use super::Slot;
use super::rule::Rule;
use crate::stream::Digest;
use crate::{Error, Fault, Result};

/// What a [`Model`](super::Model) takes and gives. A [`Binder`](super::Binder) makes it.
#[derive(Debug, Clone, Default)]
pub struct Signature {
    pub(super) model: String,
    pub(super) parameters: Vec<String>,
    pub(super) usages: Vec<Usage>,
    pub(super) indices: HashMap<String, usize>,
    pub(super) metrics: Vec<String>,
    pub(super) rules: Vec<Rule>,
    pub(super) random: bool,
    pub(super) exact: bool,
    pub(super) horizon: Option<f64>,
    /// Of the sines.
    pub(super) periods: Vec<Slot>,
    pub(super) cost_gradient_only: bool,
    pub(super) digest: Digest,
}

/// The kinds of place where one parameter stands.
#[derive(Debug, Clone, Default)]
pub(super) struct Usage {
    pub first_key: String,
    pub whole: bool,
    pub continuous: bool,
    /// In a user's own code, which paths cannot differentiate.
    pub opaque: bool,
}

impl Signature {
    /// The model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The parameters' names, in the order of their first use.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// Where a parameter stands in [`parameters`](Self::parameters).
    pub fn parameter_index(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// Whether the parameter at this index is a whole number, with the gradient W(K + 1) − W(K).
    pub fn is_whole(&self, parameter: usize) -> bool {
        self.usages.get(parameter).is_some_and(|usage| usage.whole)
    }

    /// The metrics' names, without `cost`.
    pub fn metrics(&self) -> &[String] {
        &self.metrics
    }

    /// Whether two replications can differ. If not, a study runs one.
    pub fn is_random(&self) -> bool {
        self.random && !self.exact
    }

    /// Whether the model solves for long-run values, and so needs no horizon.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// The end of the model's log, or of its shortest log, if it has any.
    pub fn horizon(&self) -> Option<f64> {
        self.horizon
    }

    /// Checks parameter values against the rules that the binder gathered.
    pub fn check(&self, values: &[f64]) -> Result<()> {
        if values.len() != self.parameters.len() {
            let fault = Fault::Length { expected: self.parameters.len(), found: values.len() };
            return Err(Error::input("parameters", fault));
        }
        self.rules.iter().try_for_each(|rule| rule.check(values, &self.parameters))
    }

    /// How many waves the sines make in a unit of time.
    pub(crate) fn frequency(&self, values: &[f64]) -> f64 {
        self.periods.iter().map(|period| period.value(values).recip()).sum()
    }

    pub(crate) fn is_opaque(&self, parameter: usize) -> bool {
        let usage = &self.usages[parameter];
        usage.opaque || usage.whole && usage.continuous
    }

    pub(crate) fn cost_gradient_only(&self) -> bool {
        self.cost_gradient_only
    }

    /// Tells apart two systems with different numbers.
    pub(crate) fn fingerprint(&self) -> String {
        format!("{:016x}", self.digest.0)
    }

    pub(crate) fn unknown_parameter(&self, parameter: usize) -> Error {
        let name = self.parameters[parameter].clone();
        Error::input(&self.usages[parameter].first_key, Fault::UnknownParameter { name })
    }
}
