//! The level and the demand along part of a span.

use sfm_queue::buffer::{Boundary, Span, SpanSlope};

use super::front::Front;

/// The part of a span in which the level moves, or the part in which it is held.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg<'a> {
    pub(super) span: &'a Span<'a>,
    pub(super) held: Option<Boundary>,
    /// Its ends, counted from the span's start like every time that is called an offset.
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Leg<'_> {
    /// The rate at which the demand grows: that of the fluid admitted.
    #[inline]
    pub(super) fn admitted(&self) -> f64 {
        match self.held {
            None => self.span.inflow(),
            Some(_) => self.span.service(),
        }
    }

    #[inline]
    pub(super) fn level(&self, offset: f64) -> f64 {
        let span = self.span;
        if offset >= span.moving() {
            span.end_level()
        } else {
            span.start_level() + (span.inflow() - span.service()) * offset
        }
    }

    #[inline]
    pub(super) fn demand(&self, offset: f64) -> f64 {
        self.level(offset) + self.span.service() * offset
    }

    #[inline]
    pub(super) fn demand_slope(&self, slope: &SpanSlope, offset: f64) -> f64 {
        match self.held {
            None => slope.level + slope.inflow * offset,
            Some(Boundary::Full) => slope.capacity + slope.service * offset,
            Some(Boundary::Empty) => slope.service * offset,
        }
    }

    /// How far apart two demands can be and still be the same but for rounding.
    #[inline]
    pub(super) fn slack(&self, front: &Front) -> f64 {
        64.0 * f64::EPSILON
            * (self.span.end_level() + (self.admitted() + front.rate()) * self.span.end())
    }
}
