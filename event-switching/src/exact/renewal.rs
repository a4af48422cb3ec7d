//! The process regenerates whenever control stops. The passages from each stop to a limit, and from
//! each limit back to its stop, make a chain on (side, state), and renewal-reward on that chain gives
//! the averages.

use std::rc::Rc;

use num_dual::Dual64;

use super::chain::{Chain, ONE, Passages, no_reward};
use super::slab::Medium;
use crate::integrals::Integrals;
use crate::system::{Controller, Side, System};

/// Solves one system in several directions. Most settings touch one or two of the six slabs, so the
/// rest are kept from one direction to the next.
pub(super) struct Solver<'a> {
    generator: &'a [Vec<f64>],
    /// For each side: below its stop, above its stop, and under its control.
    fixed: [[Option<Rc<Passages>>; 3]; 2],
}

impl<'a> Solver<'a> {
    pub(super) fn new(generator: &'a [Vec<f64>]) -> Self {
        Solver { generator, fixed: Default::default() }
    }

    /// The long-run averages. Only the derivatives in `system` may change between calls.
    pub(super) fn solve(
        &mut self,
        system: &System<Dual64>,
        control: &[Controller<Dual64>; 2],
    ) -> Integrals<Dual64> {
        let states = system.states();
        let free = medium(self.generator, system, None);
        if (0..states).all(|state| free.heading(state).is_none()) {
            return free.rewards[0].shifted(system.origin());
        }
        let [low, high] = control;
        let legs = Side::BOTH.map(|side| {
            let own = &control[side as usize];
            let [below, above, pushed] = &mut self.fixed[side as usize];
            let below = slab(below, &free, own.stop - low.limit);
            let above = slab(above, &free, high.limit - own.stop);
            let width = (own.stop - own.limit) * side.inward();
            let pushed = slab(pushed, &medium(self.generator, system, Some((side, own))), width);
            (free.between([&below, &above]), pushed)
        });

        let mut chain = Chain::new(2 * states, 0);
        for (origin, (drifting, _)) in legs.iter().enumerate() {
            for state in 0..states {
                let from = origin * states + state;
                chain.rewards[from] = drifting.rewards[state].shifted(control[origin].stop);
                for (at_limit, &chance) in drifting.exits_of(state).iter().enumerate() {
                    let Some(side) = free.heading(at_limit) else {
                        continue;
                    };
                    let (limit, pushed) = (control[side as usize].limit, &legs[side as usize].1);
                    chain.rewards[from] += pushed.rewards[at_limit].shifted(limit) * chance;
                    for (at_stop, &onward) in pushed.exits_of(at_limit).iter().enumerate() {
                        chain.link(from, side as usize * states + at_stop, chance * onward);
                    }
                }
            }
        }
        let cycle = chain.cycle();
        cycle * (ONE / cycle.time)
    }
}

fn medium<'a>(
    generator: &'a [Vec<f64>],
    system: &System<Dual64>,
    control: Option<(Side, &Controller<Dual64>)>,
) -> Medium<'a> {
    let idle = Integrals { time: ONE, ..no_reward() };
    let mut medium =
        Medium { generator, rates: system.drift.clone(), rewards: vec![idle; system.states()] };
    if let Some((side, controller)) = control {
        for (state, &push) in controller.push.iter().enumerate() {
            medium.rates[state] += push * side.inward();
            medium.rewards[state].effort[side as usize] = push * push;
        }
    }
    medium
}

fn slab(fixed: &mut Option<Rc<Passages>>, medium: &Medium, width: Dual64) -> Rc<Passages> {
    if width.eps == 0.0 && medium.is_fixed() {
        Rc::clone(fixed.get_or_insert_with(|| Rc::new(medium.slab(width))))
    } else {
        Rc::new(medium.slab(width))
    }
}
