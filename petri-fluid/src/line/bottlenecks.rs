//! Which machine to speed up, and which buffer to enlarge.

use std::collections::HashMap;

use ipa_core::{Estimate, Model, Number, Parameters, Result, Study, Warning};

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
        let mut values: HashMap<String, f64> =
            parameters.iter().map(|(name, value)| (name.into(), value)).collect();
        // Gives a speed or a size a parameter of its own, and returns its name and value.
        let mut release = |name: String, number: &mut Number| -> Result<(String, f64)> {
            let value = match std::mem::replace(number, Number::from(&name)) {
                Number::Parameter(old) => {
                    values.get(&old).map_or_else(|| parameters.get(&old), |&v| Ok(v))?
                }
                Number::Fixed(value) => value,
                _ => f64::NAN,
            };
            values.insert(name.clone(), value);
            Ok((name, value))
        };
        let mut survey = self.description.clone().estimator(Method::Backward);
        let speeds: Vec<_> = (survey.machines.iter_mut().enumerate())
            .map(|(index, machine)| release(format!("machines[{index}].rate"), &mut machine.rate))
            .collect::<Result<_>>()?;
        let sizes: Vec<_> = (survey.buffers.iter_mut().enumerate())
            .map(|(index, size)| release(format!("buffers[{index}]"), size))
            .collect::<Result<_>>()?;

        let survey = survey.build()?;
        let known =
            survey.signature().parameters().iter().filter_map(|name| values.get_key_value(name));
        let all = known.fold(Parameters::new(), |all, (name, &value)| all.with(name, value));
        let summary = study.of(&survey, &all).estimate()?;

        let rank = |items: Vec<(String, f64)>| -> Result<Vec<Gain>> {
            let gain = |(index, (name, value)): (usize, (String, f64))| {
                Ok(Gain { index, value, slope: summary.slope("throughput", &name)? })
            };
            let mut gains = items.into_iter().enumerate().map(gain).collect::<Result<Vec<_>>>()?;
            gains.sort_by(|a, b| b.slope.mean().total_cmp(&a.slope.mean()));
            Ok(gains)
        };
        // Most of a long line has no effect that can be told from zero, and the intervals say so.
        let warnings =
            summary.warnings().iter().filter(|warning| !matches!(warning, Warning::Noisy { .. }));
        Ok(Bottlenecks {
            machines: rank(speeds)?,
            buffers: rank(sizes)?,
            warnings: warnings.cloned().collect(),
        })
    }
}
