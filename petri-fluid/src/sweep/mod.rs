//! The ways of taking derivatives along a simulated path.
//!
//! All rest on X_T, the cumulative firing of a transition T. While T is free, X_T′ grows with the
//! slope of its maximum rate, and jumps by Δv·z′ when that rate switches at a time z. While an
//! empty place p from U binds T, X_T′ = X_U′ + m_p(0)′.

mod backward;
mod forward;
mod leaning;
mod probe;
mod tape;

pub(crate) use backward::Backward;
pub(crate) use forward::Forward;
use ipa_core::model::{Signal, SignalSlope, Tally};
pub(crate) use probe::Probe;

use crate::flow::{Change, Flow, Level, Observer, Place};

/// An observer of the dynamics that also hears how parameters move the maximum rates.
pub(crate) trait Sweep: Observer + Send {
    /// The next changes happen as the piece with these slopes ends.
    fn piece_ends(&mut self, slopes: &[SignalSlope]);

    /// The next changes happen at the start or the end of an advance, which nothing moves.
    fn pause(&mut self) {
        self.piece_ends(&[]);
    }

    /// A new piece of a maximum rate begins, and will be known as `level`.
    fn piece_begins(&mut self, time: f64, transition: usize, level: Level, slopes: &[SignalSlope]);

    /// How the signal's new level leans, should it equal another.
    #[inline]
    fn lean(&mut self, _signal: &Signal) -> f64 {
        0.0
    }

    /// All the changes due to one switch have been seen.
    #[inline]
    fn switched(&mut self, _flow: &Flow) {}

    /// Reports the slopes over the advance of this `length` that ends `now`.
    fn report(&mut self, now: f64, length: f64, tally: &mut Tally);
}

/// Takes no derivatives.
pub(crate) struct ValuesOnly;

impl Observer for ValuesOnly {
    #[inline]
    fn change(&mut self, _change: Change) {}
}

impl Sweep for ValuesOnly {
    #[inline]
    fn piece_ends(&mut self, _slopes: &[SignalSlope]) {}

    #[inline]
    fn piece_begins(&mut self, _: f64, _: usize, _: Level, _: &[SignalSlope]) {}

    fn report(&mut self, _now: f64, _length: f64, _tally: &mut Tally) {}
}

/// A sweep, with a probe beside it to look for ties.
pub(crate) struct Probed<'a, S> {
    pub(crate) probe: Probe<'a>,
    pub(crate) sweep: S,
}

impl<S: Sweep> Observer for Probed<'_, S> {
    #[inline]
    fn change(&mut self, change: Change) {
        self.probe.change(change);
        self.sweep.change(change);
    }

    #[inline]
    fn emptying(&mut self, index: usize, place: &Place) {
        self.probe.emptying(index, place);
    }

    #[inline]
    fn barely_binds(&mut self, index: usize, time: f64, levels: [Level; 2]) {
        self.probe.barely_binds(index, time, levels);
    }

    #[inline]
    fn touch(&mut self, index: usize, place: &Place, elapsed: f64) {
        self.probe.touch(index, place, elapsed);
    }
}

impl<S: Sweep> Sweep for Probed<'_, S> {
    #[inline]
    fn piece_ends(&mut self, slopes: &[SignalSlope]) {
        self.probe.piece_ends(slopes);
        self.sweep.piece_ends(slopes);
    }

    fn pause(&mut self) {
        self.probe.pause();
        self.sweep.pause();
    }

    #[inline]
    fn piece_begins(&mut self, time: f64, transition: usize, level: Level, slopes: &[SignalSlope]) {
        self.probe.piece_begins(time, transition, level, slopes);
        self.sweep.piece_begins(time, transition, level, slopes);
    }

    #[inline]
    fn lean(&mut self, signal: &Signal) -> f64 {
        self.probe.lean(signal)
    }

    #[inline]
    fn switched(&mut self, flow: &Flow) {
        self.probe.switched(flow);
    }

    fn report(&mut self, now: f64, length: f64, tally: &mut Tally) {
        self.probe.warn(tally);
        self.sweep.report(now, length, tally);
    }
}
