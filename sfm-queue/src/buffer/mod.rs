//! The buffer's dynamics, for `deadline-tasks` to build on. They can change in any release.
//!
//! With piecewise-constant rates a path is a row of [`Span`]s. In each the level moves in a straight
//! line, until a boundary may hold it. Spans are made in blocks, and each parameter then passes
//! over the block in a tight loop of its own.

mod block;
mod lane;
mod path;
mod rates;
mod span;

use ipa_core::model::{Binder, Domain, Input, Slot, Start};
use ipa_core::{Number, Process, Result};
pub use path::BufferPath;
pub use span::{Boundary, Span, SpanSlope};

/// The metrics that a [`BufferPath`] reports. A model that builds on it lists these first.
pub const METRICS: [&str; 3] = ["workload", "loss", "throughput"];

/// An inflow, a service rate and a capacity, after binding.
#[derive(Debug, Clone)]
pub struct Buffer {
    inflow: Input,
    service: Input,
    capacity: Slot,
}

impl Buffer {
    /// Binds the three at the keys `inflow`, `service` and `capacity`.
    pub fn bind(
        binder: &mut Binder,
        inflow: &Process,
        service: &Process,
        capacity: Option<&Number>,
    ) -> Result<Self> {
        Ok(Self {
            inflow: binder.process("inflow", inflow, Domain::NON_NEGATIVE)?,
            service: binder.process("service", service, Domain::NON_NEGATIVE)?,
            capacity: match capacity {
                Some(capacity) => binder.number("capacity", capacity, Domain::NON_NEGATIVE)?,
                None => Slot::Fixed(f64::INFINITY),
            },
        })
    }

    /// The inflow.
    pub fn inflow(&self) -> &Input {
        &self.inflow
    }

    /// The service rate.
    pub fn service(&self) -> &Input {
        &self.service
    }

    /// The capacity, which is infinite if none was given.
    pub fn capacity(&self) -> Slot {
        self.capacity
    }

    /// Starts an empty buffer. Both rates must be piecewise constant.
    pub fn start(&self, start: &Start) -> Result<BufferPath> {
        BufferPath::new(self, start)
    }
}
