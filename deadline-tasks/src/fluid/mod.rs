//! The fluid buffer with deadlines.

mod automaton;
mod builder;
mod deadline;
mod front;
mod lateness;
mod leg;
mod model;
mod path;
mod plateau;
mod regime;
mod waits;

pub use builder::{FluidMethod, FluidQueueBuilder};
pub use model::FluidQueue;

/// The places of the metrics that follow the buffer's own.
const LATE: usize = sfm_queue::buffer::METRICS.len();
const TARDINESS: usize = LATE + 1;

/// A wait that exceeds its deadline by less than this share of it has only been rounded up.
const ROUNDING: f64 = 1e-12;

/// How many pieces stand for one period of a sine, where the engine cannot follow it.
const PIECES: u32 = 4096;
