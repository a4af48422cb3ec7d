//! Machines in a row, with a buffer between each two.

mod bottlenecks;
mod machine;
mod slots;

pub use bottlenecks::{Bottlenecks, Gain};
use ipa_core::model::{Binder, Domain, Path, Signature, Slot, Start};
use ipa_core::{Error, Fault, Model, Number, Result};
pub use machine::Machine;
pub use slots::whole_slots;

use crate::graph::EventGraph;
use crate::system::{Kind, Parts, System};
use crate::{Method, NetError};

/// A production line. The first machine is never starved, the last never blocked, and the buffers
/// start empty.
///
/// It is an event graph with a transition for each machine and two places for each buffer: one
/// leads forwards and holds its contents, and one leads back and holds its free space.
///
/// | Metric | Time average of |
/// | --- | --- |
/// | `throughput` | The output of the last machine |
/// | `workload` | The contents of all buffers |
///
/// The [crate's first example](crate) builds one.
#[derive(Clone, Debug)]
pub struct TransferLine {
    system: System,
    description: TransferLineBuilder,
}

/// Describes a [`TransferLine`]. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug, Default)]
#[must_use = "a builder does nothing until it is built"]
pub struct TransferLineBuilder {
    machines: Vec<Machine>,
    buffers: Vec<Number>,
    method: Method,
}

impl TransferLine {
    /// A builder with no machines yet.
    pub fn builder() -> TransferLineBuilder {
        TransferLineBuilder::default()
    }

    /// The sizes of the buffers, as they were given.
    pub fn buffers(&self) -> &[Number] {
        &self.description.buffers
    }

    /// The line's net. Counting from 1, it has the transitions `machine N`, and the places
    /// `buffer N` and `space N` after each.
    pub fn graph(&self) -> &EventGraph {
        &self.system.graph
    }

    /// A drawing of the line's net, in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        crate::dot::write(&self.system)
    }
}

impl TransferLineBuilder {
    /// Adds a machine at the end.
    pub fn machine(self, machine: Machine) -> Self {
        self.machines([machine])
    }

    /// Adds machines at the end.
    pub fn machines(mut self, machines: impl IntoIterator<Item = Machine>) -> Self {
        self.machines.extend(machines);
        self
    }

    /// Adds the size of the next buffer, which must be above zero.
    pub fn buffer(self, size: impl Into<Number>) -> Self {
        self.buffers([size])
    }

    /// Adds the sizes of the next buffers. A line has one fewer than it has machines.
    pub fn buffers(mut self, sizes: impl IntoIterator<Item = impl Into<Number>>) -> Self {
        self.buffers.extend(sizes.into_iter().map(Into::into));
        self
    }

    /// How derivatives are taken.
    pub fn estimator(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Checks the description.
    pub fn build(&self) -> Result<TransferLine> {
        let (machines, buffers) = (self.machines.len(), self.buffers.len());
        if machines == 0 {
            return Err(Error::input("machines", Fault::Empty));
        }
        if buffers + 1 != machines {
            let fault = Fault::model(NetError::BufferCount { machines, buffers });
            return Err(Error::input("buffers", fault));
        }
        let graph =
            graph(machines).map_err(|error| Error::input("machines", Fault::model(error)))?;

        let mut binder = Binder::new();
        let rates = (self.machines.iter().enumerate())
            .map(|(index, machine)| machine.bind(&format!("machines[{index}]"), &mut binder))
            .collect::<Result<_>>()?;
        // A buffer of no size would be a circuit without fluid.
        let sizes = binder.numbers("buffers", &self.buffers, Domain::POSITIVE)?;
        let markings = sizes.into_iter().flat_map(|size| [Slot::Fixed(0.0), size]).collect();
        let parts = Parts { kind: Kind::Line, graph, rates, markings, method: self.method };
        Ok(TransferLine { system: System::new(parts, binder)?, description: self.clone() })
    }
}

fn graph(machines: usize) -> Result<EventGraph, NetError> {
    let machine = |number: usize| format!("machine {number}");
    let places = (1..machines).flat_map(|number| {
        [
            (format!("buffer {number}"), machine(number), machine(number + 1)),
            (format!("space {number}"), machine(number + 1), machine(number)),
        ]
    });
    EventGraph::named((1..=machines).map(machine), places)
}

impl Model for TransferLine {
    fn signature(&self) -> &Signature {
        &self.system.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        self.system.start(start)
    }

    fn needs_differences(&self, parameter: usize, _values: &[f64], _horizon: f64) -> bool {
        self.system.needs_differences(parameter)
    }
}
