//! The long-run averages and their derivatives, without simulation.
//!
//! Dual numbers carry one derivative through each solution.

mod chain;
mod renewal;
mod slab;

use ipa_core::model::{Derivatives, Path, Slot, Start, Tally};
use ipa_core::{Result, Warning};
use num_dual::Dual64;

use crate::error::SwitchingError;
use crate::integrals::Integrals;
use crate::model::SwitchingIntegrator;
use crate::system::negligible_drift;
use renewal::Solver;

/// Stands in for a path, and reports the long run whatever the horizon.
pub(crate) struct Solution<'a> {
    model: &'a SwitchingIntegrator,
    sloped: bool,
}

impl<'a> Solution<'a> {
    pub(crate) fn new(model: &'a SwitchingIntegrator, start: &Start) -> Self {
        Solution { model, sloped: start.derivatives() != Derivatives::None }
    }
}

impl Path for Solution<'_> {
    fn advance(&mut self, _: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let SwitchingIntegrator { slots, generator, .. } = self.model;
        let least = negligible_drift(&slots.map(|slot| slot.value(values)).drift);
        let mut solver = Solver::new(generator);
        let mut along = |parameter: Option<usize>| {
            let slope = |slot: Slot| parameter.map_or(0.0, |parameter| slot.slope(parameter));
            let mut system = slots.map(|slot| Dual64::new(slot.value(values), slope(slot)));
            // A state that stands still takes no part in the passages, so set it barely moving.
            for drift in
                system.drift.iter_mut().filter(|drift| drift.eps != 0.0 && drift.re.abs() < least)
            {
                drift.re = if drift.re < 0.0 { -least } else { least };
            }
            let control =
                system.control.as_ref().ok_or_else(|| SwitchingError::NoLongRun.at("estimator"))?;
            Result::<_>::Ok(solver.solve(&system, control).to_array())
        };

        let averages = along(None)?;
        Integrals::from_fn(|k| averages[k].re).report(tally);
        for parameter in (0..values.len()).filter(|_| self.sloped) {
            let slopes = along(Some(parameter))?;
            Integrals::from_fn(|k| slopes[k].eps).report_slopes(parameter, tally);
            if values[parameter] == 0.0 && slots.drift.contains(&Slot::Parameter(parameter)) {
                let name = &self.model.signature.parameters()[parameter];
                let subject =
                    format!("the drift `{name}` is zero, and its slopes are those from above");
                tally.warn(Warning::Tie { subject, time: 0.0 });
            }
        }
        Ok(())
    }
}
