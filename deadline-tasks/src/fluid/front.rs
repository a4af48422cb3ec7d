//! Looking ahead through the service to when the newest fluid will leave.

use ipa_core::{
    Result,
    model::{Signal, Tally},
};
use sfm_queue::buffer::{Span, SpanSlope};

use crate::DeadlineError;

/// A stop of this many pieces in a row is taken to last for ever.
const LONGEST_STOP: u32 = 1 << 25;

/// The piece of the service in which fluid that arrives now will leave.
///
/// Amounts of service count from the start of the present span. A *demand* is such an amount: the
/// level, plus what has been served since then. It never falls, so the front only moves on.
#[derive(Debug)]
pub(super) struct Front {
    signal: Signal,
    /// The start of the present span.
    now: f64,
    /// When the piece starts, or `now` if it has started.
    start: f64,
    /// The service from `now` to `start`.
    before: f64,
    /// By parameter. Empty if none moves the service.
    slopes: Vec<FrontSlope>,
}

/// The derivatives of a [`Front`]'s numbers, with the time `now` held fixed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FrontSlope {
    pub(super) start: f64,
    pub(super) before: f64,
    pub(super) rate: f64,
}

impl Front {
    /// `signal` is the service from time `now`.
    pub(super) fn new(signal: Signal, now: f64) -> Self {
        let length = signal.slopes().last().map_or(0, |slope| slope.parameter + 1);
        Self { signal, now, start: now, before: 0.0, slopes: vec![FrontSlope::default(); length] }
    }

    /// The service rate β(t + ω).
    #[inline]
    pub(super) fn rate(&self) -> f64 {
        self.signal.level()
    }

    #[inline]
    pub(super) fn slope(&self, parameter: usize) -> FrontSlope {
        self.slopes.get(parameter).copied().unwrap_or_default()
    }

    /// Moves to the start of a span.
    #[inline]
    pub(super) fn enter(&mut self, span: &Span) -> Result<()> {
        self.now = span.start();
        if self.start > self.now {
            self.add_to_before(span, |slope| span.service() * slope.start);
            return Ok(());
        }
        while self.signal.end() <= self.now {
            self.signal.step()?;
        }
        (self.start, self.before) = (self.now, 0.0);
        self.slopes.fill(FrontSlope::default());
        self.read_rate_slopes();
        Ok(())
    }

    #[inline]
    fn read_rate_slopes(&mut self) {
        for slope in self.signal.slopes() {
            self.slopes[slope.parameter].rate = slope.level;
        }
    }

    /// Moves to the end of the span.
    #[inline]
    pub(super) fn leave(&mut self, span: &Span) {
        if self.start <= span.end() {
            // The next span starts the count afresh.
            return;
        }
        let length = span.end() - span.start();
        self.before -= span.service() * length;
        self.add_to_before(span, |slope| -slope.service * length - span.service() * slope.end);
    }

    #[inline]
    fn add_to_before(&mut self, span: &Span, change: impl Fn(SpanSlope) -> f64) {
        if !self.slopes.is_empty() {
            for slope in span.slopes() {
                if let Some(own) = self.slopes.get_mut(slope.parameter) {
                    own.before += change(slope);
                }
            }
        }
    }

    /// The greatest demand that this piece meets.
    #[inline]
    pub(super) fn room(&self) -> f64 {
        if self.rate() == 0.0 {
            self.before
        } else {
            self.before + self.rate() * (self.signal.end() - self.start)
        }
    }

    /// The time from the start of the span to that of the piece.
    #[inline]
    pub(super) fn lead(&self) -> f64 {
        self.start - self.now
    }

    /// How long after its start the piece meets a demand.
    #[inline]
    fn depth(&self, demand: f64) -> f64 {
        if demand > self.before && self.rate() > 0.0 {
            (demand - self.before) / self.rate()
        } else {
            0.0
        }
    }

    /// The wait ω of fluid that arrives `offset` into the span and finds this level and demand.
    #[inline]
    pub(super) fn wait(&self, offset: f64, level: f64, demand: f64) -> f64 {
        if self.start > self.now {
            (self.lead() - offset + self.depth(demand)).max(0.0)
        } else {
            // The same, but exact where the level is.
            self.depth(level)
        }
    }

    /// Moves on to the next piece that serves anything, and says whether a stop lay between.
    pub(super) fn step(&mut self, tally: &mut Tally) -> Result<bool> {
        let stop = if self.rate() == 0.0 { self.start } else { self.signal.end() };
        for _ in 0..LONGEST_STOP {
            if self.signal.end() == f64::INFINITY {
                break;
            }
            let (rate, length) = (self.rate(), self.signal.end() - self.start);
            for slope in self.signal.slopes() {
                let own = &mut self.slopes[slope.parameter];
                own.before += slope.level * length + rate * (slope.end - own.start);
                own.start = slope.end;
            }
            (self.before, self.start) = (self.room(), self.signal.end());
            self.signal.step()?;
            if self.rate() > 0.0 {
                self.read_rate_slopes();
                tally.count(1, self.now)?;
                return Ok(self.start > stop);
            }
        }
        Err(DeadlineError::ServiceNeverResumes { time: stop }.at("service"))
    }
}
