//! Gradients by differences on common random numbers.

use super::job::{Job, Move, Probe, Term};
use super::{Gradient, Plan};
use crate::model::{Derivatives, admit, needs_differences};
use crate::{Error, Fault, Result, Warning};

/// A default step, as a share of the parameter's size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    /// For paths that may jump as the parameter moves: wide, so that many of them do.
    pub rough: f64,
    /// For one smooth path.
    pub smooth: f64,
}

const FOR_GRADIENTS: Share = Share { rough: 0.02, smooth: 1e-5 };

/// A jump this near to a value, as a share of it, may lie on either side of it.
const ON_JUMP: f64 = 1e-10;

/// The share of a step that is sure to clear such a jump.
const NUDGE: f64 = 1e-3;

/// A value of a parameter at which the model says that a metric jumps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Jump {
    parameter: usize,
    /// From the parameter's present value, and 0 if it is there but for rounding.
    offset: f64,
}

/// The points at which to take a difference.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stencil {
    /// From a whole number to the next.
    Next,
    /// This step to either side.
    Central(f64),
    /// This signed step and twice it, where the other side is refused or holds a jump.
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
        let mut jumps = None;
        for parameter in (0..values.len()).filter(|_| derivatives != Derivatives::None) {
            if self.takes_differences(parameter, values, self.horizon) {
                let jumps = jumps.get_or_insert_with(|| self.jumps(values));
                let stencil = self.stencil(values, parameter, FOR_GRADIENTS, 1.0, jumps)?;
                if jumps.iter().any(|jump| jump.parameter == parameter && jump.offset == 0.0) {
                    job.add_stencil_from_jump(parameter, stencil);
                } else {
                    job.add_stencil(parameter, stencil);
                }
            }
        }
        Ok(job)
    }

    /// The jumps that a path warns of as soon as it moves.
    pub(super) fn jumps(&self, values: &[f64]) -> Vec<Jump> {
        let start = self.start(values, self.replications.start, Derivatives::None);
        let mut tally = self.tally(Derivatives::None);
        if let Ok(mut path) = self.study.model.start(&start) {
            // A failure is left for the real run to report.
            path.advance(1e-9 * self.horizon, values, &mut tally).ok();
        }
        let jump = |warning: &Warning| {
            let Warning::Jump { parameter, at, .. } = warning else { return None };
            let parameter = self.signature().parameter_index(parameter)?;
            let offset = Some(at - values[parameter]).filter(|gap| gap.abs() > ON_JUMP * at.abs());
            Some(Jump { parameter, offset: offset.unwrap_or(0.0) })
        };
        tally.warnings.iter().filter_map(jump).collect()
    }

    pub(super) fn takes_differences(&self, parameter: usize, values: &[f64], horizon: f64) -> bool {
        self.study.gradient == Gradient::Differences
            || needs_differences(self.study.model, parameter, values, horizon)
    }

    /// The widest stencil that the model accepts when it is stretched `reach` times.
    ///
    /// It keeps to one side where that avoids the `jumps`. Those that crowd both sides act together
    /// as a slope, and are spanned.
    pub(super) fn stencil(
        &self,
        values: &[f64],
        parameter: usize,
        share: Share,
        reach: f64,
        jumps: &[Jump],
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
        let logged = signature.horizon().is_some()
            && needs_differences(self.study.model, parameter, values, self.horizon);
        let share = if signature.is_random() || logged { share.rough } else { share.smooth };
        let widest = self.steps[parameter].unwrap_or(share * entry.scale_at(values[parameter]));
        let mut room = |step: f64| admits(step).is_ok() && admits(step * reach).is_ok();
        let is_clear = |offset: f64| {
            let spans =
                |jump: &Jump| jump.offset != 0.0 && (0.0..=1.0).contains(&(jump.offset / offset));
            !jumps.iter().any(|jump| jump.parameter == parameter && spans(jump))
        };
        for step in (0..12).map(|halvings| widest / f64::from(1 << halvings)) {
            let central = (room(step) && room(-step)).then_some(Stencil::Central(step));
            if let Some(central) =
                central.filter(|_| is_clear(reach * step) && is_clear(-reach * step))
            {
                return Ok(central);
            }
            let sides = [step, -step].map(|step| (room(step) && room(2.0 * step)).then_some(step));
            let mut sides = sides.into_iter().flatten();
            let clear_side =
                sides.clone().find(|&step| is_clear(2.0 * step)).map(Stencil::OneSided);
            if let Some(stencil) = clear_side.or(central).or(sides.next().map(Stencil::OneSided)) {
                return Ok(stencil);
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

    /// The slope to one side of a jump at the present value, whose own run may belong to the other.
    fn add_stencil_from_jump(&mut self, parameter: usize, stencil: Stencil) {
        let step = match stencil {
            Stencil::Next => return self.add_stencil(parameter, stencil),
            Stencil::Central(step) => 0.5 * step,
            Stencil::OneSided(step) => step,
        };
        // The slope at the start of a parabola through three points, all past the jump.
        let (first, gap) = (NUDGE * step, (1.0 - NUDGE) * step);
        for (place, weight) in [(0.0, -1.5), (1.0, 2.0), (2.0, -0.5)] {
            let term = Term { block: parameter, weight: weight / gap };
            self.add_probe(parameter, first + place * gap, vec![term]);
        }
        self.differenced[parameter] = Some(step.abs());
    }

    pub(super) fn add_probe(&mut self, parameter: usize, offset: f64, terms: Vec<Term>) {
        self.probes.push(Probe {
            moves: vec![Move { parameter, to: self.values[parameter] + offset }],
            terms,
        });
    }
}
