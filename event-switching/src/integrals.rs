//! The time integrals from which every metric is made.

use std::ops::{Add, AddAssign, Mul, Sub};

use ipa_core::model::Tally;

use crate::system::Side;

/// The metrics' names, in the order of [`Integrals::metrics`].
pub(crate) const METRICS: [&str; 5] =
    ["state_energy", "control_energy", "state", "control_energy_low", "control_energy_high"];

/// Integrals of 1, x, x² and each side's u² over some stretch of time.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Integrals<T = f64> {
    pub time: T,
    pub state: T,
    pub square: T,
    /// Indexed by [`Side`].
    pub effort: [T; 2],
}

/// How many numbers [`Integrals`] holds.
pub(crate) const INTEGRALS: usize = 5;

impl<T: Copy> Integrals<T> {
    pub(crate) fn from_fn(entry: impl Fn(usize) -> T) -> Self {
        Integrals {
            time: entry(0),
            state: entry(1),
            square: entry(2),
            effort: [entry(3), entry(4)],
        }
    }

    pub(crate) fn to_array(self) -> [T; INTEGRALS] {
        let [low, high] = self.effort;
        [self.time, self.state, self.square, low, high]
    }
}

impl<T: Copy + Add<Output = T> + Mul<Output = T>> Integrals<T> {
    pub(crate) fn metrics(self) -> [T; METRICS.len()] {
        let [low, high] = self.effort;
        [self.square, low + high, self.state, low, high]
    }

    /// The integrals of the same path moved up by `offset`.
    pub(crate) fn shifted(self, offset: T) -> Self {
        let state = self.state + offset * self.time;
        Integrals { state, square: self.square + offset * (self.state + state), ..self }
    }
}

impl Integrals {
    /// Adds these, as the slopes in `parameter`, to those of the metrics.
    pub(crate) fn report_slopes(self, parameter: usize, tally: &mut Tally) {
        for (metric, slope) in self.metrics().into_iter().enumerate() {
            tally.add_slope(metric, parameter, slope);
        }
    }

    /// Sets the metrics to these.
    pub(crate) fn report(self, tally: &mut Tally) {
        for (metric, value) in self.metrics().into_iter().enumerate() {
            tally.set(metric, value);
        }
    }

    /// What accrues per unit time at level `x`, under the given side's push if there is one.
    pub(crate) fn rates(x: f64, push: Option<(Side, f64)>) -> Self {
        let mut effort = [0.0; 2];
        if let Some((side, push)) = push {
            effort[side as usize] = push * push;
        }
        Integrals { time: 1.0, state: x, square: x * x, effort }
    }
}

impl<T: Copy + Add<Output = T>> Add for Integrals<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (left, right) = (self.to_array(), other.to_array());
        Self::from_fn(|k| left[k] + right[k])
    }
}

impl<T: Copy + Add<Output = T>> AddAssign for Integrals<T> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Integrals {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl<T: Copy + Mul<Output = T>> Mul<T> for Integrals<T> {
    type Output = Self;

    fn mul(self, factor: T) -> Self {
        let entries = self.to_array();
        Self::from_fn(|k| entries[k] * factor)
    }
}

impl std::iter::Sum for Integrals {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
