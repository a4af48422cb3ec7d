use std::fmt;
use std::sync::Arc;

/// How far an optimiser moves against the gradient.
#[derive(Debug, Clone, Default)]
pub struct StepRule(pub(crate) Rule);

#[derive(Clone, Default)]
pub(crate) enum Rule {
    #[default]
    Automatic,
    Tracking,
    /// The automatic rule where gradients have no noise, so that there is nothing to average.
    Noiseless,
    Sequence(Arc<dyn Fn(usize) -> f64 + Send + Sync>),
}

impl StepRule {
    /// The default, which needs no tuning and gives the same result in any units.
    ///
    /// It first follows the gradient's direction alone, with a step that grows until the direction
    /// turns. It then takes steps in proportion to the gradient, and averages the points.
    pub fn automatic() -> Self {
        Self(Rule::Automatic)
    }

    /// Like [`automatic`](Self::automatic), but the step never dies away and only recent points
    /// count, so it follows a system that changes.
    pub fn tracking() -> Self {
        Self(Rule::Tracking)
    }

    /// The papers' plain rule: θₙ₊₁ = θₙ − `step`(n) · gradient, projected, for n from 1.
    ///
    /// It runs for all its iterations, and its result is the last point.
    pub fn sequence(step: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Self {
        Self(Rule::Sequence(Arc::new(step)))
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Automatic | Self::Noiseless => "Automatic",
            Self::Tracking => "Tracking",
            Self::Sequence(_) => "Sequence",
        })
    }
}
