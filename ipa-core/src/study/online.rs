//! Tuning along one continuing path.

use super::plan::check_horizon;
use super::{Iteration, Optimum, Plan, SamplePath, Stage};
use crate::model::Domain;
use crate::{COST, Result, StepRule};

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
        for update in 1..=updates as u64 {
            let until =
                if update == updates as u64 { end } else { warm_up + update as f64 * interval };
            let values = tuner.ask().values();
            path.values.clone_from(&values);
            let stretch = path.advance(until)?;
            let slopes =
                signature.parameters().iter().map(|name| Ok(stretch.slope(COST, name)?.mean()));
            tuner
                .tell_within(&slopes.collect::<Result<Vec<_>>>()?, &|values| self.admits(values))?;
            history.push(Iteration {
                values,
                cost: stretch.value(COST)?.mean(),
                events: stretch.events(),
                time: Some(until),
            });
            self.report(Stage::Iterations, update, updates as u64);
        }
        self.conclude(&self.best_of(&tuner), history, None)
    }
}
