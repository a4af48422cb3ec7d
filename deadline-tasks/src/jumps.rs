//! Values of the parameters at which a metric jumps.

use ipa_core::{
    Warning,
    model::{Signature, Slot},
};

/// Among more levels than this, each jump is slight.
pub(crate) const MOST_LEVELS: usize = 64;

/// Keeps, for each parameter, the nearest jump on either side of its value.
#[derive(Debug)]
pub(crate) struct Jumps<'a> {
    values: &'a [f64],
    nearest: Vec<[f64; 2]>,
}

impl<'a> Jumps<'a> {
    pub(crate) fn new(values: &'a [f64]) -> Self {
        Self { values, nearest: vec![[f64::NEG_INFINITY, f64::INFINITY]; values.len()] }
    }

    /// Notes a jump where `slot` is `at`, if that is a parameter.
    pub(crate) fn add(&mut self, slot: Slot, at: f64) {
        if let Some(parameter) = slot.parameter() {
            let [below, above] = &mut self.nearest[parameter];
            if at <= self.values[parameter] {
                *below = below.max(at)
            } else {
                *above = above.min(at)
            }
        }
    }

    pub(crate) fn warnings(self, metric: &str, signature: &Signature) -> Vec<Warning> {
        let named = signature.parameters().iter().zip(self.nearest);
        let jumps = named.flat_map(|(name, sides)| {
            sides.into_iter().filter(|at| at.is_finite()).map(|at| Warning::Jump {
                metric: metric.into(),
                parameter: name.clone(),
                at: tidy(at),
            })
        });
        jumps.collect()
    }
}

/// Drops the rounding error of sums and products of decimals, which is far less than a wait's
/// tolerance.
fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
