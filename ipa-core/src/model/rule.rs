//! Conditions on a model's numbers, kept until the parameters' values are known.

use super::law::{EDGE, Shape};
use super::{Domain, Sampler, Slot};
use crate::{Error, Fault, Result};

#[derive(Debug, Clone)]
pub(super) struct Rule {
    pub key: String,
    pub condition: Condition,
}

#[derive(Debug, Clone)]
pub(super) enum Condition {
    Within(Slot, Domain),
    Below { value: Slot, limit: Slot, other: String, strict: bool },
    DrawsWithin(Sampler, Domain),
    WaveWithin { mean: Slot, amplitude: Slot, domain: Domain },
    TakesTime(Vec<Sampler>),
}

impl Rule {
    pub(super) fn has_parameters(&self) -> bool {
        let any = |slots: &[Slot]| slots.iter().any(|slot| slot.parameter().is_some());
        match &self.condition {
            Condition::Within(slot, _) => any(&[*slot]),
            Condition::Below { value, limit, .. } => any(&[*value, *limit]),
            Condition::DrawsWithin(sampler, _) => any(&sampler.arguments),
            Condition::WaveWithin { mean, amplitude, .. } => any(&[*mean, *amplitude]),
            Condition::TakesTime(durations) => {
                durations.iter().any(|sampler| any(&sampler.arguments))
            }
        }
    }

    pub(super) fn check(&self, values: &[f64], names: &[String]) -> Result<()> {
        let refuse = |fault| Err(Error::input(&self.key, fault));
        match self.condition {
            Condition::Within(slot, domain) if !domain.contains(slot.value(values)) => {
                let parameter = slot.parameter().map(|index| names[index].clone());
                refuse(Fault::OutOfRange { value: slot.value(values), domain, parameter })
            }
            Condition::Below { value, limit, ref other, strict } => {
                let (value, limit) = (value.value(values), limit.value(values));
                if value < limit || value == limit && !strict {
                    return Ok(());
                }
                refuse(Fault::NotBelow { value, other: other.clone(), limit, strict })
            }
            Condition::DrawsWithin(ref sampler, domain) => {
                self.check_draws(sampler, domain, values)
            }
            Condition::WaveWithin { mean, amplitude, domain } => {
                let (mean, swing) = (mean.value(values), amplitude.value(values).abs());
                domain
                    .check(&self.key, mean - swing)
                    .and(domain.check(&self.key, mean + swing))
                    .map(drop)
            }
            Condition::TakesTime(ref durations)
                if durations
                    .iter()
                    .all(|duration| *duration.law(values).support().end() <= 0.0) =>
            {
                refuse(Fault::ZeroCycle)
            }
            Condition::Within(..) | Condition::TakesTime(_) => Ok(()),
        }
    }

    fn check_draws(&self, sampler: &Sampler, domain: Domain, values: &[f64]) -> Result<()> {
        let law = sampler.law(values);
        if let Shape::Custom { quantile, arguments } = &law.shape {
            let mut last = f64::NEG_INFINITY;
            for step in 0..=1000 {
                let probability = (f64::from(step) / 1000.0).clamp(EDGE, 1.0 - EDGE);
                let value = quantile.0(probability, arguments);
                if !value.is_finite() || value < last {
                    return Err(Error::input(&self.key, Fault::BadQuantile { probability, value }));
                }
                last = value;
            }
        }
        let domain = if law.atoms().is_empty() { domain.closed() } else { domain };
        let (least, most) = law.support().into_inner();
        domain.check(&self.key, least).and(domain.check(&self.key, most.min(f64::MAX))).map(drop)
    }
}
