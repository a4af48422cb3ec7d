//! A path's curves, for a plot.

use ipa_core::Result;
use ipa_core::model::Tally;

use crate::event::{Listener, Observation, Segment};
use crate::integrals::Integrals;
use crate::system::{Side, System};
use crate::walk::Walk;

/// Enough events to show how a path behaves, and few enough to tell them apart.
const TELLING_EVENTS: usize = 200;

/// Records the curves `x` and `control`, and the limits and stops under their keys.
pub(crate) struct Plot<'a> {
    pub system: &'a System<f64>,
    pub time: f64,
    pub tally: &'a mut Tally,
}

impl Plot<'_> {
    fn record_levels(&mut self, x: f64) {
        self.tally.record("x", self.time, x);
        for (side, controller) in Side::BOTH.into_iter().zip(self.system.control.iter().flatten()) {
            self.tally.record(side.limit_key(), self.time, controller.limit);
            self.tally.record(side.stop_key(), self.time, controller.stop);
        }
    }

    fn record_control(&mut self, segment: &Segment) {
        if self.system.control.is_some() {
            let input = segment.control.map_or(0.0, |(side, push)| side.inward() * push);
            self.tally.record("control", self.time, input);
        }
    }
}

impl Listener for Plot<'_> {
    fn segment(&mut self, segment: &Segment, _: &Integrals) {
        if self.time == 0.0 {
            self.record_levels(segment.from);
        }
        self.record_control(segment);
        self.time += segment.duration;
        self.record_levels(segment.to);
        self.record_control(segment);
    }
}

/// A horizon that makes a good plot of `walk`, unless nothing ever happens on it.
pub(crate) fn telling_horizon(mut walk: Walk, system: &System<f64>) -> Result<Option<f64>> {
    let mut events: Vec<Observation> = Vec::new();
    walk.run(system, f64::MAX, &mut events)?;
    Ok(events.get(TELLING_EVENTS).map(|seen| seen.time))
}
