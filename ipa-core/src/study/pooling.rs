//! Slopes that are a function of sums over all paths, with a delete-a-group jackknife interval.

use super::job::{Job, Outcome};
use crate::Result;
use crate::model::Tally;

pub(super) const MOST_GROUPS: usize = 32;

/// The sum of some samples' statistics.
#[derive(Debug, Clone, Default)]
pub(super) struct Group {
    pub count: u64,
    pub sums: Vec<f64>,
}

impl Group {
    pub(super) fn add(&mut self, count: u64, statistics: &[f64]) {
        self.count += count;
        self.sums.resize(self.sums.len().max(statistics.len()), 0.0);
        self.sums.iter_mut().zip(statistics).for_each(|(sum, statistic)| *sum += statistic);
    }
}

impl Job<'_> {
    /// Replaces the model's slopes in `outcome`, if its paths left any statistics.
    pub(super) fn pool(&self, groups: &[Group], outcome: &mut Outcome) -> Result<()> {
        // Summing afresh, and not subtracting, leaves an exact zero where nothing was seen.
        let sum_without = |left_out: Option<usize>| {
            let mut total = Group::default();
            let kept = groups.iter().enumerate().filter(|(index, _)| Some(*index) != left_out);
            kept.for_each(|(_, group)| total.add(group.count, &group.sums));
            total
        };
        let total = sum_without(None);
        if total.sums.is_empty() || self.layout.sloped().is_empty() {
            return Ok(());
        }
        let whole = self.pooled(&total.sums)?;
        let mut variances = vec![0.0; whole.sample.len()];
        for left_out in (0..groups.len()).filter(|_| groups.len() > 1) {
            let mut rest = sum_without(Some(left_out));
            rest.sums.resize(total.sums.len(), 0.0);
            let weight = rest.count as f64 / groups[left_out].count as f64 / groups.len() as f64;
            for ((variance, part), whole) in
                variances.iter_mut().zip(self.pooled(&rest.sums)?.sample).zip(&whole.sample)
            {
                *variance += weight * (part - whole).powi(2);
            }
        }
        for block in (0..self.values.len()).filter(|&block| self.differenced[block].is_none()) {
            for column in whole.layout.block(block) {
                outcome.moments.replace(column, whole.sample[column], variances[column]);
            }
        }
        outcome.degrees_of_freedom = groups.len() as u64 - 1;
        whole.warnings.into_iter().for_each(|warning| warning.add_to(&mut outcome.warnings));
        Ok(())
    }

    fn pooled(&self, statistics: &[f64]) -> Result<Tally> {
        let mut tally = self.plan.tally(self.own_derivatives());
        self.plan.study.model.pool(self.values, statistics, &mut tally)?;
        Ok(tally)
    }
}
