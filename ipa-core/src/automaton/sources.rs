//! What a path takes from outside: parameter values, input processes and random draws.

use std::ops::Range;

use super::Scalar;
use super::parts::Inventory;
use super::time::Time;
use crate::model::{Law, Signal, Start};
use crate::{Result, Stream};

/// The most derivatives that one scalar carries.
pub(super) const MOST_LANES: usize = 8;

/// A scalar from derivatives given as (parameter, slope), keeping those in `lanes`.
pub(super) fn from_sparse<S: Scalar>(
    value: f64,
    lanes: Range<usize>,
    slopes: impl FnOnce(&mut dyn FnMut(usize, f64)),
) -> S {
    let mut dense = [0.0; MOST_LANES];
    if !lanes.is_empty() {
        slopes(&mut |parameter, slope| {
            if lanes.contains(&parameter) {
                dense[parameter - lanes.start] += slope;
            }
        });
    }
    S::pack(value, &dense)
}

/// A distribution with its stream.
#[derive(Debug, Clone)]
pub(super) struct Dice {
    law: Law,
    pub(super) stream: Stream,
}

impl Dice {
    pub(super) fn draw<S: Scalar>(&mut self, lanes: Range<usize>) -> S {
        let value = self.law.draw(&mut self.stream);
        from_sparse(value, lanes, |add| self.law.slopes(value, add))
    }
}

#[derive(Debug)]
pub(super) struct Sources {
    pub(super) values: Vec<f64>,
    /// One for each feed; `None` for a sine.
    pub(super) signals: Vec<Option<Signal>>,
    pub(super) dice: Vec<Dice>,
}

impl Sources {
    pub(super) fn new(inventory: &Inventory, start: &Start) -> Result<Self> {
        let signals = (inventory.feeds.iter())
            .map(|input| input.sine().is_none().then(|| input.start(start)).transpose())
            .collect::<Result<_>>()?;
        let dice = (inventory.variates.iter())
            .map(|(key, sampler)| Dice {
                law: sampler.law(start.values()),
                stream: start.stream(key),
            })
            .collect();
        Ok(Self { values: start.values().to_vec(), signals, dice })
    }

    pub(super) fn retune(&mut self, inventory: &Inventory, time: f64, values: &[f64]) {
        self.values.copy_from_slice(values);
        self.signals.iter_mut().flatten().for_each(|signal| signal.restart(time, values));
        for (dice, (_, sampler)) in self.dice.iter_mut().zip(&inventory.variates) {
            dice.law = sampler.law(values);
        }
    }

    /// When the first input switches.
    pub(super) fn next_switch(&self) -> Time {
        Time::new(self.signals.iter().flatten().map(Signal::end).fold(f64::INFINITY, f64::min))
    }

    /// The feeds that switch by `time`.
    pub(super) fn due(&self, time: Time) -> impl Iterator<Item = usize> {
        (0..self.signals.len()).filter(move |&feed| self.is_due(feed, time))
    }

    pub(super) fn is_due(&self, feed: usize, time: Time) -> bool {
        self.signals[feed].as_ref().is_some_and(|signal| Time::new(signal.end()) <= time)
    }

    /// Writes the derivatives of the time at which a feed switches.
    pub(super) fn shift(&self, feed: usize, shift: &mut [f64]) {
        shift.fill(0.0);
        for slope in self.signals[feed].iter().flat_map(Signal::slopes) {
            shift[slope.parameter] = slope.end;
        }
    }

    pub(super) fn switch(&mut self, feed: usize) -> Result<()> {
        self.signals[feed].as_mut().map_or(Ok(()), Signal::step)
    }
}
