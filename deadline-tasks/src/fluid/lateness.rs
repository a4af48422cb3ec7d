//! What a wait that moves in a straight line costs, and how that cost answers a change in it.

use ipa_core::model::Law;

/// Applies `f` to both ends of something. `map` would do, but is not inlined.
#[inline(always)]
pub(super) fn both<T>([first, last]: [T; 2], f: impl Fn(T) -> f64) -> [f64; 2] {
    [f(first), f(last)]
}

/// A quantity that goes in a straight line between its `ends`, over the time `length`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp {
    pub(super) length: f64,
    pub(super) ends: [f64; 2],
}

/// Turns a quantity that is linear along a [`Ramp`] into one of its integrals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Weights {
    first: f64,
    last: f64,
}

impl Weights {
    /// The weight `total`, centred at the share `centre` of the ramp.
    #[inline]
    fn at(centre: f64, total: f64) -> Self {
        Self { first: total - total * centre, last: total * centre }
    }

    #[inline]
    pub(super) fn total(self) -> f64 {
        self.first + self.last
    }

    #[inline]
    pub(super) fn apply(self, [first, last]: [f64; 2]) -> f64 {
        self.first * first + self.last * last
    }
}

/// How a wait lies against its deadline.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lateness {
    /// Integrates over the time that is late. On ω − d this gives the tardiness, and on ω′ − d′ its
    /// derivative (Lemma 4.4).
    pub(super) late: Weights,
    /// On ω′ − d′ this gives the derivative of the time that is late (Lemma 4.3).
    pub(super) crossing: Weights,
}

impl Ramp {
    /// For a ramp of ω − d.
    #[inline]
    pub(super) fn above_zero(self) -> Lateness {
        let Self { length, ends: [first, last] } = self;
        match (first > 0.0, last > 0.0) {
            (false, false) => Lateness::default(),
            (true, true) => {
                Lateness { late: Weights::at(0.5, length), crossing: Weights::default() }
            }
            (starts_late, _) => {
                let steepness = (last - first).recip();
                let share = -first * steepness;
                let (from, to) = if starts_late { (0.0, share) } else { (share, 1.0) };
                let late = Weights::at(0.5 * (from + to), length * (to - from));
                Lateness { late, crossing: Weights::at(share, length * steepness.abs()) }
            }
        }
    }

    /// For a ramp of ω, the mean of [`Lateness::crossing`] over deadlines from a law with a density
    /// f. It integrates against f(ω), so unlike a crossing it does not miss a wait that stands still.
    ///
    /// `centred` saves work where what is integrated does not vary along the ramp.
    #[inline]
    pub(super) fn expected_crossing(self, law: &Law, centred: bool) -> Option<Weights> {
        let Self { length, ends: [first, last] } = self;
        let rise = last - first;
        if rise.abs() <= 1e-5 * first {
            let density =
                law.density(first.midpoint(last)).filter(|density| density.is_finite())?;
            return Some(Weights::at(0.5, length * density));
        }
        let (pace, below_last) = (length / rise, law.cdf(last)?);
        let total = pace * (below_last - law.cdf(first)?);
        if centred {
            return Some(Weights::at(0.5, total));
        }
        let last = pace * (below_last - (law.shortfall(last)? - law.shortfall(first)?) / rise);
        Some(Weights { first: total - last, last })
    }
}
