//! Results for people and for programs.

pub(crate) mod digits;
pub(crate) mod grid;
pub(crate) mod plot;
pub(crate) mod sink;
