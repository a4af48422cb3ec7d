//! One state or metric through a step: its rate at each stage, and what follows from those.

use std::array::from_fn;
use std::ops::Range;

use super::curve::Curve;
use super::stages::{Order, Stride, add_weighted, blend};
use super::{Scalar, eighth, fifth};

/// The slot for a rate that belongs to no step, so that the last step's stages are kept.
pub(super) const SPARE_STAGE: usize = eighth::STAGES;

#[derive(Clone, Debug)]
pub(super) struct Track<S> {
    pub(super) start: S,
    /// The rate at the start.
    pub(super) rate: S,
    /// The rates at the later stages. The flow writes them here itself.
    pub(super) stages: [S; SPARE_STAGE + 1],
    /// By how much the step's mean rate exceeds `rate`.
    mean_excess: S,
    pub(super) end: S,
}

impl<S: Scalar> Track<S> {
    pub(super) fn new() -> Self {
        let zero = S::from(0.0);
        Self { start: zero, rate: zero, stages: [zero; _], mean_excess: zero, end: zero }
    }

    /// Prepares for a step. A rate that the flow does not set is zero.
    #[inline(always)]
    pub(super) fn clear(&mut self, order: Order) {
        match order {
            Order::Fifth => self.stages[..fifth::STAGES].fill(S::from(0.0)),
            Order::Eighth => self.stages[..eighth::STAGES].fill(S::from(0.0)),
        }
    }

    /// A mix of the rates, in which the first has the weight that brings the sum to `total`.
    #[inline(always)]
    pub(super) fn mix<const N: usize>(&self, total: f64, weights: &[f64; N]) -> S {
        let first = total - weights.iter().sum::<f64>();
        add_weighted(self.rate * first, weights, |stage| self.stages[stage])
    }

    /// Measured from the first rate, a constant flow gives an exactly straight line.
    #[inline(always)]
    fn excess(&self, stage: usize) -> S {
        self.stages[stage] - self.rate
    }

    /// Sets the end of a step, whose mean rate has these weights.
    #[inline(always)]
    pub(super) fn finish<const N: usize>(&mut self, size: f64, weights: &[f64; N]) {
        self.mean_excess = blend(weights, |stage| self.excess(stage));
        self.end = self.start + (self.rate + self.mean_excess) * size;
    }

    #[inline]
    pub(super) fn end_rate(&self, order: Order) -> S {
        self.stages[if order == Order::Fifth { fifth::END } else { eighth::END }]
    }

    /// The size of the error in the value and in each derivative.
    #[inline]
    pub(super) fn error(&self, Stride { order, size }: Stride) -> S {
        // The first few stages have no weight in the result, but a NaN there must still reject it.
        let [a, b, c, d, ..] = &self.stages;
        let (error, unweighted) = match order {
            Order::Fifth => (fifth::error(self), *a),
            Order::Eighth => (eighth::error(self), (*a + *b) + (*c + *d)),
        };
        error * size + unweighted * 0.0
    }

    /// The dense output of the value.
    #[inline]
    pub(super) fn curve(&self, Stride { order, size }: Stride) -> Curve {
        let excess = |stage| self.excess(stage).value();
        let [a, b, c, d] = &eighth::BENDS;
        let bends = match order {
            Order::Fifth => [blend(&fifth::BEND, excess), 0.0, 0.0, 0.0],
            Order::Eighth => {
                [blend(a, excess), blend(b, excess), blend(c, excess), blend(d, excess)]
            }
        };
        let rates = [self.rate, self.mean_excess, self.end_rate(order) - self.rate];
        Curve::new(self.start.value(), size, rates.map(S::value), bends)
    }

    /// The dense output at one place, with its derivatives.
    #[inline]
    pub(super) fn at(&self, place: &Place) -> S {
        let mut excess = self.mean_excess * place.mean;
        let Place { stages, weights, .. } = place;
        for (&rate, &weight) in self.stages[stages.clone()].iter().zip(&weights[stages.clone()]) {
            excess += (rate - self.rate) * weight;
        }
        self.start + (self.rate + excess) * place.offset
    }

    /// The rate at each stage, and then the end.
    pub(super) fn history(&self, order: Order) -> impl Iterator<Item = S> {
        let stages = if order == Order::Fifth { fifth::STAGES } else { eighth::STAGES };
        self.stages[..stages].iter().copied().chain([self.end])
    }
}

/// A place within a step, as the weights that every track shares there. It is the [`Curve`] with
/// its sums taken in the other order, which is quicker for many numbers at one place.
pub(super) struct Place {
    /// The time since the step began.
    offset: f64,
    mean: f64,
    weights: [f64; 15],
    /// The stages that have weight.
    stages: Range<usize>,
}

impl Place {
    pub(super) fn new(Stride { order, size }: Stride, fraction: f64) -> Self {
        let (s, rest) = (fraction, 1.0 - fraction);
        let ([a, b, c, d], arch) = (&eighth::BENDS, s * rest * rest);
        let (mut weights, stages, end) = match order {
            Order::Fifth => {
                let weight = |k| fifth::BEND.get(k).map_or(0.0, |bend| arch * bend);
                (from_fn(weight), 1..fifth::BEND.len(), fifth::END)
            }
            Order::Eighth => {
                let weight = |k: usize| arch * (a[k] + s * (b[k] + rest * (c[k] + s * d[k])));
                (from_fn(weight), 4..a.len(), eighth::END)
            }
        };
        weights[end] -= s * rest;
        Self { offset: s * size, mean: s * (1.0 + 2.0 * rest), weights, stages }
    }
}
