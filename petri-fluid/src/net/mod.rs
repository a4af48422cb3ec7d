//! Any event graph, as a model.

mod builder;

pub use builder::NetBuilder;
#[cfg(feature = "pnml")]
pub(crate) use builder::{Import, ImportedPlace, ImportedTransition};
use ipa_core::model::{Path, Signature, Slot, Start};
use ipa_core::{Error, Fault, Model, Result};

use crate::graph::EventGraph;
use crate::system::System;

/// A continuous event graph: fluid flows from places through transitions to other places.
///
/// A transition fires at its maximum rate while all its input places hold fluid, and otherwise no
/// faster than the empty ones are filled. Parameters can sit in the rates' levels, switching times
/// and durations, and in the initial markings.
///
/// | Metric | Time average of |
/// | --- | --- |
/// | `throughput.NAME` | The firing rate of a transition |
/// | `workload.NAME` | The marking of a place |
/// | `workload` | The sum of all markings |
///
/// ```
/// use petri_fluid::{Net, Parameters, Process, Study};
///
/// // Supplies come for the first θ of every 4 time units, faster than the plant can use them.
/// let net = Net::builder()
///     .transition("supplier", Process::pulse(1.5, 4.0, "theta"))
///     .transition("plant", 1.0)
///     .place("stock", "supplier", "plant", 0.0)
///     .build()?;
/// let parameters = Parameters::new().with("theta", 2.0);
/// let summary = Study::new(&net, &parameters).horizon(40.0).estimate()?;
/// assert_eq!(summary.slope("throughput.plant", "theta")?.mean(), 1.5 / 4.0);
/// # Ok::<(), petri_fluid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Net {
    system: System,
}

impl Net {
    /// A builder with no transitions or places yet.
    pub fn builder() -> NetBuilder {
        NetBuilder::default()
    }

    /// The transitions and places, without their rates and markings.
    pub fn graph(&self) -> &EventGraph {
        &self.system.graph
    }

    /// A drawing of the net, in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        crate::dot::write(&self.system)
    }
}

impl Model for Net {
    fn signature(&self) -> &Signature {
        &self.system.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        self.system.start(start)
    }

    fn validate(&self, values: &[f64]) -> Result<()> {
        let markings = &self.system.markings;
        // The builder has checked the circuits whose markings are all fixed.
        let emptied = |slot: &Slot| slot.parameter().is_some() && slot.value(values) == 0.0;
        if markings.iter().any(emptied) {
            let order = self.graph().order(|place| markings[place].value(values) == 0.0);
            order.map_err(|error| Error::input("places", Fault::model(error)))?;
        }
        Ok(())
    }

    fn needs_differences(&self, parameter: usize, _values: &[f64], _horizon: f64) -> bool {
        self.system.needs_differences(parameter)
    }
}
