use std::fmt;
use std::mem::discriminant;

use serde::{Deserialize, Serialize};

use crate::digits::Found;

/// A reason to doubt a result. Its `Display` says what happened and what to do.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Warning {
    /// Events coincided, and the derivative differs from the left and from the right.
    Tie {
        /// What coincided.
        subject: String,
        /// The first time that it did.
        time: f64,
    },
    /// A path touched a guard without crossing it.
    Grazing {
        /// The guard's name.
        guard: String,
        /// The first time that it did.
        time: f64,
    },
    /// An event that a parameter moves fell on the horizon. It is left for the next advance.
    EventAtHorizon {
        /// The event's name.
        event: String,
        /// The horizon.
        time: f64,
    },
    /// The chosen estimator is known to be biased for these inputs.
    Biased {
        /// Why, and which estimator is right.
        reason: String,
    },
    /// A derivative's interval reaches past zero, so even its sign is unknown.
    Noisy {
        /// The first such derivative's metric.
        metric: String,
        /// Its parameter.
        parameter: String,
        /// How many more there are.
        others: usize,
    },
    /// A metric jumps as a parameter passes a value, which no derivative shows.
    Jump {
        /// The metric.
        metric: String,
        /// The parameter.
        parameter: String,
        /// The parameter's value at the jump, with the others held.
        at: f64,
    },
    /// An estimate rests on too few of some event to be trusted.
    FewSamples {
        /// What was counted, in the plural.
        what: String,
        /// How many there were.
        count: u64,
        /// How many it takes.
        needed: u64,
    },
    /// The optimiser ran out of iterations before its stopping rule was met.
    NotConverged {
        /// How many it took.
        iterations: usize,
    },
    /// The result rests on an assumption that the data cannot confirm.
    Assumption {
        /// The assumption.
        note: String,
    },
}

impl Warning {
    /// Two warnings of one kind on one topic say the same, whatever their times and counts.
    fn topic(&self) -> [&str; 2] {
        match self {
            Self::Tie { subject: topic, .. }
            | Self::Grazing { guard: topic, .. }
            | Self::EventAtHorizon { event: topic, .. }
            | Self::Biased { reason: topic }
            | Self::FewSamples { what: topic, .. }
            | Self::Assumption { note: topic } => [topic, ""],
            Self::Jump { metric, parameter, .. } => [metric, parameter],
            Self::Noisy { .. } | Self::NotConverged { .. } => ["", ""],
        }
    }

    /// Adds this to `list` unless it repeats one there, or the list has plenty of its kind.
    pub(crate) fn add_to(self, list: &mut Vec<Self>) {
        const MOST_OF_A_KIND: usize = 16;
        let kin = || list.iter().filter(|other| discriminant(*other) == discriminant(&self));
        let repeats = |other: &Self| match self {
            Self::Jump { .. } => *other == self,
            _ => other.topic() == self.topic(),
        };
        if kin().count() < MOST_OF_A_KIND && !kin().any(repeats) {
            list.push(self);
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tie { subject, time } => write!(
                f,
                "a tie at t = {} ({subject}): the derivative differs from the left and from the right",
                Found(*time)
            ),
            Self::Grazing { guard, time } => write!(
                f,
                "the path grazes `{guard}` at t = {}: a small change adds or removes an event, so the derivative may not exist",
                Found(*time)
            ),
            Self::EventAtHorizon { event, time } => write!(
                f,
                "`{event}` falls on the horizon, t = {}, and counts as after it: the derivative is one-sided",
                Found(*time)
            ),
            Self::Biased { reason } => write!(f, "the gradient is biased: {reason}"),
            Self::Noisy { metric, parameter, others } => {
                write!(f, "the derivative of `{metric}` in `{parameter}`")?;
                if *others > 0 {
                    write!(f, " (like {others} more)")?;
                }
                write!(f, " cannot be told from zero: more replications would narrow its interval")
            }
            Self::Jump { metric, parameter, at } => {
                write!(
                    f,
                    "`{metric}` jumps where `{parameter}` is {}, which no derivative shows",
                    Found(*at)
                )
            }
            Self::FewSamples { what, count, needed } => write!(
                f,
                "only {count} {what}, and it takes about {needed} to trust the estimate: lengthen the horizon"
            ),
            Self::NotConverged { iterations } => write!(
                f,
                "the optimiser had not settled after {iterations} iterations: add bounds or replications, or start again from this result"
            ),
            Self::Assumption { note } => write!(f, "{note}"),
        }
    }
}
