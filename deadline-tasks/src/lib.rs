//! How long should an admission queue be? A short one turns work away, and a long one makes it
//! late.
//!
//! ```
//! use deadline_tasks::{Distribution, Parameters, Study, TaskQueue};
//!
//! let queue = TaskQueue::builder()
//!     .arrival_rate(50.0)
//!     .service_time(Distribution::exponential(0.018))
//!     .deadline(0.16)
//!     .capacity("K")
//!     .build()?;
//! let parameters = Parameters::new().with("K", 6.0);
//! let summary = Study::new(&queue, &parameters).horizon(600.0).estimate()?;
//!
//! // A seventh place turns fewer tasks away, and makes more of them late.
//! assert!(summary.slope("loss", "K")?.high().unwrap() < 0.0);
//! assert!(summary.slope("late", "K")?.low().unwrap() > 0.0);
//! # Ok::<(), deadline_tasks::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Study a queue of tasks, described or logged | [`TaskQueue`], [`TaskLog`] |
//! | Study its fluid limit, with rates and deadlines that vary | [`FluidQueue`] |
//! | Let a live service set its own limit | [`Controller`] |
//! | Watch a live service, task by task | [`FinitePerturbation`], [`FluidRules`], [`Lindley`], [`FiniteLindley`] |

mod controller;
mod discrete;
mod error;
mod estimators;
mod fluid;
mod jumps;
mod metrics;
mod settings;
mod station;
mod task;

pub use controller::{Controller, ControllerBuilder, Ticket};
pub use discrete::{LogRow, TaskLog, TaskMethod, TaskQueue, TaskQueueBuilder};
pub use error::DeadlineError;
pub use estimators::{FiniteLindley, FinitePerturbation, FluidRules, Lindley};
pub use fluid::{FluidMethod, FluidQueue, FluidQueueBuilder};
pub use ipa_core::prelude::*;
pub use metrics::TaskMetrics;
pub use task::{Task, TaskError};
