use super::iterates::Iterates;
use super::region::{Group, groups};
use super::stride::{Stride, root_mean_square};
use super::{Rule, StepRule};
use crate::model::Domain;
use crate::{Error, Fault, Parameters, Result};

/// The fewest points after the search that can show that a descent has settled.
const FEWEST_POINTS: usize = 45;

/// An optimiser for a caller who runs the system: ask where to run it, and tell the gradient seen.
///
/// Every point keeps the bounds and budgets of the [`Parameters`].
///
/// ```
/// use ipa_core::{Parameters, StepRule, Stream, Tuner};
///
/// let start = Parameters::new().bounded("limit", 20.0, 1.0..=50.0);
/// let mut tuner = Tuner::new(&start, StepRule::automatic())?;
/// let mut noise = Stream::new(1, 0, "noise");
/// while !tuner.is_settled() {
///     let limit = tuner.ask().get("limit")?;
///     tuner.tell(&[2.0 * (limit - 7.0) + noise.normal()])?;
/// }
/// assert!((tuner.best().get("limit")? - 7.0).abs() < 0.2);
/// # Ok::<(), ipa_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tuner {
    asked: Parameters,
    /// Whole numbers move freely here, and are rounded down when asked for.
    point: Vec<f64>,
    whole: Vec<bool>,
    groups: Vec<Group>,
    strides: Vec<Stride>,
    rule: Rule,
    /// Since the search ended.
    iterates: Iterates,
    iterations: usize,
}

impl Tuner {
    /// Starts from the values of `parameters`, which must keep their bounds. Values that miss their
    /// budget are moved to the nearest that meet it.
    pub fn new(parameters: &Parameters, rule: StepRule) -> Result<Self> {
        parameters.check()?;
        for entry in &parameters.entries {
            Domain::Between(entry.min, entry.max).check(&entry.key(), entry.value)?;
        }
        let mut tuner = Self {
            asked: parameters.clone(),
            point: parameters.values(),
            whole: vec![false; parameters.entries.len()],
            groups: groups(parameters)?,
            strides: Vec::new(),
            rule: rule.0,
            iterates: Iterates::default(),
            iterations: 0,
        };
        tuner.point = tuner.allowed(parameters.values());
        tuner.restart();
        Ok(tuner)
    }

    /// Makes a parameter a whole number K, whose slope is W(K + 1) − W(K).
    pub fn whole(mut self, parameter: &str) -> Result<Self> {
        let index = self.asked.position(parameter)?;
        if let Some(budget) = self
            .groups
            .iter()
            .position(|group| group.total.is_some() && group.members.contains(&index))
        {
            return Err(Error::input(
                format!("budget[{budget}].parameters"),
                Fault::WholeInBudget { name: parameter.into() },
            ));
        }
        let entry = &mut self.asked.entries[index];
        Domain::WholeFrom(entry.min.ceil().max(-1e15)).check(&entry.key(), self.point[index])?;
        (entry.min, entry.max) = (entry.min.ceil(), entry.max.floor());
        self.whole[index] = true;
        self.restart();
        Ok(self)
    }

    /// Where to run the system next.
    pub fn ask(&self) -> &Parameters {
        &self.asked
    }

    /// Takes a step, given the cost's slope in each parameter at the point asked for, in the order
    /// that the parameters were added. Slopes that are refused change nothing.
    pub fn tell(&mut self, slopes: &[f64]) -> Result<()> {
        self.tell_within(slopes, &|_| true)
    }

    /// The best guess at the optimum: an average of the recent points, where the rule has one.
    pub fn best(&self) -> Parameters {
        let entries = &self.asked.entries;
        let mut best = self.point.clone();
        if let count @ 1.. = self.averaged() {
            let average = |index: usize| {
                self.iterates.average(index, count, [entries[index].min, entries[index].max])
            };
            best = self.allowed((0..best.len()).map(average).collect());
        }
        let mut parameters = self.asked.clone();
        for ((entry, value), &whole) in parameters.entries.iter_mut().zip(best).zip(&self.whole) {
            // The slope changes sign between K − 1 and K, so the points gather around K.
            entry.value = if whole { value.round() } else { value };
        }
        parameters
    }

    /// Whether [`best`](Self::best) is known to about 1 % of each parameter's size.
    ///
    /// After 100 iterations the demand eases, to 5 % at 300: a parameter that noise still moves so
    /// far hardly changes the cost. A step sequence never settles.
    pub fn is_settled(&self) -> bool {
        match self.rule {
            Rule::Sequence(_) => return false,
            Rule::Noiseless => return !self.is_searching(),
            _ if self.iterates.len() < FEWEST_POINTS => return false,
            _ => {}
        }
        let share = 0.01 * (self.iterations as f64 / 100.0).clamp(1.0, 3.0).powf(1.5);
        let half_widths = self.iterates.half_widths(self.averaged());
        self.groups.iter().zip(&self.strides).all(|(group, stride)| {
            let least = if self.whole[group.members[0]] { 0.2 } else { 0.0 };
            let tolerance = share * stride.size_for_tolerance(self.size(group));
            root_mean_square(&group.part(&half_widths)) <= tolerance.max(least)
        })
    }

