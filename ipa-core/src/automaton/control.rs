//! Error control over values and derivatives, in a norm that does not depend on units.

use super::scalar::zeros;
use super::stepper::Stepper;

/// How closely the flow is followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    pub(super) relative: f64,
    pub(super) absolute: f64,
    pub(super) first_step: Option<f64>,
    pub(super) max_step: f64,
    pub(super) step_limit: u64,
}

impl Default for Accuracy {
    fn default() -> Self {
        Self {
            relative: 1e-9,
            absolute: 0.0,
            first_step: None,
            max_step: f64::INFINITY,
            step_limit: 100_000_000,
        }
    }
}

/// A state below this share of its largest size so far is followed to that size, not its own.
const FLOOR: f64 = 1e-5;
/// A derivative is followed no closer than this share of its value, per unit of the parameter.
const SLOPE_FLOOR: f64 = 0.1;
/// A metric's scale stops growing at this many steps' gains, lest a long path loosen its control.
const MOST_GAINS: f64 = 100.0;

/// Weighs a step's errors. The vector has one row of `width` numbers for each state and then each
/// metric: the value, then its derivatives.
#[derive(Debug)]
pub(super) struct Control {
    accuracy: Accuracy,
    states: usize,
    /// By column, the share of a row's value under which an entry does not matter.
    negligible: Vec<f64>,
    /// The largest size of each entry so far. For a metric, whose entries hold only the present
    /// step's gain, the sum of the gains.
    peaks: Vec<f64>,
}

impl Control {
    pub(super) fn new(accuracy: Accuracy, states: usize, rows: usize, width: usize) -> Self {
        Self { accuracy, states, negligible: zeros(width), peaks: zeros(rows * width) }
    }

    /// Takes the parameters' sizes as the scale of the derivatives.
    pub(super) fn scale_to(&mut self, parameters: &[f64]) {
        for (share, value) in self.negligible[1..].iter_mut().zip(parameters) {
            *share = SLOPE_FLOOR / value.abs().max(1.0);
        }
    }

    /// The worst ratio of error to tolerance in the last attempt; NaN if anything is not finite.
    pub(super) fn error_ratio(&mut self, stepper: &Stepper) -> f64 {
        let Accuracy { relative, absolute, .. } = self.accuracy;
        let (width, len) = (self.negligible.len(), self.peaks.len());
        let (starts, ends) = (&stepper.state[..len], &stepper.end[..len]);
        let (errors, peaks) = (&stepper.error[..len], &mut self.peaks[..]);
        // A product with zero is NaN just if its factor is not finite, and a sum keeps the NaN.
        let (mut worst, mut undefined) = (0.0, 0.0);
        let absolute = absolute + f64::MIN_POSITIVE;
        let mut i = 0;
        while i < len {
            let floor = if i < self.states * width { FLOOR } else { 1.0 };
            let value = larger(larger(starts[i].abs(), ends[i].abs()), floor * peaks[i]);
            for negligible in &self.negligible {
                let (end, error) = (ends[i].abs(), errors[i]);
                undefined += (end + error) * 0.0;
                // What leaves zero like a high power of time has the same relative error at any
                // step size, so the first attempt that gets one digit right sets its scale.
                if peaks[i] <= 0.0 && error < 0.1 * end {
                    peaks[i] = end;
                }
                let least = larger(floor * peaks[i], negligible * value);
                let size = larger(larger(starts[i].abs(), end), least);
                worst = larger(worst, error / (relative * size + absolute));
                i += 1;
            }
        }
        worst + undefined
    }

    /// About the size that an entry's error is measured against.
    pub(super) fn size(&self, entry: usize, stepper: &Stepper) -> f64 {
        stepper.end[entry].abs() + FLOOR * self.peaks[entry] + f64::MIN_POSITIVE
    }

    /// The entry that is most to blame for short steps.
    pub(super) fn worst_entry(&self, stepper: &Stepper) -> usize {
        let blame = |&entry: &usize| stepper.error[entry] / self.size(entry, stepper);
        (0..self.peaks.len()).max_by(|a, b| blame(a).total_cmp(&blame(b))).unwrap_or(0)
    }

    /// Notes the sizes at the end of an accepted step.
    pub(super) fn remember(&mut self, state: &[f64]) {
        let first_metric = self.states * self.negligible.len();
        let (states, metrics) = self.peaks.split_at_mut(first_metric);
        for (peak, entry) in states.iter_mut().zip(state) {
            *peak = larger(*peak, entry.abs());
        }
        for (peak, gain) in metrics.iter_mut().zip(&state[first_metric..]) {
            if *peak < MOST_GAINS * gain.abs() {
                *peak += gain.abs();
            }
        }
    }
}

/// The first of these numbers that is not finite. Their sum is a quick way to see that none is.
#[inline]
pub(super) fn first_not_finite(numbers: &[f64]) -> Option<usize> {
    let is_sound = numbers.iter().sum::<f64>().is_finite();
    if is_sound { None } else { numbers.iter().position(|number| !number.is_finite()) }
}

/// One instruction, where `f64::max` takes several to treat NaN. A NaN in `b` is dropped.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// The mirror of [`larger`].
#[inline]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}
