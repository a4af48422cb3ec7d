//! The further sums that the slopes in the limits need.
//!
//! Nothing is known of the potentials at a limit, but they are known at its stop level. Moving the
//! limit outwards is the same as inserting a thin slab of levels just beyond the stop: the free
//! path spends time in it at each crossing, and everything beyond it moves out.

use super::{CROSSINGS, EXPOSED, EXPOSED_X, Gatherer};
use crate::event::{Listener, Observation, Segment};
use crate::integrals::Integrals;
use crate::system::{Controller, Side};

/// A [`Gatherer`] for a system with a parameter in a limit.
pub(crate) struct LimitGatherer<'a> {
    pub gatherer: Gatherer<'a>,
    pub control: &'a [Controller<f64>; 2],
}

impl Listener for LimitGatherer<'_> {
    #[inline(always)]
    fn segment(&mut self, segment: &Segment, leg: &Integrals) {
        self.gatherer.segment(segment, leg);
        let Gatherer { ledger, sums, .. } = &mut self.gatherer;
        for side in Side::BOTH {
            let block = &mut sums[ledger.limit_block(side)];
            let Segment { mut duration, mut from, mut to, .. } = *segment;
            let stop = self.control[side as usize].stop;
            match (segment.control, [from, to].map(|x| side.is_beyond(x, stop))) {
                (Some((on, _)), _) if on == side => {}
                (Some(_), _) | (None, [false, false]) => continue,
                (None, [true, true]) => {}
                (None, [true, false]) => {
                    block[CROSSINGS + segment.state] += 1.0;
                    (duration, to) = (duration * (stop - from) / (to - from), stop);
                }
                (None, [false, true]) => {
                    block[CROSSINGS + segment.state] -= 1.0;
                    (duration, from) = (duration * (to - stop) / (to - from), stop);
                }
            }
            block[EXPOSED] += duration;
            block[EXPOSED_X] += 0.5 * duration * (from + to);
        }
    }

    #[inline(always)]
    fn event(&mut self, seen: Observation, state: usize, leg: &Integrals) {
        self.gatherer.event(seen, state, leg);
    }
}
