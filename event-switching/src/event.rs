//! What the dynamics emit and the estimators consume.

use crate::integrals::Integrals;
use crate::system::Side;

/// The five things that can happen to a switching integrator.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// The Markov chain moves to the state with this index, counted from zero.
    Switch(usize),
    /// x reaches this side's limit, and control starts.
    ControlStarts(Side),
    /// x is back at this side's stop level, and control stops.
    ControlStops(Side),
}

/// An event, and what was measured at it. Between two events x moves in a straight line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Observation {
    /// When it happened.
    pub time: f64,
    /// What happened.
    pub event: Event,
    /// The level x.
    pub level: f64,
}

/// A straight stretch of a path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Segment {
    pub state: usize,
    /// The side whose control is on, and the size of its push.
    pub control: Option<(Side, f64)>,
    pub duration: f64,
    pub from: f64,
    pub to: f64,
}

impl Segment {
    #[inline(always)]
    pub(crate) fn add_to(&self, sums: &mut Integrals) {
        let ends = self.from + self.to;
        sums.time += self.duration;
        sums.state += 0.5 * self.duration * ends;
        sums.square += (1.0 / 3.0) * self.duration * (ends * ends - self.from * self.to);
        if let Some((side, push)) = self.control {
            sums.effort[side as usize] += self.duration * push * push;
        }
    }
}

/// Follows a path. `leg` holds the integrals since control last stopped, up to the segment's start
/// or to the event.
pub(crate) trait Listener {
    fn segment(&mut self, _segment: &Segment, _leg: &Integrals) {}

    /// `state` is the Markov state before the event.
    fn event(&mut self, _seen: Observation, _state: usize, _leg: &Integrals) {}
}

impl Listener for () {}
