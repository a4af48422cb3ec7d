//! Algorithm 1 on simulated events: every metric, at a cost that grows with the parameters.

use ipa_core::model::{SignalSlope, Tally};

use super::Sweep;
use crate::algorithm1::{Accumulators, Event};
use crate::flow::{Change, Level, Observer};
use crate::graph::{PlaceId, TransitionId};
use crate::system::System;

pub(crate) struct Forward<'a> {
    system: &'a System,
    sums: Accumulators<'a>,
    time_slope: Vec<f64>,
    rate_slope: Vec<f64>,
    /// Whether a parameter moves the present switch.
    moves: bool,
    /// The transition whose switch is of type II, should it turn out to be free.
    switching: Option<usize>,
    /// Each metric's integrated slopes at the end of the last advance, by parameter.
    reported: Vec<Vec<f64>>,
}

impl<'a> Forward<'a> {
    pub(crate) fn new(system: &'a System) -> Self {
        let parameters = system.signature.parameters().len();
        let mut sums = Accumulators::new(&system.graph, parameters);
        for (place, marking) in system.markings.iter().enumerate() {
            if let Some(parameter) = marking.parameter() {
                sums.set_marking_slope(place, parameter, 1.0);
            }
        }
        Self {
            system,
            sums,
            time_slope: vec![0.0; parameters],
            rate_slope: vec![0.0; parameters],
            moves: false,
            switching: None,
            reported: vec![vec![0.0; system.signature.metrics().len()]; parameters],
        }
    }
}

impl Observer for Forward<'_> {
    fn change(&mut self, change: Change) {
        let Change { time, transition, drop, .. } = change;
        let event = match (change.was_bound_by.map(PlaceId), change.bound_by.map(PlaceId)) {
            (was, Some(place)) if was == Some(place) => Event::Induced { place },
            (_, Some(place)) => Event::Endogenous { place },
            (_, None) if self.switching == Some(transition) => Event::ExogenousII {
                transition: TransitionId(transition),
                drop,
                time_slope: &self.time_slope,
                rate_slope: &self.rate_slope,
            },
            (Some(place), None) if self.moves => Event::InducedRelease { place, drop },
            (Some(place), None) => Event::Null { place },
            (None, None) => return,
        };
        self.sums.advance(time);
        self.sums.apply(event);
    }
}

impl Sweep for Forward<'_> {
    fn piece_ends(&mut self, slopes: &[SignalSlope]) {
        self.time_slope.fill(0.0);
        slopes.iter().for_each(|slope| self.time_slope[slope.parameter] = slope.end);
        self.moves = slopes.iter().any(|slope| slope.end != 0.0);
        self.switching = None;
    }

    fn piece_begins(
        &mut self,
        time: f64,
        transition: usize,
        _level: Level,
        slopes: &[SignalSlope],
    ) {
        if slopes.is_empty() {
            return;
        }
        self.rate_slope.fill(0.0);
        slopes.iter().for_each(|slope| self.rate_slope[slope.parameter] = slope.level);
        self.switching = self.moves.then_some(transition);
        self.sums.advance(time);
        self.sums.apply(Event::ExogenousI {
            transition: TransitionId(transition),
            rate_slope: &self.rate_slope,
        });
    }

    fn report(&mut self, now: f64, length: f64, tally: &mut Tally) {
        self.sums.advance(now);
        for (parameter, reported) in self.reported.iter_mut().enumerate() {
            let fired = |transition| self.sums.firing_slope(transition, parameter);
            let area = |place| self.sums.workload_slope(place, parameter);
            self.system.metrics(fired, area, |metric, total| {
                let before = std::mem::replace(&mut reported[metric], total);
                tally.add_slope(metric, parameter, (total - before) / length);
            });
        }
    }
}
