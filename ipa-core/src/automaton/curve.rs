//! Dense output: the course of one number through a step.

/// A polynomial in the fraction of the step that has passed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Curve {
    start: f64,
    size: f64,
    /// The mean rate since the start, by rising powers of the fraction.
    terms: [f64; 7],
}

impl Curve {
    /// The curve that leaves `start` at `rate`, and whose `mean` and `last` rates exceed that by the
    /// amounts given. Those fix a cubic. The `bends` add s²(1 − s)², s³(1 − s)², s³(1 − s)³ and
    /// s⁴(1 − s)³, which leave both ends and their rates alone.
    #[inline]
    pub(super) fn new(
        start: f64,
        size: f64,
        [rate, mean, last]: [f64; 3],
        bends: [f64; 4],
    ) -> Self {
        let [a, b, c, d] = bends;
        let terms = [
            rate,
            mean * 3.0 - last + a,
            last - (mean + a) * 2.0 + b + c,
            a - b * 2.0 - c * 3.0 + d,
            b + (c - d) * 3.0,
            d * 3.0 - c,
            -d,
        ];
        Self { start, size, terms }
    }

    /// The value a `fraction` of the way through the step.
    #[inline]
    pub(super) fn at(&self, fraction: f64) -> f64 {
        self.start + polynomial(self.terms, fraction) * (fraction * self.size)
    }

    /// The rate of change in time there.
    #[inline]
    pub(super) fn rate_at(&self, fraction: f64) -> f64 {
        polynomial(std::array::from_fn(|power| self.terms[power] * (power + 1) as f64), fraction)
    }
}

/// Estrin's scheme, whose parts do not wait for each other as Horner's do.
#[inline]
fn polynomial([a, b, c, d, e, f, g]: [f64; 7], x: f64) -> f64 {
    let square = x * x;
    (a + b * x) + (c + d * x) * square + (e + f * x + g * square) * (square * square)
}
