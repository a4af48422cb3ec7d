//! The side from which a path sees equal rates.

use ipa_core::Stream;
use ipa_core::model::{Signal, Start};

use crate::system::System;

/// How many pieces a random direction lasts, for each transition and parameter.
const PIECES: usize = 16;

/// A direction in which the parameters are taken to have moved, by an infinitesimal step.
///
/// A system without randomness keeps one, and so has the slopes of one side. A random one draws
/// another now and then, so that its slopes are a mean over the sides, which favours none of
/// several equal machines.
pub(super) struct Leaning {
    direction: Vec<f64>,
    stream: Stream,
    /// How many pieces a direction lasts, and how many are left of this one.
    lasts: usize,
    left: usize,
}

impl Leaning {
    pub(super) fn new(system: &System, start: &Start, direction: Vec<f64>) -> Self {
        let lasts = PIECES * (system.rates.len() + direction.len());
        let left = if system.signature.is_random() { 0 } else { usize::MAX };
        Self { direction, stream: start.stream("ties"), lasts, left }
    }

    /// The slope in this direction of the level that the signal has just taken.
    #[inline]
    pub(super) fn of(&mut self, signal: &Signal) -> f64 {
        if self.left == 0 {
            self.turn();
        }
        self.left -= 1;
        let slopes = signal.slopes().iter();
        let lean = slopes.fold(0.0, |sum, it| sum + self.direction[it.parameter] * it.level);
        // A rate of zero has one side only.
        if signal.level() == 0.0 { lean.abs() } else { lean }
    }

    #[cold]
    fn turn(&mut self) {
        self.direction.fill_with(|| self.stream.uniform() - 0.5);
        self.left = self.lasts;
    }
}
