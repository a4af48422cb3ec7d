//! The stages of one Runge-Kutta step, in the scalar that the flow is called with.
//!
//! A method's weights begin with the second stage: that of the first follows from their sum.

use super::context::{Now, Rates};
use super::track::Track;
use super::{Scalar, eighth, fifth};

/// Which method takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Fifth,
    Eighth,
}

/// A step to try.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    pub(super) order: Order,
    pub(super) size: f64,
}

/// An automaton's flow in one mode.
pub(super) type Flow<'a, S> = &'a dyn Fn(&Now<S>, &mut Rates<S>);

/// A step in the making.
pub(super) struct Trial<'a, S> {
    pub(super) flow: Flow<'a, S>,
    pub(super) now: &'a mut Now<S>,
    pub(super) rates: &'a mut Rates<S>,
    pub(super) time: f64,
    pub(super) stride: Stride,
}

impl<S: Scalar> Trial<'_, S> {
    /// Fills in the tracks from their starts and first rates.
    pub(super) fn run(&mut self) {
        match self.stride.order {
            Order::Fifth => fifth::run(self),
            Order::Eighth => eighth::run(self),
        }
    }

    /// Takes the stage that follows the `N` that have weights. No flow reads a metric, so only the
    /// states move.
    #[inline(always)]
    pub(super) fn stage<const N: usize>(&mut self, node: f64, weights: &[f64; N]) {
        let size = self.stride.size;
        self.move_states(move |track| track.start + track.mix(node, weights) * size);
        self.evaluate(N, node);
    }

    /// Takes the stage at the end of the step, whose rates the next step starts with.
    #[inline(always)]
    pub(super) fn end<const N: usize>(&mut self, weights: &[f64; N]) {
        let size = self.stride.size;
        for track in self.rates.tracks_mut() {
            track.finish(size, weights);
        }
        self.move_states(|track| track.end);
        self.evaluate(N, 1.0);
    }

    #[inline(always)]
    fn move_states(&mut self, place: impl Fn(&Track<S>) -> S) {
        for (state, track) in self.now.states.iter_mut().zip(&self.rates.states) {
            *state = place(track);
            // Vectorising across the states as well would cost more than it saves.
            std::hint::black_box(());
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, stage: usize, node: f64) {
        self.now.set_time(S::from(self.time + node * self.stride.size));
        self.rates.stage = stage;
        (self.flow)(self.now, self.rates);
    }
}

/// A weighted sum.
#[inline(always)]
pub(super) fn blend<S: Scalar, const N: usize>(weights: &[f64; N], term: impl Fn(usize) -> S) -> S {
    // Adding to a negative zero changes nothing, so the compiler drops it.
    add_weighted(-S::from(0.0), weights, term)
}

/// Inlined, so that the weights are constants and the zeros among them cost nothing.
#[inline(always)]
pub(super) fn add_weighted<S: Scalar, const N: usize>(
    mut sum: S,
    weights: &[f64; N],
    term: impl Fn(usize) -> S,
) -> S {
    for (k, &weight) in weights.iter().enumerate() {
        if weight != 0.0 {
            sum += term(k) * weight;
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::State;
    use crate::automaton::parts::Inventory;
    use crate::automaton::track::Place;

    /// Nonlinear and not autonomous, so that every order condition matters.
    fn flow(time: f64, state: f64) -> f64 {
        state * state * time.cos()
    }

    fn exact(time: f64) -> f64 {
        1.0 / (2.0 - time.sin())
    }

    fn step(time: f64, start: f64, stride: Stride) -> Track<f64> {
        let inventory = Inventory { states: vec!["x".into()], ..Inventory::default() };
        let (now, rates) = (&mut Now::new(&inventory), &mut Rates::new(&inventory));
        (rates.states[0].start, rates.states[0].rate) = (start, flow(time, start));
        let flow: Flow<f64> = &|now, rates| rates[State(0)] = flow(now.time, now[State(0)]);
        Trial { flow, now, rates, time, stride }.run();
        rates.states[0].clone()
    }

    /// Checks the power of the step size in an error.
    #[track_caller]
    fn assert_power(expected: f64, stride: Stride, error: impl Fn(Stride) -> f64) {
        let halved = Stride { size: 0.5 * stride.size, ..stride };
        let power = (error(stride) / error(halved)).abs().log2();
        assert!((power - expected).abs() < 0.25, "{stride:?}: {power}");
    }

    // The sizes keep the errors above rounding, and at these times no leading term cancels.
    const FIFTH: Stride = Stride { order: Order::Fifth, size: 1.0 / 32.0 };
    const EIGHTH: Stride = Stride { order: Order::Eighth, size: 1.0 / 8.0 };

    #[test]
    fn the_global_errors_are_of_fifth_and_eighth_order() {
        for (power, stride, end) in [(5.0, FIFTH, 3.0), (8.0, Stride { size: 0.25, ..EIGHTH }, 2.0)]
        {
            assert_power(power, stride, |stride| {
                let times =
                    (0..(end / stride.size) as u32).map(|done| f64::from(done) * stride.size);
                times.fold(exact(0.0), |state, time| step(time, state, stride).end) - exact(end)
            });
        }
    }

    #[test]
    fn dense_output_and_error_estimates_have_their_local_orders() {
        for (power, stride, time) in [(5.0, FIFTH, 1.0), (8.0, EIGHTH, 2.5)] {
            assert_power(power, stride, |stride| {
                let curve = step(time, exact(time), stride).curve(stride);
                curve.at(0.4) - exact(time + 0.4 * stride.size)
            });
        }
        assert_power(5.0, FIFTH, |stride| step(1.0, exact(1.0), stride).error(stride));
    }

    #[test]
    fn the_estimate_of_the_eighth_order_is_close_to_the_worst_error_in_the_step() {
        for size in [0.1, 0.2, 0.4] {
            let stride = Stride { size, ..EIGHTH };
            let share_of_estimate = |time: f64| {
                let track = step(time, exact(time), stride);
                let error = |at: f64| (track.curve(stride).at(at) - exact(time + at * size)).abs();
                let worst =
                    (1..=10).map(|tenths| error(0.1 * f64::from(tenths))).fold(0.0, f64::max);
                worst / (track.error(stride) + 1e-15)
            };
            let mut shares: Vec<_> =
                (0..630).map(|k| share_of_estimate(0.01 * f64::from(k))).collect();
            shares.sort_by(f64::total_cmp);
            let [median, high, highest] = [315, 600, 629].map(|rank| shares[rank]);
            assert!(median > 0.2 && high < 1.0 && highest < 5.0, "{median}, {high}, {highest}");
        }
    }

    #[test]
    fn dense_output_meets_the_end_of_the_step_with_its_rate() {
        for order in [Order::Fifth, Order::Eighth] {
            let stride = Stride { order, size: 0.3 };
            let track = step(1.0, exact(1.0), stride);
            let curve = track.curve(stride);
            assert!((track.at(&Place::new(stride, 0.4)) - curve.at(0.4)).abs() < 1e-15);
            assert!((curve.at(1.0) - track.end).abs() < 1e-15);
            assert!((curve.rate_at(1.0) - track.end_rate(order)).abs() < 1e-15);
        }
    }
}
