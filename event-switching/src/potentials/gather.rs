//! Turns a path's segments and events into the estimator's sums.

use super::{EXPOSED, EXPOSED_AT_STOP, EXPOSED_X, Ledger};
use crate::event::{Event, Listener, Observation, Segment};
use crate::integrals::{INTEGRALS, Integrals};
use crate::system::Side;

/// What the estimator knows of the leg in progress.
#[derive(Debug, Clone)]
pub(crate) struct Leg {
    /// The stop that began it. A path's first leg has none.
    origin: Option<usize>,
    /// One for each channel.
    exposures: Vec<Exposure>,
}

/// Integrals over the time for which one channel has pushed in this control phase.
///
/// A push at time s moves x from s to the stop. Summing by s, and not by the time of the effect,
/// makes a segment's work the same however many pushes are parameters.
#[derive(Debug, Clone, Copy, Default)]
struct Exposure {
    /// Of 1.
    time: f64,
    /// Of the leg's age.
    age: f64,
    /// Of the leg's integral of x so far.
    area: f64,
}

impl Leg {
    pub(crate) fn first(ledger: &Ledger) -> Self {
        Leg { origin: None, exposures: vec![Exposure::default(); ledger.channels.len()] }
    }

    /// Whether control has never stopped, so that this leg will be lost to the potentials.
    pub(crate) fn is_first(&self) -> bool {
        self.origin.is_none()
    }

    /// A leg that begins as control stops.
    pub(crate) fn from_stop(ledger: &Ledger, side: Side, state: usize) -> Self {
        Leg { origin: Some(ledger.stop(side, state)), ..Leg::first(ledger) }
    }
}

pub(crate) struct Gatherer<'a> {
    pub ledger: &'a Ledger,
    pub leg: &'a mut Leg,
    pub sums: &'a mut [f64],
}

impl Listener for Gatherer<'_> {
    #[inline(always)]
    fn segment(&mut self, segment: &Segment, leg: &Integrals) {
        let Segment { state, control, duration, from, to } = *segment;
        if let Some((side, _)) = control
            && let Some(channel) = self.ledger.channel_of[self.ledger.stop(side, state)]
        {
            let exposure = &mut self.leg.exposures[channel];
            exposure.time += duration;
            exposure.age += duration * (leg.time + 0.5 * duration);
            exposure.area += duration * (leg.state + (1.0 / 6.0) * duration * (2.0 * from + to));
        }
    }

    #[inline(always)]
    fn event(&mut self, seen: Observation, state: usize, leg: &Integrals) {
        let Event::ControlStops(side) = seen.event else {
            return;
        };
        let ledger = self.ledger;
        let stop = ledger.stop(side, state);
        self.sums[ledger.counts().start + stop] += 1.0;
        for channel in ledger.sides[side as usize].clone() {
            let exposure = std::mem::take(&mut self.leg.exposures[channel]);
            let block = &mut self.sums[ledger.block(channel)];
            block[EXPOSED] += exposure.time * leg.time - exposure.age;
            block[EXPOSED_X] += exposure.time * leg.state - exposure.area;
            block[EXPOSED_AT_STOP + state] += exposure.time;
        }
        if let Some(origin) = self.leg.origin.replace(stop) {
            let (integrals, ends) = self.sums[ledger.row(origin)].split_at_mut(INTEGRALS);
            integrals.iter_mut().zip(leg.to_array()).for_each(|(sum, term)| *sum += term);
            ends[stop] += 1.0;
        }
    }
}
