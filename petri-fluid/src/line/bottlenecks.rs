//! Which machine to speed up, and which buffer to enlarge.

use std::collections::HashMap;

use ipa_core::model::Input;
use ipa_core::{
    Error, Estimate, Fault, Model, Number, Parameters, Result, Study, Summary, Warning,
};

use super::TransferLine;
use crate::Method;

/// The machines and the buffers of a line, ranked by what they would add to its throughput.
#[derive(Clone, Debug, PartialEq)]
pub struct Bottlenecks {
    machines: Vec<Gain>,
    buffers: Vec<Gain>,
    warnings: Vec<Warning>,
}

/// What more speed in one machine, or more space in one buffer, is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// Where it stands among the machines or among the buffers, from 0.
    pub index: usize,
    /// Its present speed or size.
    pub value: f64,
    /// The derivative of the throughput in that.
    pub slope: Estimate,
}

impl Bottlenecks {
    /// The machines, with the bottleneck first.
    pub fn machines(&self) -> &[Gain] {
        &self.machines
    }

    /// The buffers, with the one where space is worth most first.
    pub fn buffers(&self) -> &[Gain] {
        &self.buffers
    }

    /// The reasons to doubt the slopes, such as a tie between equal speeds.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl TransferLine {
    /// Ranks every machine and buffer at these parameter values, whether or not a parameter stands
    /// for it. It takes one run, with the horizon, replications and seed of `study`.
    pub fn bottlenecks(&self, parameters: &Parameters, study: &Study) -> Result<Bottlenecks> {
        let mut values = HashMap::new();
        for name in self.signature().parameters() {
            values.insert(name.clone(), parameters.get(name)?);
        }
        // The same line, with a parameter of its own for each speed and size.
        let mut survey = self.description.clone().estimator(Method::Backward);
        let speeds = survey.machines.iter_mut().map(|machine| &mut machine.rate).enumerate();
        let speeds = speeds.map(|(index, rate)| (format!("machines[{index}].rate"), rate));
        let sizes = survey
            .buffers
            .iter_mut()
            .enumerate()
            .map(|(index, size)| (format!("buffers[{index}]"), size));
        for (key, number) in speeds.chain(sizes) {
            let value = match std::mem::replace(number, Number::from(&key)) {
                Number::Fixed(value) => value,
                Number::Parameter(name) => values[&name],
                _ => return Err(Error::input(key, Fault::NoGradient)),
            };
            values.insert(key, value);
        }
        let survey = survey.build()?;
        let names = survey.signature().parameters().iter();
        let all = names.fold(Parameters::new(), |all, name| all.with(name, values[name]));
        let ranking = survey.bottlenecks_in(&study.of(&survey, &all).estimate()?);
        ranking.ok_or_else(|| Error::input("machines", Fault::NoGradient))
    }

    /// The same ranking with no further run, from a summary of this line. It is `None` unless the
    /// summary has slopes, and each speed and size is a parameter that stands nowhere else.
    pub fn bottlenecks_in(&self, summary: &Summary) -> Option<Bottlenecks> {
        // Each parameter is taken out as it is used, so a shared one is missed the second time.
        let mut unused: HashMap<&str, f64> = summary.parameters().collect();
        for phase in self.system.rates.iter().filter_map(Input::phases).flatten() {
            for parameter in phase.duration.parameters() {
                unused.remove(self.signature().parameters()[parameter].as_str());
            }
        }
        let mut rank = |numbers: Vec<&Number>| {
            let gain = |(index, number): (usize, &Number)| {
                let Number::Parameter(name) = number else { return None };
                let value = unused.remove(name.as_str())?;
                Some(Gain { index, value, slope: summary.slope("throughput", name).ok()? })
            };
            let mut gains: Vec<_> =
                numbers.into_iter().enumerate().map(gain).collect::<Option<_>>()?;
            gains.sort_by(|a, b| b.slope.mean().total_cmp(&a.slope.mean()));
            Some(gains)
        };
        // Most of a long line has no effect that can be told from zero, and the intervals say so.
        let warnings =
            summary.warnings().iter().filter(|warning| !matches!(warning, Warning::Noisy { .. }));
        Some(Bottlenecks {
            machines: rank(
                self.description.machines.iter().map(|machine| &machine.rate).collect(),
            )?,
            buffers: rank(self.description.buffers.iter().collect())?,
            warnings: warnings.cloned().collect(),
        })
    }
}
