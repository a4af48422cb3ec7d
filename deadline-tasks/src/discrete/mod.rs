//! The discrete queue as a model for a study.

mod arrivals;
mod builder;
mod log;
mod model;
mod path;
mod plot;
mod source;
mod ticks;

pub use builder::{TaskMethod, TaskQueueBuilder};
pub use log::{LogRow, TaskLog};
pub use model::TaskQueue;
pub(crate) use source::pick;
