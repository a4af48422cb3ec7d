//! What an automaton's methods are called with, in one scalar type.

use std::f64::consts::TAU;
use std::ops::Range;

use super::context::{Guards, Now, Wave};
use super::parts::Inventory;
use super::sources::{Sources, from_sparse};
use super::timers::PacedTimer;
use super::{Automaton, Scalar};
use crate::model::Slot;

#[derive(Debug)]
pub(super) struct Frame<S, E> {
    pub(super) now: Now<S>,
    pub(super) guards: Guards<S, E>,
    /// The parameters whose derivatives it carries.
    pub(super) lanes: Range<usize>,
}

impl<S: Scalar, E: Copy> Frame<S, E> {
    pub(super) fn new(inventory: &Inventory, lanes: Range<usize>) -> Self {
        Self { now: Now::new(inventory), guards: Guards { list: Vec::new() }, lanes }
    }

    /// Takes up the parameters' values and the inputs' present levels.
    pub(super) fn load(&mut self, inventory: &Inventory, sources: &Sources) {
        let lanes = || self.lanes.clone();
        let number = |slot: Slot| -> S {
            let seed = |add: &mut dyn FnMut(usize, f64)| {
                slot.parameter().into_iter().for_each(|p| add(p, 1.0))
            };
            from_sparse(slot.value(&sources.values), lanes(), seed)
        };
        for (constant, &slot) in self.now.constants.iter_mut().zip(&inventory.constants) {
            *constant = number(slot);
        }
        self.now.waves.clear();
        for (feed, (input, signal)) in inventory.feeds.iter().zip(&sources.signals).enumerate() {
            if let Some(signal) = signal {
                self.now.phases[feed] = signal.phase();
                self.now.feeds[feed] = from_sparse(signal.level(), lanes(), |add| {
                    signal.slopes().iter().for_each(|slope| add(slope.parameter, slope.level));
                });
            } else if let Some(sine) = input.sine() {
                let (mean, amplitude) = (number(sine.mean), number(sine.amplitude));
                let frequency = S::from(TAU) / number(sine.period);
                self.now.waves.push(Wave { feed, mean, amplitude, frequency });
            }
        }
    }

    /// Lists the guards at `now`: the paced timers' first, and then the mode's own.
    #[inline]
    pub(super) fn list_guards<A: Automaton<Event = E>>(
        &mut self,
        automaton: &A,
        mode: &A::Mode,
        paced: &[PacedTimer<E>],
    ) {
        self.guards.list.clear();
        for timer in paced {
            let due = S::pack(timer.due, &timer.slopes[self.lanes.clone()]);
            self.guards.rising(timer.event, self.now[timer.clock] - due);
        }
        automaton.guards(mode, &self.now, &mut self.guards);
    }
}
