//! Chooses the size and the order of each step.
//!
//! A step of eighth order costs two or three of fifth order, and at a tight tolerance it goes five
//! times as far. It is taken only where it can: not if events come sooner than that, nor where
//! rejected steps show that the flow is not smooth.

use super::control::{larger, smaller};
use super::lookout::ROUNDING;
use super::stages::{Order, Stride};

/// A step of eighth order costs about this many of fifth order.
const COST_OF_EIGHTH: f64 = 2.5;
const MOST_GROWTH: f64 = 10.0;
/// This many rejections, each within `CALM_ATTEMPTS` of the last, mark a kink or stiffness.
const ROUGH_REJECTIONS: u32 = 3;
const CALM_ATTEMPTS: u64 = 4;

#[derive(Debug)]
pub(super) struct Pace {
    /// The size that the tolerance allows a step of fifth order.
    pub(super) size: f64,
    pub(super) longest: f64,
    /// How many times farther a step of eighth order goes.
    gain_of_eighth: f64,
    /// Whether the error may hold back a step of fifth order. It does not if the flow is constant.
    is_strained: bool,
    /// The time since the last event.
    pub(super) elapsed: f64,
    /// How long after an event the last root came.
    flight: f64,
    pub(super) attempts: u64,
    last_rejected: u64,
    /// The length of the last cluster of rejections.
    rejections: u32,
}

impl Pace {
    pub(super) fn new(tolerance: f64) -> Self {
        Self {
            size: 0.0,
            longest: f64::INFINITY,
            // Fitted to the sizes that the two methods settle on for ẋ = x.
            gain_of_eighth: 2.1 * tolerance.powf(1.0 / 7.0 - 1.0 / 5.0),
            is_strained: false,
            elapsed: 0.0,
            flight: f64::INFINITY,
            attempts: 0,
            last_rejected: 0,
            rejections: 0,
        }
    }

    /// Sizes a path's first step: as the user asks, or from the `length` of the first advance.
    pub(super) fn set_off(&mut self, first_step: Option<f64>, length: f64) {
        // An odd share, so that the stages do not all fall on one phase of a periodic flow.
        self.size = first_step.unwrap_or(0.012_345_678_9 * length);
        self.is_strained = first_step.is_none();
    }

    /// The shortest step that the time since the last event can resolve.
    #[inline]
    pub(super) fn least(&self) -> f64 {
        0.25 * ROUNDING * self.elapsed
    }

    /// The next step to try, with this much `room` before something is due.
    #[inline]
    pub(super) fn plan(&self, room: f64) -> Stride {
        let clear = smaller(smaller(room, self.longest), larger(self.elapsed, self.flight));
        let pays = smaller(clear, self.gain_of_eighth * self.size) > COST_OF_EIGHTH * self.size;
        let is_rough = self.rejections >= ROUGH_REJECTIONS && self.has_rejected_in(CALM_ATTEMPTS);
        let order =
            if pays && self.is_strained && !is_rough { Order::Eighth } else { Order::Fifth };
        let wanted = larger(smaller(self.gain(order) * self.size, self.longest), self.least());
        Stride { order, size: if room <= 1.01 * wanted { room } else { wanted } }
    }

    /// Whether one of this many latest attempts was rejected, or the path has had no more.
    #[inline]
    pub(super) fn has_rejected_in(&self, attempts: u64) -> bool {
        self.attempts - self.last_rejected < attempts
    }

    /// Shortens the step after an attempt with this ratio of error to tolerance.
    pub(super) fn reject(&mut self, stride: Stride, ratio: f64) {
        self.rejections =
            if self.has_rejected_in(CALM_ATTEMPTS + 1) { self.rejections + 1 } else { 1 };
        self.last_rejected = self.attempts;
        self.is_strained = true;
        self.shorten(stride, growth(stride.order, ratio));
    }

    /// Makes the next attempt this `share` of the last.
    pub(super) fn shorten(&mut self, stride: Stride, share: f64) {
        self.size = share * stride.size / self.gain(stride.order);
    }

    /// Sizes the next step after one that was taken, or only a fraction of it up to a `root`.
    pub(super) fn accept(&mut self, stride: Stride, ratio: f64, root: Option<f64>) {
        let (size, growth) = (stride.size / self.gain(stride.order), growth(stride.order, ratio));
        self.is_strained = stride.order == Order::Eighth || growth < MOST_GROWTH;
        self.elapsed += root.unwrap_or(1.0) * stride.size;
        self.size = match root {
            // Steps far longer than the time between events would only blur the roots.
            Some(_) => {
                self.flight = self.elapsed;
                size * smaller(growth, larger(10.0 * self.flight / stride.size, 0.5))
            }
            // A step that was cut short to meet a timer says little about the next.
            None if size < 0.5 * self.size => larger(size * growth, self.size),
            None => size * growth,
        };
    }

    #[inline]
    fn gain(&self, order: Order) -> f64 {
        if order == Order::Eighth { self.gain_of_eighth } else { 1.0 }
    }
}

/// What to multiply the step size by after an attempt with this ratio of error to tolerance.
fn growth(order: Order, ratio: f64) -> f64 {
    let root = match order {
        _ if ratio.is_nan() => return 0.25,
        Order::Fifth => ratio.powf(0.2),
        Order::Eighth => ratio.sqrt().sqrt().sqrt(),
    };
    (0.9 / root).clamp(0.1, MOST_GROWTH)
}
