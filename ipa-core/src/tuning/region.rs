//! The points that bounds and budgets allow.

use std::collections::HashMap;

use crate::model::Domain;
use crate::parameters::Entry;
use crate::{Error, Fault, Parameters, Result};

/// Parameters that move together: one alone, or those of a budget.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub members: Vec<usize>,
    pub total: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Interval {
    min: f64,
    max: f64,
}

/// Every parameter, each in one group.
pub(super) fn groups(parameters: &Parameters) -> Result<Vec<Group>> {
    let entries = &parameters.entries;
    let positions: HashMap<&str, usize> =
        entries.iter().map(|entry| entry.name.as_str()).zip(0..).collect();
    let mut taken = vec![false; entries.len()];
    let mut groups = Vec::new();
    for (index, budget) in parameters.budgets.iter().enumerate() {
        let refuse = |field: &str, fault| Error::input(format!("budget[{index}].{field}"), fault);
        let mut members = Vec::new();
        for name in &budget.names {
            let Some(&member) = positions.get(name.as_str()) else {
                return Err(refuse("parameters", Fault::UnknownParameter { name: name.clone() }));
            };
            if std::mem::replace(&mut taken[member], true) {
                return Err(refuse("parameters", Fault::Repeated { name: name.clone() }));
            }
            members.push(member);
        }
        if members.is_empty() {
            return Err(refuse("parameters", Fault::Empty));
        }
        let total = Domain::Finite.check(&format!("budget[{index}].total"), budget.total)?;
        let least: f64 = members.iter().map(|&member| entries[member].min).sum();
        let most: f64 = members.iter().map(|&member| entries[member].max).sum();
        let slack = 1e-12 * total.abs();
        if total < least - slack || total > most + slack {
            return Err(refuse("total", Fault::InfeasibleBudget { total, least, most }));
        }
        groups.push(Group { members, total: Some(total) });
    }
    let alone = (0..entries.len()).filter(|&member| !taken[member]);
    groups.extend(alone.map(|member| Group { members: vec![member], total: None }));
    Ok(groups)
}

impl Group {
    /// The members' part of a whole point.
    pub(super) fn part(&self, point: &[f64]) -> Vec<f64> {
        self.members.iter().map(|&member| point[member]).collect()
    }

    /// Puts into `point` the allowed values that are nearest to `part`.
    pub(super) fn place(&self, entries: &[Entry], mut part: Vec<f64>, point: &mut [f64]) {
        let bounds = self
            .members
            .iter()
            .map(|&member| Interval { min: entries[member].min, max: entries[member].max });
        project(&mut part, &bounds.collect::<Vec<_>>(), self.total);
        self.members.iter().zip(part).for_each(|(&member, value)| point[member] = value);
    }

    /// The steepest way down from `point` that stays allowed.
    pub(super) fn downhill(&self, entries: &[Entry], point: &[f64], slopes: &[f64]) -> Vec<f64> {
        let room = |&member: &usize| Interval {
            min: if point[member] <= entries[member].min { 0.0 } else { f64::NEG_INFINITY },
            max: if point[member] >= entries[member].max { 0.0 } else { f64::INFINITY },
        };
        let mut direction: Vec<f64> = self.members.iter().map(|&member| -slopes[member]).collect();
        let steepest = direction.iter().fold(0.0, |most: f64, slope| most.max(slope.abs()));
        project(
            &mut direction,
            &self.members.iter().map(room).collect::<Vec<_>>(),
            self.total.map(|_| 0.0),
        );
        // What is left of equal slopes is rounding, which must not be scaled up into a step.
        direction
            .iter_mut()
            .filter(|slope| slope.abs() < 1e-13 * steepest)
            .for_each(|slope| *slope = 0.0);
        direction
    }
}

/// The nearest point within `bounds` that sums to `total` is the point shifted equally in every
/// coordinate and then clamped. The sum rises with the shift, so bisection finds it.
fn project(point: &mut [f64], bounds: &[Interval], total: Option<f64>) {
    let clamped = |value: f64, bounds: &Interval| value.clamp(bounds.min, bounds.max);
    let shift = total.map_or(0.0, |total| {
        let finite = bounds
            .iter()
            .flat_map(|bounds| [bounds.min, bounds.max])
            .filter(|bound| bound.is_finite());
        let reach = point
            .iter()
            .copied()
            .chain(finite)
            .chain([total])
            .map(f64::abs)
            .sum::<f64>()
            .min(f64::MAX);
        let (mut low, mut high) = (-reach, reach);
        for _ in 0..128 {
            let middle = low.midpoint(high);
            let sum: f64 = point
                .iter()
                .zip(bounds)
                .map(|(value, bounds)| clamped(value + middle, bounds))
                .sum();
            if sum == total {
                return middle;
            }
            *(if sum < total { &mut low } else { &mut high }) = middle;
        }
        high
    });
    point
        .iter_mut()
        .zip(bounds)
        .for_each(|(value, bounds)| *value = clamped(*value + shift, bounds));
}
