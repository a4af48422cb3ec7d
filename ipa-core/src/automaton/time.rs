//! Time in two floats, so that short steps add up exactly however late they come.

/// The sum of `rounded` and the far smaller `rest`. The derived order is the numeric one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Time {
    rounded: f64,
    rest: f64,
}

impl Time {
    pub(super) fn new(time: f64) -> Self {
        Self { rounded: time, rest: 0.0 }
    }

    pub(super) fn rounded(self) -> f64 {
        self.rounded
    }

    /// Knuth's error-free sum.
    pub(super) fn plus(self, span: f64) -> Self {
        let sum = self.rounded + span;
        if !sum.is_finite() {
            return Self::new(sum);
        }
        let added = sum - self.rounded;
        let rest = self.rest + ((self.rounded - (sum - added)) + (span - added));
        let rounded = sum + rest;
        Self { rounded, rest: rest - (rounded - sum) }
    }

    pub(super) fn since(self, earlier: Self) -> f64 {
        (self.rounded - earlier.rounded) + (self.rest - earlier.rest)
    }

    /// Times closer than this may differ only by how their sums were rounded.
    pub(super) fn grain(self) -> f64 {
        16.0 * f64::EPSILON * self.rounded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_below_the_rounding_of_a_late_time_are_not_lost() {
        let start = Time::new(1.7e9);
        let end = (0..1000).fold(start, |time, _| time.plus(1e-8));
        assert!((end.since(start) - 1e-5).abs() < 1e-18);
    }
}