    /// How many steps have been taken.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Starts instead with each budget shared in proportion to `values`, which keeps their signs.
    pub(crate) fn share_budgets(&mut self, values: &[f64]) {
        for group in &self.groups {
            let part = group.part(values);
            let factor = group.total.map(|total| total / part.iter().sum::<f64>());
            if let Some(factor) = factor.filter(|factor| factor.is_finite()) {
                let shares = part.iter().map(|value| value * factor).collect();
                group.place(&self.asked.entries, shares, &mut self.point);
            }
        }
        self.restart();
    }

    /// Like [`tell`](Self::tell), but shortens any move to a point that `admits` refuses.
    pub(crate) fn tell_within(
        &mut self,
        slopes: &[f64],
        admits: &dyn Fn(&[f64]) -> bool,
    ) -> Result<()> {
        if slopes.len() != self.point.len() {
            return Err(Error::input(
                "slopes",
                Fault::Length { expected: self.point.len(), found: slopes.len() },
            ));
        }
        slopes.iter().try_for_each(|&slope| Domain::Finite.check("slopes", slope).map(drop))?;
        let moves = self.moves(slopes)?;
        self.iterations += 1;

        let mut next = self.point.clone();
        (0..moves.len()).for_each(|group| self.shift(group, &moves[group], 1.0, &mut next));
        if !admits(&self.rounded_down(&next)) {
            next.clone_from(&self.point);
            for (group, step) in moves.iter().enumerate() {
                let mut shares = (0..30).map(|halvings| 0.5_f64.powi(halvings)).chain([0.0]);
                let taken = shares.find(|&share| {
                    self.shift(group, step, share, &mut next);
                    admits(&self.rounded_down(&next))
                });
                if taken != Some(1.0) {
                    self.strides[group].meet_wall();
                }
            }
        }
        self.point = next;
        self.publish();
        if self.is_searching() {
            self.iterates.clear();
        } else {
            self.iterates.push(&self.point);
        }
        Ok(())
    }

    fn moves(&mut self, slopes: &[f64]) -> Result<Vec<Vec<f64>>> {
        if let Rule::Sequence(step) = &self.rule {
            let gain = Domain::NON_NEGATIVE.check("step", step(self.iterations + 1))?;
            let step = |slope: f64| Domain::Finite.check("step", -gain * slope);
            return self
                .groups
                .iter()
                .map(|group| group.part(slopes).into_iter().map(step).collect())
                .collect();
        }
        let groups = 0..self.groups.len();
        let step = |index: usize| {
            let group = &self.groups[index];
            let (downhill, size) =
                (group.downhill(&self.asked.entries, &self.point, slopes), self.size(group));
            self.strides[index].step(&self.rule, &downhill, size)
        };
        Ok(groups.map(step).collect())
    }

    /// Puts into `next` the present values of a group, moved by a share of `step`.
    fn shift(&self, group: usize, step: &[f64], share: f64, next: &mut [f64]) {
        let group = &self.groups[group];
        let moved =
            group.members.iter().zip(step).map(|(&member, step)| self.point[member] + share * step);
        group.place(&self.asked.entries, moved.collect(), next);
    }

    fn restart(&mut self) {
        self.strides = self.groups.iter().map(|group| Stride::new(self.size(group))).collect();
        self.publish();
    }

    fn publish(&mut self) {
        let values = self.rounded_down(&self.point);
        self.asked.entries.iter_mut().zip(values).for_each(|(entry, value)| entry.value = value);
    }

    fn rounded_down(&self, point: &[f64]) -> Vec<f64> {
        point
            .iter()
            .zip(&self.whole)
            .map(|(value, &whole)| if whole { value.floor() } else { *value })
            .collect()
    }

    fn allowed(&self, mut point: Vec<f64>) -> Vec<f64> {
        self.groups
            .iter()
            .for_each(|group| group.place(&self.asked.entries, group.part(&point), &mut point));
        point
    }

    fn size(&self, group: &Group) -> f64 {
        let size = |&member: &usize| {
            let size = self.asked.entries[member].scale_at(self.point[member]);
            // A step must be able to reach the next whole number.
            if self.whole[member] { size.max(8.0) } else { size }
        };
        group.members.iter().map(size).sum::<f64>() / group.members.len() as f64
    }

    fn is_searching(&self) -> bool {
        match self.rule {
            Rule::Sequence(_) => true,
            _ => self.strides.iter().any(|stride| stride.is_searching(&self.rule)),
        }
    }

    /// How many of the last points count in the average.
    fn averaged(&self) -> usize {
        match self.rule {
            Rule::Automatic => (2 * self.iterates.len()).div_ceil(3),
            Rule::Tracking => self.iterates.len().div_ceil(4).min(64),
            Rule::Noiseless | Rule::Sequence(_) => 0,
        }
    }
}
