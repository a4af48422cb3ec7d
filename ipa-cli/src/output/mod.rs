//! Results for people and for programs.

pub(crate) mod digits;
pub(crate) mod grid;
pub(crate) mod plot;
pub(crate) mod progress;
pub(crate) mod report;
pub(crate) mod sink;
pub(crate) mod summary;
