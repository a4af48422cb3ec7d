//! What can be wrong with a PNML file.

use ipa_core::{Error, Fault};

use crate::error::list;

/// Why a file is not an event graph in PNML. `?` turns it into an [`Error`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PnmlError {
    /// The file is over the reader's limit.
    #[error("the file is larger than the limit of {limit} bytes")]
    #[non_exhaustive]
    TooLarge {
        /// The limit in bytes.
        limit: usize,
    },
    /// Elements nest deeper than any net needs.
    #[error("elements nest deeper than the limit of {limit}")]
    #[non_exhaustive]
    TooDeep {
        /// The limit in levels.
        limit: usize,
    },
    /// The file defines XML entities, which can expand without bound.
    #[error("the file defines XML entities, which are not allowed")]
    Entities,
    /// The declared encoding is not a known one.
    #[error("the file declares the unknown encoding `{encoding}`")]
    #[non_exhaustive]
    UnknownEncoding {
        /// The declared name.
        encoding: String,
    },
    /// The bytes are not text in the file's encoding.
    #[error(
        "the file is not valid {encoding}: name its encoding on the first line, \
         as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>"
    )]
    #[non_exhaustive]
    WrongEncoding {
        /// The encoding tried.
        encoding: String,
    },
    /// The text is not well-formed XML.
    #[error("the file is not well-formed XML: {reason}")]
    #[non_exhaustive]
    Xml {
        /// The parser's account, with the line and column.
        reason: String,
    },
    /// The file has no `<net>`, or several.
    #[error("the file must hold one <net>, and holds {count}")]
    #[non_exhaustive]
    NetCount {
        /// How many it holds.
        count: usize,
    },
    /// An element lacks an attribute.
    #[error("line {line}: <{element}> has no `{attribute}`")]
    #[non_exhaustive]
    MissingAttribute {
        /// The element's line.
        line: u32,
        /// Its tag.
        element: String,
        /// The attribute that it needs.
        attribute: String,
    },
    /// Two nodes share an id.
    #[error("line {line}: the id `{id}` is used twice")]
    #[non_exhaustive]
    RepeatedId {
        /// The second node's line.
        line: u32,
        /// The shared id.
        id: String,
    },
    /// An arc or a reference leads to no node.
    #[error("line {line}: `{from}` is joined to `{id}`, which leads to no place or transition")]
    #[non_exhaustive]
    Dangling {
        /// The line of the arc.
        line: u32,
        /// The arc's other end.
        from: String,
        /// The id that leads nowhere.
        id: String,
    },
    /// An arc joins two places, or two transitions.
    #[error("line {line}: the arc from `{from}` to `{to}` must join a place and a transition")]
    #[non_exhaustive]
    SameKind {
        /// The line of the arc.
        line: u32,
        /// Its source.
        from: String,
        /// Its target.
        to: String,
    },
    /// An arc's weight is not 1.
    #[error(
        "line {line}: an arc of the place `{place}` has weight `{weight}`, and must have weight 1"
    )]
    #[non_exhaustive]
    Weight {
        /// The line of the arc.
        line: u32,
        /// The place at one end.
        place: String,
        /// The weight as written.
        weight: String,
    },
    /// A marking is negative, or not a number.
    #[error(
        "line {line}: the marking `{marking}` of the place `{place}` is not a number of at least 0"
    )]
    #[non_exhaustive]
    Marking {
        /// The line of the place.
        line: u32,
        /// The place.
        place: String,
        /// The marking as written.
        marking: String,
    },
    /// A place or one of its arcs uses an extension that changes the net's meaning.
    #[error("line {line}: the place `{place}` has {feature}, which an event graph cannot have")]
    #[non_exhaustive]
    Unsupported {
        /// The line of the place or arc.
        line: u32,
        /// The place.
        place: String,
        /// What it uses.
        feature: String,
    },
    /// Some places do not have exactly one input and one output.
    #[error(
        "the net is not an event graph: every place needs one input and one output transition, \
         but `{place}` has {inputs} and {outputs}{}",
        if others.is_empty() { String::new() } else { format!("; see also {}", list(others)) }
    )]
    #[non_exhaustive]
    NotEventGraph {
        /// The first such place.
        place: String,
        /// How many arcs lead into it.
        inputs: usize,
        /// How many arcs lead out of it.
        outputs: usize,
        /// The other such places.
        others: Vec<String>,
    },
}

impl From<PnmlError> for Error {
    fn from(error: PnmlError) -> Self {
        Error::input("pnml", Fault::model(error))
    }
}
