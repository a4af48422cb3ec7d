use super::control::Accuracy;
use super::parts::Inventory;
use super::walker::Walker;
use super::{Automaton, Run};
use crate::model::{Domain, Model, Path, Signature, Start};
use crate::{Parameters, Result};

/// An [`Automaton`] as a [`Model`], from [`Parts::build`](super::Parts::build).
///
/// It follows the flow with adaptive Runge-Kutta methods of fifth and eighth order, whose error
/// control covers the derivatives too. They are explicit, so a stiff flow is slow or is refused.
#[derive(Debug, Clone)]
pub struct Engine<A: ?Sized> {
    pub(super) signature: Signature,
    pub(super) inventory: Inventory,
    pub(super) accuracy: Accuracy,
    /// Last, so that a path can hold the engine with its automaton as a trait object.
    pub(super) automaton: A,
}

impl<A: Automaton> Engine<A> {
    pub(super) fn new(automaton: A, signature: Signature, inventory: Inventory) -> Self {
        Self { automaton, signature, inventory, accuracy: Accuracy::default() }
    }

    /// The automaton, with its handles.
    pub fn automaton(&self) -> &A {
        &self.automaton
    }

    /// The error allowed in one step, relative to the size of each state and derivative: from 1e-14
    /// to 1e-2, and 1e-9 by default. No choice of units affects it.
    pub fn tolerance(mut self, tolerance: f64) -> Result<Self> {
        self.accuracy.relative = Domain::Between(1e-14, 1e-2).check("tolerance", tolerance)?;
        Ok(self)
    }

    /// A further error allowed in one step, in the states' own units; 0 by default. Only a state
    /// that is nothing but rounding noise needs it.
    pub fn absolute_tolerance(mut self, tolerance: f64) -> Result<Self> {
        self.accuracy.absolute = Domain::NON_NEGATIVE.check("absolute_tolerance", tolerance)?;
        Ok(self)
    }

    /// The size of the first step to try. By default it is a small share of the first advance.
    pub fn first_step(mut self, step: f64) -> Result<Self> {
        self.accuracy.first_step = Some(Domain::POSITIVE.check("first_step", step)?);
        Ok(self)
    }

    /// The longest step. Set it if a flow or a guard has a brief pulse that nothing heralds, which a
    /// long step would pass over.
    pub fn max_step(mut self, step: f64) -> Result<Self> {
        self.accuracy.max_step = Domain::POSITIVE.check("max_step", step)?;
        Ok(self)
    }

    /// A path is refused as stalled once it is heading for more steps than this in one advance,
    /// beyond a thousand for each event. It is 100 million by default.
    pub fn step_limit(mut self, steps: u64) -> Result<Self> {
        Domain::AtLeast(1.0).check("step_limit", steps as f64)?;
        self.accuracy.step_limit = steps;
        Ok(self)
    }

    /// Starts one path whose events and states can be read, with their derivatives. It is the path
    /// that a [`Study`](crate::Study) with this `seed` has as this `replication`, counted from 0.
    pub fn run(&self, parameters: &Parameters, seed: u64, replication: u64) -> Result<Run<'_, A>> {
        Run::new(self, parameters, seed, replication)
    }
}

impl<A: Automaton> Model for Engine<A> {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(Box::new(Walker::new(self, start)?))
    }
}
