//! What either form of a path has to tell its user.

use ipa_core::automaton::Breakdown;
use ipa_core::model::{Derivatives, Model, Path, Start, Tally};
use ipa_core::{Error, Failure, Result, Warning};

use crate::{DelayError, Method, SwitchedDelay};

/// A path that warns if its derivatives mislead, and fails in this model's own terms.
pub(crate) struct Doubted<'a> {
    system: &'a SwitchedDelay,
    path: Box<dyn Path + 'a>,
    /// The values that derivatives are taken at, if they are, and the time since when.
    sloped: Option<(Vec<f64>, f64)>,
    time: f64,
    horizon: f64,
}

impl<'a> Doubted<'a> {
    pub(crate) fn new(system: &'a SwitchedDelay, path: Box<dyn Path + 'a>, start: &Start) -> Self {
        let has_slopes = start.derivatives() != Derivatives::None;
        let sloped = has_slopes.then(|| (start.values().to_vec(), 0.0));
        Self { system, path, sloped, time: 0.0, horizon: start.horizon() }
    }
}

impl Path for Doubted<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        if let Some((earlier, since)) = &mut self.sloped {
            if earlier != values {
                earlier.copy_from_slice(values);
                *since = self.time;
            }
            let doubts = [
                self.system.bias(values),
                self.system.scatter(values, until - *since, self.horizon),
            ];
            doubts.into_iter().flatten().for_each(|warning| tally.warn(warning));
        }
        self.time = until;
        self.path.advance(until, values, tally).map_err(|error| self.system.explain(error, values))
    }
}

impl SwitchedDelay {
    fn bias(&self, values: &[f64]) -> Option<Warning> {
        if self.method == Method::Best && self.is_sampled() {
            return None;
        }
        let place = (0..values.len())
            .find_map(|parameter| self.inputs.reversal(parameter, values))?
            .place();
        let cause = format!(
            "the drift can stop or reverse {place}, where a near miss changes the whole path"
        );
        Some(if self.is_sampled() {
            Warning::Biased { reason: format!("{cause}; the default estimator allows for that") }
        } else {
            let note = format!(
                "{cause}: the derivative is exact here, but is biased as a guide to a wider range, \
                 in which the cost may jump"
            );
            Warning::Assumption { note }
        })
    }

    fn scatter(&self, values: &[f64], length: f64, horizon: f64) -> Option<Warning> {
        const NOTE: &str = "over this many cycles a varying input can magnify a few paths' \
            derivatives hugely, and their interval may then be too narrow: shorten the horizon, or \
            take differences, which are sharper here";
        let scatters = |parameter| {
            self.inputs.scatters(parameter, values, length)
                && self.inputs.reversal(parameter, values).is_none()
                && !self.needs_differences(parameter, values, horizon)
        };
        (self.is_sampled() && (0..values.len()).any(scatters))
            .then(|| Warning::Assumption { note: NOTE.into() })
    }

    /// The engine's advice on an overflow is for an automaton's author.
    fn explain(&self, error: Error, values: &[f64]) -> Error {
        let overflows = matches!(error.downcast_ref(), Some(Breakdown::NotFinite { .. }));
        match error {
            Error::Run { time, .. }
                if overflows && self.inputs.plant.growth.value(values) > 0.0 =>
            {
                Error::run(time, Failure::model(DelayError::RunsAway))
            }
            _ => error,
        }
    }
}
