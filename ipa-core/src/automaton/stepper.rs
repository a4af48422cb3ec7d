//! Where a path stands, and where the last attempt at a step would take it.
//!
//! Each vector has a row for each state and then each metric: the value, then its derivatives.

use super::scalar::zeros;
use super::stages::{Order, Stride};

#[derive(Debug)]
pub(super) struct Stepper {
    /// Where the next step begins.
    pub(super) state: Vec<f64>,
    /// The flow at `state`, which must be evaluated again after any jump.
    pub(super) rates: Vec<f64>,
    /// The last attempt.
    pub(super) stride: Stride,
    pub(super) end: Vec<f64>,
    pub(super) end_rates: Vec<f64>,
    /// The estimated size of the attempt's error.
    pub(super) error: Vec<f64>,
}

impl Stepper {
    pub(super) fn new(len: usize) -> Self {
        let [state, rates, end, end_rates, error] = std::array::from_fn(|_| zeros(len));
        let stride = Stride { order: Order::Fifth, size: 0.0 };
        Self { state, rates, stride, end, end_rates, error }
    }

    /// Moves to the end of the last attempt.
    #[inline]
    pub(super) fn accept(&mut self) {
        std::mem::swap(&mut self.state, &mut self.end);
        std::mem::swap(&mut self.rates, &mut self.end_rates);
    }
}
