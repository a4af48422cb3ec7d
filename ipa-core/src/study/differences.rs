//! Gradients by differences on common random numbers.

use super::job::{Job, Move, Probe, Term};
use super::{Gradient, Plan};
use crate::model::{Derivatives, admit, needs_differences};
use crate::{Error, Fault, Result};

/// A default step, as a share of the parameter's size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    /// For paths that may jump as the parameter moves: wide, so that many of them do.
    pub rough: f64,
    /// For one smooth path.
    pub smooth: f64,
}

const FOR_GRADIENTS: Share = Share { rough: 0.02, smooth: 1e-5 };

/// The points at which to take a difference.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stencil {
    /// From a whole number to the next.
    Next,
    /// This step to either side.
    Central(f64),
    /// This signed step and twice it, where the model refuses the other side.
    OneSided(f64),
}

impl Plan<'_> {
    /// A job that gives every slope, from the model where it can and from differences where not.
    pub(super) fn gradient_job<'a>(
        &'a self,
        values: &'a [f64],
        derivatives: Derivatives,
    ) -> Result<Job<'a>> {
        let mut job = Job::new(self, values, derivatives);
        for parameter in (0..values.len()).filter(|_| derivatives != Derivatives::None) {
            if self.takes_differences(parameter, values) {
                let stencil = self.stencil(values, parameter, FOR_GRADIENTS, 1.0)?;
                job.add_stencil(parameter, stencil);
            }
        }
        Ok(job)
    }

    pub(super) fn takes_differences(&self, parameter: usize, values: &[f64]) -> bool {
        self.study.gradient == Gradient::Differences
            || needs_differences(self.study.model, parameter, values)
    }

    /// The widest stencil that the model accepts when it is stretched `reach` times.
    pub(super) fn stencil(
        &self,
        values: &[f64],
        parameter: usize,
        share: Share,
        reach: f64,
    ) -> Result<Stencil> {
        let (signature, entry) = (self.signature(), &self.parameters.entries[parameter]);
        let mut moved = values.to_vec();
        let mut admits = |offset: f64| {
            moved[parameter] = values[parameter] + offset;
            admit(self.study.model, &moved)
        };
        if signature.is_whole(parameter) {
            return admits(1.0).map(|()| Stencil::Next);
        }
        // A log is one draw from a random system, and jumps as often.
        let logged =
            signature.horizon().is_some() && needs_differences(self.study.model, parameter, values);
        let share = if signature.is_random() || logged { share.rough } else { share.smooth };
        let widest = self.steps[parameter].unwrap_or(share * entry.scale_at(values[parameter]));
        let mut room = |step: f64| admits(step).is_ok() && admits(step * reach).is_ok();
        for step in (0..12).map(|halvings| widest / f64::from(1 << halvings)) {
            if room(step) && room(-step) {
                return Ok(Stencil::Central(step));
            }
            if let Some(step) =
                [step, -step].into_iter().find(|&step| room(step) && room(2.0 * step))
            {
                return Ok(Stencil::OneSided(step));
            }
        }
        Err(Error::input(entry.key(), Fault::NoRoomForDifference))
    }
}

impl Job<'_> {
    fn add_stencil(&mut self, parameter: usize, stencil: Stencil) {
        let mut add = |offset, weight| {
            self.add_probe(parameter, offset, vec![Term { block: parameter, weight }])
        };
        let step = match stencil {
            Stencil::Next => {
                add(1.0, 1.0);
                1.0
            }
            Stencil::Central(step) => {
                add(step, 0.5 / step);
                add(-step, -0.5 / step);
                step
            }
            Stencil::OneSided(step) => {
                add(step, 2.0 / step);
                add(2.0 * step, -0.5 / step);
                step.abs()
            }
        };
        self.differenced[parameter] = Some(step);
    }

    pub(super) fn add_probe(&mut self, parameter: usize, offset: f64, terms: Vec<Term>) {
        self.probes.push(Probe {
            moves: vec![Move { parameter, to: self.values[parameter] + offset }],
            terms,
        });
    }
}
