use crate::Failure;

/// Why an automaton's path could not go on. It comes inside an [`Error::Run`](crate::Error::Run),
/// which has the time, and [`Error::downcast_ref`](crate::Error::downcast_ref) finds it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum Breakdown {
    #[error(
        "events pile up on `{event}` and time stands still: add a mode in which the system rests, \
         or, if the path should pass through this guard, watch it with `crossing`"
    )]
    Zeno { event: String },
    #[error(
        "`{first}` and `{second}` chatter and time stands still: add a mode that slides along the \
         guard or rests on it, or part the guards by a gap or a delay"
    )]
    Chattering { first: String, second: String },
    #[error(
        "the steps that `{subject}` allows in mode `{mode}` have shrunk to {step:.1e}, so it is \
         stiff, singular or mere rounding noise: replace fast dynamics by their equilibrium, put \
         any switch in a guard, set an absolute tolerance, or raise the step limit"
    )]
    Stalled { subject: String, mode: String, step: f64 },
    #[error(
        "{what} is not finite in mode `{mode}`: add a guard that leaves the mode before the \
         state leaves the domain of its functions"
    )]
    NotFinite { what: String, mode: String },
    #[error(
        "the guard of `{event}` has no slope where it passes zero, so the event's time has no \
         derivative: write the guard as a smooth difference, such as level minus limit"
    )]
    NoSlope { event: String },
    #[error(
        "the list of guards changes within mode `{mode}`: choose guards by the mode, and not by \
         the state or the time"
    )]
    UnsteadyGuards { mode: String },
    #[error("the timer for `{event}` was given the lifetime {lifetime}, which must be at least 0")]
    BadLifetime { event: String, lifetime: f64 },
}

impl From<Breakdown> for Failure {
    fn from(breakdown: Breakdown) -> Self {
        Self::model(breakdown)
    }
}

/// How messages and the log spell an event or a mode. A string needs no second pair of quotes.
pub(super) fn name(item: &impl std::fmt::Debug) -> String {
    format!("{item:?}").trim_matches('"').into()
}
