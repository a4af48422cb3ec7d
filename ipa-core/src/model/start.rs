use serde::{Deserialize, Serialize};

use crate::Stream;

/// Which derivatives a study wants of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Derivatives {
    /// None: the path should spend no time on them, nor warn about them.
    None,
    /// Those of the cost. Reporting those of every metric does as well.
    Cost,
    /// Those of every metric.
    All,
}

/// What a [`Model`](super::Model) needs to start a path.
#[derive(Debug, Clone, Copy)]
pub struct Start<'a> {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) values: &'a [f64],
    pub(crate) weights: &'a [f64],
    pub(crate) derivatives: Derivatives,
    pub(crate) horizon: f64,
    pub(crate) recording: bool,
}

impl<'a> Start<'a> {
    /// The start of a replication without derivatives or cost, for a model that offers its paths
    /// outside a study. [`values_of`](super::values_of) gives checked `values`.
    pub fn new(seed: u64, replication: u64, values: &'a [f64]) -> Self {
        Self {
            seed,
            replication,
            values,
            weights: &[],
            derivatives: Derivatives::None,
            horizon: 0.0,
            recording: false,
        }
    }

    /// This replication's stream for the source called `key`.
    pub fn stream(&self, key: &str) -> Stream {
        Stream::new(self.seed, self.replication, key)
    }

    /// The parameters' values at time 0.
    pub fn values(&self) -> &[f64] {
        self.values
    }

    /// Each metric's weight in the cost.
    pub fn weights(&self) -> &[f64] {
        self.weights
    }

    /// Which derivatives are wanted. It is [`Derivatives::None`] if there are no parameters.
    pub fn derivatives(&self) -> Derivatives {
        self.derivatives
    }

    /// Where the path will end, or 0 if it is advanced in stretches with no end in view.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// Whether the path is wanted for a plot, through [`Tally::record`](super::Tally::record).
    pub fn is_recording(&self) -> bool {
        self.recording
    }
}
