//! What a function can do between three readings of it.

use super::control::{larger, smaller};
use super::scan::Reading;

/// Bounds over one piece, from the Bernstein coefficients of the quartic through its
/// readings, widened by how badly the ends alone predict the middle.
pub(super) struct Hull {
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) height: f64,
    pub(super) margin: f64,
    pub(super) is_monotone: bool,
}

impl Hull {
    /// `None` if a value is not finite.
    #[inline]
    pub(super) fn new(
        left: Reading,
        middle: Reading,
        right: Reading,
        duration: f64,
    ) -> Option<Self> {
        let rise =
            |reading: Reading| if reading.rate.is_finite() { reading.rate * duration } else { 0.0 };
        let (a, b, rise_a, rise_b) = (left.value, right.value, rise(left), rise(right));
        let miss = middle.value - (0.5 * (a + b) + 0.125 * (rise_a - rise_b));
        let slope_miss = rise(middle) - (1.5 * (b - a) - 0.25 * (rise_a + rise_b));
        let margin = 4.0 * (miss.abs() + slope_miss.abs());
        let centre = 0.5 * (a + b) + (rise_a - rise_b) / 6.0 + 8.0 / 3.0 * miss;
        let (near_a, near_b) = (a + 0.25 * rise_a, b - 0.25 * rise_b);
        let moves = |way: f64| {
            way * rise_a >= 0.0
                && way * rise_b >= 0.0
                && way * (centre - near_a) >= margin
                && way * (near_b - centre) >= margin
        };
        let points = [a, near_a, near_b, b];
        let highest = points.into_iter().fold(centre, larger);
        let lowest = -points.into_iter().fold(-centre, |most, point| larger(most, -point));
        margin.is_finite().then(|| Self {
            top: larger(highest, centre + margin),
            bottom: smaller(lowest, centre - margin),
            height: highest - lowest,
            margin,
            is_monotone: moves(1.0) || moves(-1.0),
        })
    }
}
