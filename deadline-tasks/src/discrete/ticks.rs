//! A unit of time in which decimal times add up exactly.

/// Up to here, rounding a scaled time recovers the whole number that it stands for.
const ROUNDS_RIGHT: f64 = (1u64 << 51) as f64;

/// The most ticks in a span, which leaves sums 512 times as large exact.
const SPAN: f64 = (1u64 << 44) as f64;

/// A power of ten of ticks to the unit of time.
///
/// Logs and fixed gaps put departures exactly on arrivals and deadlines, but 0.1 + 0.2 > 0.3 in
/// binary. In ticks such times are whole numbers, so ties stay ties.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ticks {
    per_unit: f64,
}

impl Ticks {
    /// The unit itself, for times that never tie.
    pub(crate) const UNIT: Self = Self { per_unit: 1.0 };

    /// The finest ticks that suit times from `first` to `last`.
    pub(crate) fn between(first: f64, last: f64) -> Self {
        let span = if last > first { last - first } else { 1.0 };
        let most = (SPAN / span).min(ROUNDS_RIGHT / first.abs().max(last.abs()));
        // 1e22 is the largest power of ten that is exact.
        Self { per_unit: 10f64.powi(most.log10().floor().clamp(0.0, 22.0) as i32) }
    }

    pub(crate) fn per_unit(self) -> f64 {
        self.per_unit
    }

    /// A time in ticks: a whole number if it is one but for rounding.
    #[inline]
    pub(crate) fn count(self, time: f64) -> f64 {
        const SHIFT: f64 = (3u64 << 51) as f64;
        let ticks = time * self.per_unit;
        // Adding and taking away rounds without the library call that `round` is on plain x86-64.
        let whole = (ticks + SHIFT) - SHIFT;
        let close = (ticks - whole).abs() <= 4.0 * f64::EPSILON * ticks.abs();
        if close && ticks.abs() <= ROUNDS_RIGHT { whole } else { ticks }
    }

    pub(crate) fn count_all(self, times: &mut [f64]) {
        if self != Self::UNIT {
            times.iter_mut().for_each(|time| *time = self.count(*time));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_times_add_up_exactly() {
        let ticks = Ticks::between(0.0, 10.0);
        assert_eq!(ticks.count(0.1) + ticks.count(0.2), ticks.count(0.3));
    }

    #[test]
    fn milliseconds_survive_a_unix_time() {
        let ticks = Ticks::between(1_700_000_000.0, 1_700_000_060.0);
        let gap = ticks.count(1_700_000_000.124) - ticks.count(1_700_000_000.001);
        assert_eq!(gap, ticks.count(0.123));
    }

    #[test]
    fn other_times_are_only_scaled() {
        let ticks = Ticks::between(0.0, 1e6);
        assert_eq!(ticks.count(1.0 / 3.0), 1.0 / 3.0 * ticks.per_unit());
        assert_eq!(ticks.count(f64::INFINITY), f64::INFINITY);
    }
}
