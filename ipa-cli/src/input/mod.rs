//! Reading users' files. Nothing here knows of models.

pub(crate) mod document;
pub(crate) mod node;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod wording;
