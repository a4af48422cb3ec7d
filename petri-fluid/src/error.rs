//! What can be wrong with a net.

use thiserror::Error;

/// Why a description is not a usable net or line.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum NetError {
    /// There is nothing to fire.
    #[error("a net needs at least one transition")]
    NoTransitions,
    /// A transition or a place has no name.
    #[error("every transition and place needs a name that is not blank")]
    BlankName,
    /// Two transitions share a name.
    #[error("the transition `{name}` is given twice")]
    #[non_exhaustive]
    RepeatedTransition {
        /// The shared name.
        name: String,
    },
    /// Two places share a name, or one place is given several inputs or outputs.
    #[error(
        "the place `{name}` is given twice; \
         a net whose places have several inputs or outputs is not an event graph"
    )]
    #[non_exhaustive]
    RepeatedPlace {
        /// The shared name.
        name: String,
    },
    /// A place is joined to a transition that does not exist.
    #[error("the place `{place}` is joined to `{transition}`, which is not a transition")]
    #[non_exhaustive]
    DanglingPlace {
        /// The place.
        place: String,
        /// The name that it refers to.
        transition: String,
    },
    /// A rate is given for a transition that does not exist.
    #[error("the net has no transition `{name}`")]
    #[non_exhaustive]
    UnknownTransition {
        /// The name given.
        name: String,
    },
    /// A marking is given for a place that does not exist.
    #[error("the net has no place `{name}`")]
    #[non_exhaustive]
    UnknownPlace {
        /// The name given.
        name: String,
    },
    /// A transition has no maximum rate.
    #[error(
        "the transition `{name}` has no rate that is a number: give it one, or set `default_rate`"
    )]
    #[non_exhaustive]
    MissingRate {
        /// The transition.
        name: String,
    },
    /// No place on a circuit holds fluid, which leaves the rates on it undetermined.
    #[error(
        "the circuit through the places {} holds no fluid: give one of them a marking above zero",
        list(places)
    )]
    #[non_exhaustive]
    EmptyCircuit {
        /// The circuit's places, in the direction of flow.
        places: Vec<String>,
    },
    /// A machine has only one of its up time and its down time.
    #[error("a machine that fails needs both an up time and a down time")]
    HalfReliable,
    /// A line does not have one buffer between each two machines.
    #[error("needs one size between each two machines, which makes {}, but has {buffers}", machines - 1)]
    #[non_exhaustive]
    BufferCount {
        /// How many machines there are.
        machines: usize,
        /// How many buffers were given.
        buffers: usize,
    },
    /// No whole numbers of at least one, within the bounds, have the same sum as the sizes.
    #[error(
        "a total of {total} cannot be split into whole slots within the bounds, one each at least"
    )]
    #[non_exhaustive]
    NoWholeSlots {
        /// The sum of the sizes.
        total: f64,
    },
    /// The net has too many nodes.
    #[error("a net may have at most {limit} transitions and places")]
    #[non_exhaustive]
    TooLarge {
        /// The most nodes allowed.
        limit: usize,
    },
}

/// Quotes the names, and counts those past the first twenty.
pub(crate) fn list(names: &[String]) -> String {
    const SHOWN: usize = 20;
    let quoted: Vec<_> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => quoted.join(", "),
        more => format!("{} and {more} more", quoted.join(", ")),
    }
}
