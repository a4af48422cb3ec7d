//! An automaton without its generic methods.
//!
//! The engine reaches the user's code through this trait object, so that it is compiled once for a
//! pair of mode and event types and not once for each automaton.

use std::fmt::Debug;

use super::dual::Dual;
use super::evaluator::{Chunks, Evaluate};
use super::frame::Frame;
use super::parts::Inventory;
use super::sources::MOST_LANES;
use super::timers::PacedTimer;
use super::{Automaton, Now, Rates};

/// What the engine needs of a mode.
pub(super) trait Mode: Clone + Debug + Send {}
impl<T: Clone + Debug + Send> Mode for T {}

/// What the engine needs of an event.
pub(super) trait Event: Copy + PartialEq + Debug + Send {}
impl<T: Copy + PartialEq + Debug + Send> Event for T {}

pub(super) trait Dynamics<M, E>: Sync {
    /// Lists the guards' values.
    fn plain_guards(&self, mode: &M, paced: &[PacedTimer<E>], frame: &mut Frame<f64, E>);

    /// Lists the guards with their derivative in time.
    fn tangent_guards(&self, mode: &M, paced: &[PacedTimer<E>], frame: &mut Frame<Dual<1>, E>);

    /// Runs the flow with the derivative in time.
    fn tangent_flow(&self, mode: &M, now: &Now<Dual<1>>, rates: &mut Rates<Dual<1>>);

    /// The narrowest chunks that carry this many derivatives in few calls.
    fn evaluator(&self, inventory: &Inventory, parameters: usize) -> Box<dyn Evaluate<M, E> + '_>;
}

impl<A: Automaton> Dynamics<A::Mode, A::Event> for A {
    fn plain_guards(
        &self,
        mode: &A::Mode,
        paced: &[PacedTimer<A::Event>],
        frame: &mut Frame<f64, A::Event>,
    ) {
        frame.list_guards(self, mode, paced);
    }

    fn tangent_guards(
        &self,
        mode: &A::Mode,
        paced: &[PacedTimer<A::Event>],
        frame: &mut Frame<Dual<1>, A::Event>,
    ) {
        frame.list_guards(self, mode, paced);
    }

    fn tangent_flow(&self, mode: &A::Mode, now: &Now<Dual<1>>, rates: &mut Rates<Dual<1>>) {
        self.flow(mode, now, rates);
    }

    fn evaluator(
        &self,
        inventory: &Inventory,
        parameters: usize,
    ) -> Box<dyn Evaluate<A::Mode, A::Event> + '_> {
        match parameters {
            0 => Box::new(Chunks::<A, f64>::new(self, inventory, 0)),
            1..=4 => Box::new(Chunks::<A, Dual<2>>::new(self, inventory, parameters)),
            _ => Box::new(Chunks::<A, Dual<MOST_LANES>>::new(self, inventory, parameters)),
        }
    }
}
