//! Passages through an interval of levels, by doubling a very thin one.
//!
//! The solutions of R v′ + Q v + ℓ = 0 hold growing and decaying modes, which a matrix exponential
//! mixes until no digit is left. Here a path enters at the bottom in a rising state or at the top
//! in a falling one, and is followed until it leaves, so every number is a probability or an
//! expectation. Zero mean drift and repeated eigenvalues need no special case.

use num_dual::Dual64;

use super::chain::{Chain, ONE, Passages, ZERO, no_reward};
use crate::integrals::Integrals;
use crate::system::Side;

/// The first slab is this many halvings thinner than the distance between two switches. Its
/// relative error is of second order, 2⁻⁴⁸.
const HALVINGS: f64 = 24.0;

/// The motion in one control regime.
pub(super) struct Medium<'a> {
    pub generator: &'a [Vec<f64>],
    /// The net rate of x in each state.
    pub rates: Vec<Dual64>,
    /// What accrues per unit time in each state, at x = 0.
    pub rewards: Vec<Integrals<Dual64>>,
}

impl Medium<'_> {
    fn states(&self) -> usize {
        self.rates.len()
    }

    /// The side that `state` moves towards, unless it stands still.
    pub(super) fn heading(&self, state: usize) -> Option<Side> {
        let rate = self.rates[state].re;
        (rate != 0.0).then(|| Side::ahead(rate))
    }

    /// Whether every derivative is zero.
    pub(super) fn is_fixed(&self) -> bool {
        let efforts = self.rewards.iter().flat_map(|reward| &reward.effort);
        self.rates.iter().chain(efforts).all(|number| number.eps == 0.0)
    }

    fn switches(&self, from: usize) -> impl Iterator<Item = (usize, f64)> {
        let rates = self.generator[from].iter().copied().enumerate();
        rates.filter(move |&(to, _)| to != from)
    }

    /// The moving states, each with the side that it heads for.
    fn moving(&self) -> impl Iterator<Item = (usize, Side)> {
        (0..self.states()).filter_map(|state| Some((state, self.heading(state)?)))
    }

    /// Gives `state` its switches and its reward over `duration`.
    fn dwell(&self, chain: &mut Chain, state: usize, duration: Dual64) {
        for (to, rate) in self.switches(state) {
            chain.link(state, to, duration * rate);
        }
        chain.rewards[state] = self.rewards[state] * duration;
    }

    /// The passages through an interval. A rising state ends one at the top, a falling one at the
    /// bottom. Those of states that stand still mean nothing.
    pub(super) fn slab(&self, width: Dual64) -> Passages {
        let switches_across = self.moving().map(|(state, _)| {
            let leaving: f64 = self.switches(state).map(|(_, rate)| rate).sum();
            width.re * leaving / self.rates[state].re.abs()
        });
        let halvings = HALVINGS + switches_across.fold(1.0, f64::max).log2().ceil();
        let doublings = halvings.min(f64::from(f64::MAX_EXP - 1)) as i32;
        let mut width = width * 0.5f64.powi(doublings);
        let mut slab = self.thin(width);
        for _ in 0..doublings {
            slab = self.double(&slab, width);
            width *= 2.0;
        }
        slab
    }

    /// By the trapezoidal rule: the value at the middle is the mean of those at entry and exit.
    fn thin(&self, width: Dual64) -> Passages {
        let half = width * 0.5;
        let mut chain = Chain::new(self.states(), self.states());
        for state in 0..self.states() {
            match self.heading(state) {
                Some(side) => {
                    self.dwell(&mut chain, state, half / self.rates[state] * -side.inward());
                    chain.link_exit(state, state, ONE);
                }
                None => self.dwell(&mut chain, state, ONE),
            }
        }
        let mut slab = chain.absorb();
        slab.exits *= ONE * 2.0;
        for (state, side) in self.moving() {
            slab.exits[(state, state)] -= ONE;
            slab.rewards[state] =
                (slab.rewards[state] * (ONE * 2.0)).shifted(half * -side.inward());
        }
        slab
    }

    /// The passages through two copies of `slab`, one on top of the other.
    fn double(&self, slab: &Passages, width: Dual64) -> Passages {
        let middle = self.between([slab, slab]);
        let mut doubled = slab.clone();
        for (from, side) in self.moving() {
            let mut exits = doubled.exits.column_mut(from);
            let mut onward = no_reward();
            let crossings = || self.moving().filter(|&(_, heading)| heading == side);
            crossings().for_each(|(state, _)| exits[state] = ZERO);
            for (state, _) in crossings() {
                let crossing = slab.exits[(state, from)];
                exits.axpy(crossing, &middle.exits_of(state), ONE);
                onward += middle.rewards[state] * crossing;
            }
            doubled.rewards[from] += onward.shifted(width * -side.inward());
        }
        doubled
    }

    /// The passages out of two slabs, the lower one first, from the level at which they meet.
    pub(super) fn between(&self, slabs: [&Passages; 2]) -> Passages {
        let mut chain = Chain::new(self.states(), self.states());
        for from in 0..self.states() {
            let Some(side) = self.heading(from) else {
                self.dwell(&mut chain, from, ONE);
                continue;
            };
            let slab = slabs[side as usize];
            chain.rewards[from] = slab.rewards[from];
            for (to, heading) in self.moving() {
                if heading == side {
                    chain.link_exit(from, to, slab.exits[(to, from)]);
                } else {
                    chain.link(from, to, slab.exits[(to, from)]);
                }
            }
        }
        chain.absorb()
    }
}
