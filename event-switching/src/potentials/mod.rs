//! The gradient of the long-run averages by performance potentials.
//!
//! The process regenerates whenever control stops, so a path is a sequence of *legs* from one stop
//! to the next. IPA runs inside each control phase only. At the stop it leaves a delay and a shift
//! of level, which the potentials of the stop states price. Paths only gather sums, laid out here,
//! so that they pool over replications before anything is solved.

mod gather;
mod limits;
mod poisson;
mod price;

use std::ops::Range;

use ipa_core::model::Slot;

use crate::integrals::INTEGRALS;
use crate::system::{Side, System};
pub(crate) use gather::{Gatherer, Leg};
pub(crate) use limits::LimitGatherer;

/// How many old legs from each stop state a resumed path keeps. More would be less noisy, but would
/// follow changing parameters more slowly.
const REMEMBERED_LEGS: f64 = 100.0;

/// The pushes of one side that one parameter stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Channel {
    side: Side,
    parameter: usize,
}

/// Where each sum lies in a flat vector of statistics.
///
/// A *stop* is the index of a side and a Markov state. The vector holds [`TIME`] and [`PATHS`], the
/// count of each stop, a block for each channel and each limit, and then a row for the legs from
/// each stop.
#[derive(Debug, Clone)]
pub(crate) struct Ledger {
    states: usize,
    channels: Vec<Channel>,
    /// The channel of each stop's push, unless that is fixed.
    channel_of: Vec<Option<usize>>,
    /// Each side's channels.
    sides: [Range<usize>; 2],
}

/// The time observed.
pub(crate) const TIME: usize = 0;
/// How many paths that time is made of, but for those that a warm-up took past their first stop.
pub(crate) const PATHS: usize = 1;
const HEADER: usize = 2;

/// In a channel's block, the integrals of its exposure (the time for which it has pushed in this
/// control phase) and of x times that. The exposure at the stop, by state, follows.
const EXPOSED: usize = 0;
const EXPOSED_X: usize = 1;
const EXPOSED_AT_STOP: usize = 2;
/// A limit's block has the same integrals for the time beyond the stop level. The free path's
/// crossings of that level follow, by state: those inwards less those outwards.
const CROSSINGS: usize = EXPOSED_AT_STOP;

impl Ledger {
    pub(crate) fn new(system: &System<Slot>) -> Self {
        let (mut channels, mut channel_of, mut sides) = (Vec::new(), Vec::new(), [0..0, 0..0]);
        for (side, controller) in Side::BOTH.into_iter().zip(system.control.iter().flatten()) {
            let first = channels.len();
            for push in &controller.push {
                channel_of.push(push.parameter().map(|parameter| {
                    let channel = Channel { side, parameter };
                    channels.iter().position(|&known| known == channel).unwrap_or_else(|| {
                        channels.push(channel);
                        channels.len() - 1
                    })
                }));
            }
            sides[side as usize] = first..channels.len();
        }
        Ledger { states: system.states(), channels, channel_of, sides }
    }

    pub(crate) fn len(&self) -> usize {
        self.row(self.stops()).start
    }

    fn stops(&self) -> usize {
        2 * self.states
    }

    #[inline(always)]
    fn stop(&self, side: Side, state: usize) -> usize {
        side as usize * self.states + state
    }

    fn stops_of(&self, side: Side) -> Range<usize> {
        self.stop(side, 0)..self.stop(side, self.states)
    }

    #[inline(always)]
    fn counts(&self) -> Range<usize> {
        HEADER..HEADER + self.stops()
    }

    #[inline(always)]
    fn block(&self, channel: usize) -> Range<usize> {
        let length = EXPOSED_AT_STOP + self.states;
        let start = self.counts().end + channel * length;
        start..start + length
    }

    #[inline(always)]
    fn limit_block(&self, side: Side) -> Range<usize> {
        self.block(self.channels.len() + side as usize)
    }

    /// The integrals over the legs from `stop`, and then how many ended in each stop.
    #[inline(always)]
    fn row(&self, stop: usize) -> Range<usize> {
        let length = INTEGRALS + self.stops();
        let start = self.limit_block(Side::High).end + stop * length;
        start..start + length
    }

    fn legs_from(&self, stop: usize, sums: &[f64]) -> f64 {
        sums[self.row(stop)][INTEGRALS..].iter().sum()
    }

    /// Clears the sums for another advance, but for recent legs. One advance of an online run is
    /// too short to give the potentials by itself.
    pub(crate) fn forget(&self, sums: &mut [f64]) {
        sums[..self.row(0).start].fill(0.0);
        for stop in 0..self.stops() {
            let kept = (REMEMBERED_LEGS / self.legs_from(stop, sums)).min(1.0);
            sums[self.row(stop)].iter_mut().for_each(|sum| *sum *= kept);
        }
    }
}
