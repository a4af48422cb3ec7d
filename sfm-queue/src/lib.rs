//! A finite fluid buffer, with the gradients of its workload, loss and throughput from one path.
//!
//! Fluid flows in at a rate α(t) and is served at up to β(t). What does not fit in the capacity θ is
//! lost. Any number in the three can be a parameter.
//!
//! ```
//! use sfm_queue::{Parameters, Process, Queue, Study};
//!
//! let queue = Queue::builder()
//!     .inflow(Process::markov([3.0, 0.0], [[-1.0, 1.0], [0.5, -0.5]]))
//!     .service(1.25)
//!     .capacity("theta")
//!     .build()?;
//! let parameters = Parameters::new().bounded("theta", 4.0, 0.1..=30.0);
//! let study = Study::new(&queue, &parameters).horizon(20_000.0).cost("workload", 1.0).cost("loss", 20.0);
//!
//! let slope = study.estimate()?.slope("cost", "theta")?;
//! println!("one more unit of buffer changes the cost by {slope}");
//! assert!((slope.mean() + 0.40).abs() < 0.02);
//! # Ok::<(), sfm_queue::Error>(())
//! ```
//!
//! [`Estimator`] gives the same derivatives from the events of a real system.

mod automaton;
#[doc(hidden)]
pub mod buffer;
mod estimator;
mod queue;
mod track;

pub use estimator::{Estimator, Event, Rates, Slopes};
pub use ipa_core::prelude::*;
pub use queue::{Queue, QueueBuilder};
