//! Means, intervals and summaries.

mod estimate;
mod moments;
mod record;
mod summary;

pub use estimate::Estimate;
pub(crate) use estimate::student_quantile;
pub(crate) use moments::Moments;
pub(crate) use record::{NamedValue, Record, Setup, Version};
pub use summary::Summary;
