//! Reads event graphs from PNML, as other tools save it.
//!
//! Namespaces, pages and reference nodes may be there or not, and labels may use `<text>` or
//! `<value>`. Places and transitions are named by their ids. A transition's `<rate>` becomes its
//! maximum rate, unless the builder is given another.
//!
//! ```
//! let file = r#"<pnml><net id="loop">
//!     <transition id="work"/>
//!     <place id="pallets"><initialMarking><text>2</text></initialMarking></place>
//!     <arc id="out" source="work" target="pallets"/>
//!     <arc id="in" source="pallets" target="work"/>
//! </net></pnml>"#;
//! let net = petri_fluid::pnml::read(file.as_bytes())?.default_rate("speed").build()?;
//! assert_eq!(net.graph().places(), ["pallets"]);
//! # Ok::<(), petri_fluid::Error>(())
//! ```

mod elements;
mod error;
mod text;

pub use error::PnmlError;
use roxmltree::{Document, ParsingOptions};

use crate::net::{Import, ImportedPlace, ImportedTransition, NetBuilder};

/// How deep elements may nest. Real files reach about ten.
const MAX_DEPTH: usize = 100;

const MAX_BYTES: usize = 1 << 28;

/// Reads a file's bytes into a builder, to which rates and markings can then be given. The file
/// can have up to 256 MiB.
pub fn read(bytes: &[u8]) -> Result<NetBuilder, PnmlError> {
    read_up_to(bytes, MAX_BYTES)
}

/// As [`read`], with another limit on the file's size.
pub fn read_up_to(bytes: &[u8], max_bytes: usize) -> Result<NetBuilder, PnmlError> {
    if bytes.len() > max_bytes {
        return Err(PnmlError::TooLarge { limit: max_bytes });
    }
    let xml = text::decode(bytes)?;
    text::screen(&xml, MAX_DEPTH)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&xml, options)
        .map_err(|error| PnmlError::Xml { reason: error.to_string() })?;

    let elements = elements::Elements::read(&document)?;
    let transitions = elements
        .transitions
        .iter()
        .map(|transition| ImportedTransition { name: transition.id.into(), rate: transition.rate });
    let places = elements.places.iter().map(|place| ImportedPlace {
        name: place.id.into(),
        ends: [place.inputs[0].into(), place.outputs[0].into()],
        marking: place.marking,
    });
    Ok(NetBuilder::importing(Import {
        transitions: transitions.collect(),
        places: places.collect(),
    }))
}
