//! Markov reward chains, solved by eliminating one state at a time.
//!
//! As in the Grassmann-Taksar-Heyman algorithm, a state's outflow is the sum of its weights to other
//! states, never one minus its return probability. Nothing is subtracted, so nothing cancels.

use nalgebra::{DMatrix, DVectorView};
use num_dual::Dual64;

use crate::integrals::Integrals;

pub(super) const ZERO: Dual64 = Dual64 { re: 0.0, eps: 0.0 };
pub(super) const ONE: Dual64 = Dual64 { re: 1.0, eps: 0.0 };

pub(super) fn no_reward() -> Integrals<Dual64> {
    Integrals::from_fn(|_| ZERO)
}

/// States that lead to each other and to exits. A state's weights and reward share any common
/// factor, so they can be probabilities or rates.
pub(super) struct Chain {
    /// Column `from` holds the weights to every state, then to every exit.
    weights: DMatrix<Dual64>,
    pub rewards: Vec<Integrals<Dual64>>,
}

impl Chain {
    pub(super) fn new(states: usize, exits: usize) -> Self {
        Chain {
            weights: DMatrix::from_element(states + exits, states, ZERO),
            rewards: vec![no_reward(); states],
        }
    }

    fn states(&self) -> usize {
        self.rewards.len()
    }

    pub(super) fn link(&mut self, from: usize, to: usize, weight: Dual64) {
        self.weights[(to, from)] += weight;
    }

    pub(super) fn link_exit(&mut self, from: usize, exit: usize, weight: Dual64) {
        self.link(from, self.states() + exit, weight);
    }

    fn outflow(&self, state: usize) -> Dual64 {
        let weights = self.weights.column(state);
        let others = weights.iter().enumerate().filter(|&(to, _)| to != state);
        others.map(|(_, &weight)| weight).sum()
    }

    /// Sends everything that entered `state` straight on to where it goes next.
    fn eliminate(&mut self, state: usize) {
        let scale = ONE / self.outflow(state);
        self.weights[(state, state)] = ZERO;
        let onward = self.weights.column(state) * scale;
        let reward = self.rewards[state] * scale;
        self.weights.set_column(state, &onward);
        self.rewards[state] = reward;
        for from in 0..self.states() {
            let weight = std::mem::replace(&mut self.weights[(state, from)], ZERO);
            if weight.re != 0.0 || weight.eps != 0.0 {
                self.weights.column_mut(from).axpy(weight, &onward, ONE);
                self.rewards[from] += reward * weight;
            }
        }
    }

    /// Where each state ends up, and what it gathers on the way. An exit must be within reach.
    pub(super) fn absorb(mut self) -> Passages {
        let states = self.states();
        (0..states).for_each(|state| self.eliminate(state));
        Passages { exits: self.weights.remove_rows(0, states), rewards: self.rewards }
    }

    /// The reward between two visits to one recurrent state of a chain without exits.
    pub(super) fn cycle(mut self) -> Integrals<Dual64> {
        // Taking the largest outflow first leaves a recurrent state for last, however rare the rest.
        let mut left: Vec<usize> = (0..self.states()).collect();
        while left.len() > 1 {
            let outflows = left.iter().map(|&state| self.outflow(state).re).enumerate();
            let largest = outflows.max_by(|a, b| a.1.total_cmp(&b.1));
            self.eliminate(left.swap_remove(largest.map_or(0, |(place, _)| place)));
        }
        self.rewards[left[0]]
    }
}

/// For each Markov state at the start, the law of the state at the end and the expected integrals.
#[derive(Clone)]
pub(super) struct Passages {
    /// Column `from` holds the probability of ending in each state.
    pub exits: DMatrix<Dual64>,
    /// With x measured from where the passage starts.
    pub rewards: Vec<Integrals<Dual64>>,
}

impl Passages {
    pub(super) fn exits_of(&self, from: usize) -> DVectorView<'_, Dual64> {
        self.exits.column(from)
    }
}
