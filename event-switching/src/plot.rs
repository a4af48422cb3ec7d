//! A path's curves, for a plot.

use ipa_core::model::Tally;

use crate::event::{Listener, Segment};
use crate::integrals::Integrals;

/// Records the curves `x` and `control`.
pub(crate) struct Plot<'a> {
    pub time: f64,
    pub tally: &'a mut Tally,
}

impl Listener for Plot<'_> {
    fn segment(&mut self, segment: &Segment, _: &Integrals) {
        let input = segment.control.map_or(0.0, |(side, push)| side.inward() * push);
        if self.time == 0.0 {
            self.tally.record("x", 0.0, segment.from);
        }
        self.tally.record("control", self.time, input);
        self.time += segment.duration;
        self.tally.record("x", self.time, segment.to);
        self.tally.record("control", self.time, input);
    }
}
