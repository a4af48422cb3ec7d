//! The stored form of a summary. A change here needs a new version, and a migration from this one.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Moments;
use crate::Warning;
use crate::model::{Derivatives, Layout};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    /// First, so that a file from a later version is refused for that and not for some other key.
    pub format_version: Version,
    pub setup: Setup,
    /// In rising order, and apart.
    pub replications: Vec<Range<u64>>,
    pub events: u64,
    pub degrees_of_freedom: u64,
    /// In the order of [`Layout`].
    pub moments: Moments,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Version;

/// What two summaries must share to merge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Setup {
    pub model: String,
    /// A hash of the model's numbers.
    pub system: String,
    pub parameters: Vec<NamedValue>,
    /// Each metric, with its weight in the cost.
    pub metrics: Vec<NamedValue>,
    pub has_cost: bool,
    pub derivatives: Derivatives,
    /// Each parameter whose slopes are differences, with the step.
    pub differences: Vec<NamedValue>,
    pub seed: u64,
    pub warm_up: f64,
    pub horizon: f64,
    pub batches: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedValue {
    pub name: String,
    pub value: f64,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("the summary has format version {0}, and this library reads version 1: upgrade it")]
    Version(u32),
    #[error("the summary is damaged: {0}")]
    Damaged(&'static str),
}

impl TryFrom<u32> for Version {
    type Error = Unreadable;

    fn try_from(version: u32) -> Result<Self, Unreadable> {
        if version == 1 { Ok(Self) } else { Err(Unreadable::Version(version)) }
    }
}

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        1
    }
}

impl Setup {
    pub(super) fn layout(&self) -> Layout {
        Layout {
            metrics: self.metrics.len(),
            blocks: self.parameters.len(),
            derivatives: self.derivatives,
        }
    }

    /// The first key at which two setups differ.
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        let comparisons = [
            ("model", self.model == other.model),
            ("system", self.system == other.system),
            ("parameters", self.parameters == other.parameters),
            ("cost", self.metrics == other.metrics && self.has_cost == other.has_cost),
            (
                "estimator",
                self.derivatives == other.derivatives && self.differences == other.differences,
            ),
            ("seed", self.seed == other.seed),
            ("warm_up", self.warm_up == other.warm_up),
            ("horizon", self.horizon == other.horizon),
            ("batches", self.batches == other.batches),
        ];
        comparisons.into_iter().find(|(_, same)| !same).map(|(key, _)| key)
    }
}

impl Record {
    pub(super) fn check(&self) -> Result<(), Unreadable> {
        let require = |holds: bool, what| {
            if holds { Ok(()) } else { Err(Unreadable::Damaged(what)) }
        };
        let Moments { count, means, squares } = &self.moments;
        let columns = self.setup.layout().len();
        require(
            means.len() == columns && squares.len() == columns,
            "its moments do not match its names",
        )?;
        require(
            means.iter().chain(squares).all(|value| value.is_finite()),
            "a moment is not finite",
        )?;
        require(squares.iter().all(|&value| value >= 0.0), "a sum of squares is negative")?;
        let ranges = &self.replications;
        let ordered = ranges.iter().all(|range| range.start < range.end)
            && ranges.windows(2).all(|pair| pair[0].end <= pair[1].start);
        require(ordered && !ranges.is_empty(), "its replications are missing or out of order")?;
        let replications: u64 = ranges.iter().map(|range| range.end - range.start).sum();
        let samples = replications.checked_mul(self.setup.batches as u64);
        require(samples == Some(*count), "its count does not match its replications")?;
        let freedom = self.degrees_of_freedom;
        require(
            freedom < *count && (freedom > 0 || *count == 1),
            "its degrees of freedom do not match its count",
        )
    }
}
