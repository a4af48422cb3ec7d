//! Continuous Petri nets and production lines, with the gradient in every rate and buffer from one
//! run.
//!
//! ```
//! use petri_fluid::{Machine, Parameters, Study, TransferLine};
//!
//! let line = TransferLine::builder()
//!     .machine(Machine::new(1.2).mean_up(10.0).mean_down(2.0))
//!     .buffer("size")
//!     .machine(Machine::new("speed").mean_up(12.0).mean_down(3.0))
//!     .build()?;
//! let parameters = Parameters::new().with("size", 5.0).with("speed", 1.0);
//! let study = Study::new(&line, &parameters).horizon(10_000.0).replications(20);
//!
//! let summary = study.estimate()?;
//! assert!((summary.value("throughput")?.mean() - 0.778).abs() < 0.01);
//! assert!(summary.slope("throughput", "size")?.mean() > 0.0);
//!
//! // The second machine is the one to speed up.
//! assert_eq!(line.bottlenecks(&parameters, &study)?.machines()[0].index, 1);
//! # Ok::<(), petri_fluid::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Simulate any event graph | [`Net`] |
//! | Simulate machines in a row, rank them, or share out buffer space | [`TransferLine`], [`whole_slots`] |
//! | Take gradients from the events of a real system | [`Estimator`], the paper's Algorithm 1 |
//! | Read a net that another tool saved | `pnml::read`, with the feature `pnml` |

mod agenda;
mod algorithm1;
mod dot;
mod error;
mod flow;
mod graph;
mod line;
mod method;
mod net;
mod path;
#[cfg(feature = "pnml")]
pub mod pnml;
mod smooth;
mod sweep;
mod system;

pub use algorithm1::{Estimator, Event, EventError};
pub use error::NetError;
pub use graph::{EventGraph, PlaceId, TransitionId};
pub use ipa_core::prelude::*;
pub use line::{Bottlenecks, Gain, Machine, TransferLine, TransferLineBuilder, whole_slots};
pub use method::Method;
pub use net::{Net, NetBuilder};
