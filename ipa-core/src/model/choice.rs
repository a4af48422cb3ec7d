//! A random state in constant time, by Walker's alias method.
//!
//! rand_distr's table takes two random words and a branch that cannot be predicted, which was half
//! of the time of a path with three states. This one takes one word and no branch.

use std::hint::select_unpredictable;
use std::sync::Arc;

use crate::Stream;

#[derive(Debug, Clone)]
pub(super) enum Choice {
    Only(usize),
    Among(Arc<[Cell]>),
}

/// An equal share of the probability, split between its own state and one other.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    /// Its own state's part, out of 2⁶⁴.
    keep: u64,
    alias: usize,
}

impl Choice {
    /// `weights` are finite and not negative.
    pub(super) fn new(weights: &[f64]) -> Self {
        let heaviest =
            (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        if weights.iter().filter(|&&weight| weight > 0.0).count() < 2 {
            return Self::Only(heaviest);
        }
        let total: f64 = weights.iter().sum();
        let mut shares: Vec<f64> =
            weights.iter().map(|weight| weight / total * weights.len() as f64).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) =
            (0..shares.len()).partition(|&state| shares[state] < 1.0);
        let mut aliases = vec![heaviest; shares.len()];
        while let (Some(&giver), Some(taker)) = (heavy.last(), light.pop()) {
            aliases[taker] = giver;
            shares[giver] -= 1.0 - shares[taker];
            if shares[giver] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        let cell =
            |(share, alias): (f64, usize)| Cell { keep: (share * u64::MAX as f64) as u64, alias };
        Self::Among(shares.into_iter().zip(aliases).map(cell).collect())
    }

    #[inline(always)]
    pub(super) fn draw(&self, stream: &mut Stream) -> usize {
        match self {
            Self::Only(state) => *state,
            Self::Among(cells) => {
                // The product's upper word picks the cell, and its lower word is uniform again.
                let product = u128::from(stream.word()) * cells.len() as u128;
                let state = (product >> 64) as usize;
                select_unpredictable(
                    (product as u64) < cells[state].keep,
                    state,
                    cells[state].alias,
                )
            }
        }
    }
}
