//! Tuning along one continuing path.

use super::plan::check_horizon;
use super::{Iteration, Optimum, Plan, SamplePath, Stage};
use crate::model::Domain;
use crate::{COST, Result, StepRule, Warning};

const DEFAULT_UPDATES: f64 = 256.0;
/// The history holds every update.
const MOST_UPDATES: f64 = 1e6;

impl Plan<'_> {
    pub(super) fn tune_online(&self) -> Result<Optimum> {
        let (signature, warm_up) = (self.signature(), self.study.warm_up);
        let stretches = if signature.horizon().is_some() {
            1
        } else {
            self.replications.end - self.replications.start
        };
        let end = check_horizon(signature, 0.0, self.horizon * stretches as f64)?;
        let length = end - warm_up;
        let interval = self.study.update_every.unwrap_or(length / DEFAULT_UPDATES);
        let updates = (length
            / Domain::AtLeast(length / MOST_UPDATES).check("update_every", interval)?)
        .round()
        .max(1.0);

        let mut tuner = self
            .tuner(&self.parameters, self.study.rule.clone().unwrap_or_else(StepRule::tracking))?;
        let mut path = SamplePath::new(&self.study.clone().parameters(tuner.ask()))?;
        path.planned_end = Some(end);
        if warm_up > 0.0 {
            path.advance(warm_up)?;
        }
        let mut history = Vec::new();
        let mut last_moved = vec![0; signature.parameters().len()];
        for update in 1..=updates as u64 {
            let until =
                if update == updates as u64 { end } else { warm_up + update as f64 * interval };
            let values = tuner.ask().values();
            path.values.clone_from(&values);
            let stretch = path.advance(until)?;
            let slopes =
                signature.parameters().iter().map(|name| Ok(stretch.slope(COST, name)?.mean()));
            let slopes = slopes.collect::<Result<Vec<_>>>()?;
            tuner.tell_within(&slopes, &|values| self.admits(values))?;
            for (last, _) in last_moved.iter_mut().zip(slopes).filter(|&(_, slope)| slope != 0.0) {
                *last = update;
            }
            history.push(Iteration {
                values,
                cost: stretch.value(COST)?.mean(),
                events: stretch.events(),
                time: Some(until),
            });
            self.report(Stage::Iterations, update, updates as u64);
        }
        let mut named = signature.parameters().iter().zip(last_moved);
        let stalled = named.find(|&(_, last)| last <= updates as u64 / 2);
        self.conclude(&self.best_of(&tuner), history, stalled.map(|(name, _)| stall(name)))
    }
}

fn stall(parameter: &str) -> Warning {
    let note = format!(
        "the cost's slope in `{parameter}` was 0 for the last half of the path, so tuning could not \
         move it. A better value may lie off this plateau: start elsewhere, or optimise offline"
    );
    Warning::Assumption { note }
}
