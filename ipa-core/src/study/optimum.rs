use crate::{Parameters, Summary};

/// Where an optimiser ended, what is estimated there, and how it got there.
#[derive(Debug, Clone, PartialEq)]
pub struct Optimum {
    pub(super) parameters: Parameters,
    pub(super) summary: Summary,
    pub(super) history: Vec<Iteration>,
}

/// One step of an optimiser.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// The point, in the order of [`Optimum::parameters`].
    pub values: Vec<f64>,
    /// A rough estimate of the cost there.
    pub cost: f64,
    /// How many events that took.
    pub events: u64,
    /// In online tuning, the time on the path up to which the point was used.
    pub time: Option<f64>,
}

impl Optimum {
    /// The best values found, in the model's order, with their bounds and budgets.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The study's estimate at those values, on paths that the search did not see. It carries the
    /// optimiser's warnings too.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Every point tried, in order.
    pub fn history(&self) -> &[Iteration] {
        &self.history
    }
}
