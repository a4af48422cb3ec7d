//! The events that Algorithm 1 takes, and how a list of them can be wrong.

use ipa_core::{Error, Fault};

use crate::graph::{PlaceId, TransitionId};

/// Something seen in a running net, classed as in the paper's Definition 3.4.
///
/// An empty place *binds* the transition that it feeds when it is what holds that transition
/// below its maximum rate. Every slope has one entry for each parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Type I: a maximum rate changes at a time that no parameter moves, or while the transition
    /// is bound and stays so. It is needed only when ∂V/∂θ changes, which starts at zero.
    ExogenousI {
        /// Whose maximum rate changes.
        transition: TransitionId,
        /// ∂V/∂θ from now on. If that varies smoothly, give its mean over each short step.
        rate_slope: &'a [f64],
    },
    /// Type II: a maximum rate jumps at a time z that parameters move, and the transition goes on
    /// at its new maximum rate.
    ExogenousII {
        /// Whose maximum rate jumps.
        transition: TransitionId,
        /// Δv: the firing rate just before, less the rate just after.
        drop: f64,
        /// dz/dθ.
        time_slope: &'a [f64],
        /// ∂V/∂θ from now on.
        rate_slope: &'a [f64],
    },
    /// A place starts to bind: it has run empty, or was empty from the start or with no net flow.
    Endogenous {
        /// The place.
        place: PlaceId,
    },
    /// An event upstream passes through a place that binds, and goes on binding.
    Induced {
        /// The place.
        place: PlaceId,
    },
    /// The last type II event raises the inflow of a place that binds past what the transition
    /// after it can take, which ends the empty period.
    InducedRelease {
        /// The place.
        place: PlaceId,
        /// Δv of the transition after it: the firing rate just before, less the rate just after.
        drop: f64,
    },
    /// A place stops binding in any other way: by a type I event, or as smooth rates cross.
    Null {
        /// The place.
        place: PlaceId,
    },
}

/// Why [`Estimator`](crate::Estimator) refused an event. It is left as it was.
///
/// [`Error::downcast_ref`] finds it inside an [`Error`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EventError {
    /// Events must come in the order of their times, from 0.
    #[error("the time {time} must be finite and no earlier than the last, {last}")]
    #[non_exhaustive]
    OutOfOrder {
        /// The time given.
        time: f64,
        /// The time reached.
        last: f64,
    },
    /// A slope has the wrong length.
    #[error("a slope needs one entry for each of the {expected} parameters, but has {found}")]
    #[non_exhaustive]
    SlopeLength {
        /// The number of parameters.
        expected: usize,
        /// The slope's length.
        found: usize,
    },
    /// A slope or a drop is NaN or infinite.
    #[error("slopes and drops must be finite")]
    NotFinite,
    /// An id comes from a larger graph.
    #[error("the place or transition belongs to another graph")]
    OtherGraph,
    /// An induced or null event names a place that does not bind.
    #[error("the place `{place}` does not bind: report its endogenous event first")]
    #[non_exhaustive]
    NotBinding {
        /// The place.
        place: String,
    },
    /// Time moved on past a triggering event whose induced event was not reported.
    #[error("the event at t = {time} must induce one through the empty place `{place}`")]
    #[non_exhaustive]
    MissingInduced {
        /// The place that binds.
        place: String,
        /// The time of the triggering event.
        time: f64,
    },
    /// An endogenous event would leave every place on a circuit empty.
    #[error("the place `{place}` cannot be empty: it holds the last fluid on a circuit")]
    #[non_exhaustive]
    EmptyCircuit {
        /// The place.
        place: String,
    },
}

impl From<EventError> for Error {
    fn from(error: EventError) -> Self {
        Error::input("event", Fault::model(error))
    }
}
