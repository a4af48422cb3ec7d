use std::ops::Range;
use std::sync::Arc;

use super::Derivatives;
use crate::{Error, Fault, Result, Trace, Warning};

/// Where a [`Path`](super::Path) reports one advance. Metrics and slopes start at zero.
///
/// Metrics and parameters go by their index in the [`Signature`](super::Signature).
#[derive(Debug)]
pub struct Tally {
    pub(crate) layout: Layout,
    weights: Arc<[f64]>,
    pub(crate) sample: Vec<f64>,
    pub(crate) statistics: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) trace: Option<Trace>,
    pub(crate) limit: EventLimit,
    /// Counts over the whole path.
    pub(crate) events: u64,
    next_review: u64,
}

impl Tally {
    pub(crate) fn new(layout: Layout, weights: Arc<[f64]>, limit: EventLimit) -> Self {
        let (sample, next_review) = (vec![0.0; layout.len()], limit.first_review());
        let (statistics, warnings) = (Vec::new(), Vec::new());
        Self {
            layout,
            weights,
            sample,
            statistics,
            warnings,
            trace: None,
            limit,
            events: 0,
            next_review,
        }
    }

    pub(crate) fn begin_path(&mut self) {
        (self.events, self.next_review) = (0, self.limit.first_review());
    }

    pub(crate) fn begin_advance(&mut self) {
        self.sample.fill(0.0);
        self.statistics.clear();
    }

    pub(crate) fn end_advance(&mut self) {
        let cost = self
            .weights
            .iter()
            .zip(&self.sample)
            .map(|(weight, value)| weight * value)
            .sum::<f64>();
        // Adding zero turns the −0 of an empty or negative sum into 0.
        self.sample[self.layout.metrics] = cost + 0.0;
    }

    /// Sets a metric's value over this advance: a time average, a ratio or anything else.
    #[inline]
    pub fn set(&mut self, metric: usize, value: f64) {
        self.sample[..self.layout.metrics][metric] = value;
    }

    /// Adds to a metric's derivative in a parameter, and by its weight to the cost's.
    #[inline]
    pub fn add_slope(&mut self, metric: usize, parameter: usize, slope: f64) {
        if let Some(index) = self.layout.slope(metric, parameter) {
            self.sample[index] += slope;
        }
        self.add_cost_slope(parameter, self.weights[metric] * slope);
    }

    /// Adds to the cost's derivative alone. That is enough under [`Derivatives::Cost`].
    #[inline]
    pub fn add_cost_slope(&mut self, parameter: usize, slope: f64) {
        if let Some(index) = self.layout.slope(self.layout.metrics, parameter) {
            self.sample[index] += slope;
        }
    }

    /// Room for `length` sums that [`Model::pool`](super::Model::pool) will turn into slopes. They
    /// start at zero, and every path must ask for the same length.
    pub fn statistics(&mut self, length: usize) -> &mut [f64] {
        self.statistics.resize(length, 0.0);
        &mut self.statistics
    }

    /// Attaches a warning to the result. Repeats are dropped.
    pub fn warn(&mut self, warning: Warning) {
        warning.add_to(&mut self.warnings);
    }

    /// Counts events up to `time`, one by one or some thousands at once. It fails when the path is
    /// heading past the study's limit, so a loop that calls it cannot hang.
    #[inline]
    pub fn count(&mut self, events: u64, time: f64) -> Result<()> {
        self.events += events;
        if self.events < self.next_review {
            return Ok(());
        }
        self.review(time)
    }

    #[cold]
    fn review(&mut self, time: f64) -> Result<()> {
        self.next_review = self.events.saturating_mul(2).min(self.limit.most.saturating_add(1));
        let EventLimit { origin, horizon, .. } = self.limit;
        let expected = self.events as f64 * ((horizon - origin) / (time - origin)).max(1.0);
        let limit = self.limit.most as f64;
        if expected > limit {
            return Err(Error::input("horizon", Fault::TooManyEvents { expected, limit }));
        }
        Ok(())
    }

    /// Whether [`record`](Self::record) still keeps points.
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.trace.as_ref().is_some_and(Trace::has_room)
    }

    /// Adds a point to the curve called `series`, if the path is wanted for a plot. Points are
    /// joined by straight lines, so a jump takes two.
    pub fn record(&mut self, series: &str, time: f64, value: f64) {
        if let Some(trace) = &mut self.trace {
            trace.record(series, time, value);
        }
    }
}

/// How many events one path may have.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EventLimit {
    pub most: u64,
    /// The time from which events are counted.
    pub origin: f64,
    /// The time to which the count so far is extrapolated.
    pub horizon: f64,
    /// A log's events can come in one burst, so they say little about the rest.
    pub bursty: bool,
}

impl EventLimit {
    fn first_review(self) -> u64 {
        let patience = if self.bursty { 1 << 27 } else { 1 << 20 };
        self.most.saturating_add(1).min(patience)
    }
}

/// The places in one flat sample: every metric and then the cost, and after them one block of
/// slopes for each parameter, which also ends with the cost's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    /// Without the cost, whose index this is.
    pub metrics: usize,
    pub blocks: usize,
    pub derivatives: Derivatives,
}

impl Layout {
    /// The metrics that have slopes, with the cost.
    #[inline]
    pub(crate) fn sloped(self) -> Range<usize> {
        let end = self.metrics + 1;
        match self.derivatives {
            Derivatives::None => end..end,
            Derivatives::Cost => self.metrics..end,
            Derivatives::All => 0..end,
        }
    }

    #[inline]
    pub(crate) fn block(self, block: usize) -> Range<usize> {
        let start = self.metrics + 1 + block * self.sloped().len();
        start..start + self.sloped().len()
    }

    #[inline]
    pub(crate) fn slope(self, metric: usize, block: usize) -> Option<usize> {
        self.sloped()
            .contains(&metric)
            .then(|| self.block(block).start + metric - self.sloped().start)
    }

    pub(crate) fn len(self) -> usize {
        self.block(self.blocks).start
    }
}
