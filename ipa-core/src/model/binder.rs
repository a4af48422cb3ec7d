use std::collections::HashSet;

use super::rule::{Condition, Rule};
use super::signature::Usage;
use super::{Domain, Sampler, Signature, Slot};
use crate::input::Family;
use crate::{COST, Distribution, Error, Fault, Number, Result};

/// Checks a model's inputs and gathers its parameters, on the way to a [`Signature`].
///
/// Each input comes with its key, spelt as in a scenario file. Errors name the key, and a random
/// input draws from the stream of that name. A fixed number is checked at once; one that stands
/// for a parameter is checked whenever the values change.
#[derive(Debug, Clone, Default)]
pub struct Binder {
    pub(super) signature: Signature,
}

impl Binder {
    /// A binder with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a number that must lie in `domain`.
    pub fn number(&mut self, key: &str, number: &Number, domain: Domain) -> Result<Slot> {
        let signature = &mut self.signature;
        let name = match number {
            Number::Parameter(name) => name,
            Number::Fixed(value) => {
                signature.digest = signature.digest.text(key).word(value.to_bits());
                return domain.check(key, *value).map(Slot::Fixed);
            }
        };
        signature.digest = signature.digest.text(key).text(name);
        let index = *signature.indices.entry(name.clone()).or_insert_with(|| {
            signature.parameters.push(name.clone());
            signature.usages.push(Usage { first_key: key.into(), ..Usage::default() });
            signature.parameters.len() - 1
        });
        match domain {
            Domain::WholeFrom(_) => signature.usages[index].whole = true,
            _ => signature.usages[index].continuous = true,
        }
        let slot = Slot::Parameter(index);
        self.require(key, Condition::Within(slot, domain))?;
        Ok(slot)
    }

    /// Binds a list of numbers, at the keys `key[0]`, `key[1]` and so on.
    pub fn numbers(&mut self, key: &str, numbers: &[Number], domain: Domain) -> Result<Vec<Slot>> {
        let bind = |(index, number): (usize, &Number)| match *number {
            // A trace can have millions, so spell a key only where it is needed.
            Number::Fixed(value) if domain.contains(value) => {
                self.identify(&[value]);
                Ok(Slot::Fixed(value))
            }
            _ => self.number(&format!("{key}[{index}]"), number, domain),
        };
        numbers.iter().enumerate().map(bind).collect()
    }

    /// Binds a distribution whose draws must lie in `domain`.
    pub fn distribution(
        &mut self,
        key: &str,
        distribution: &Distribution,
        domain: Domain,
    ) -> Result<Sampler> {
        let Distribution { family, arguments } = distribution;
        let named: &[(&str, Domain)] = match family {
            Family::Fixed => {
                return Ok(Sampler::new(Family::Fixed, self.number(key, &arguments[0], domain)?));
            }
            Family::Exponential => &[("mean", Domain::POSITIVE)],
            Family::Uniform => &[("low", domain.closed()), ("high", domain)],
            Family::LogNormal => &[("mu", Domain::Finite), ("sigma", Domain::POSITIVE)],
            Family::Gamma | Family::Weibull | Family::Pareto => {
                &[("shape", Domain::POSITIVE), ("scale", Domain::POSITIVE)]
            }
            Family::Empirical(_) | Family::Custom(_) => &[],
        };
        let mut sampler = Sampler { family: family.clone(), arguments: Vec::new() };
        for (&(name, domain), number) in named.iter().zip(arguments) {
            sampler.arguments.push(self.number(&format!("{key}.{name}"), number, domain)?);
        }
        match family {
            Family::Uniform => {
                self.at_most(
                    &format!("{key}.low"),
                    sampler.arguments[0],
                    &format!("{key}.high"),
                    sampler.arguments[1],
                )?;
            }
            Family::Empirical(values) => {
                sampler.family = self.empirical(&format!("{key}.values"), values, domain)?
            }
            Family::Custom(_) => sampler.arguments = self.opaque_arguments(key, arguments)?,
            _ => {}
        }
        self.require(key, Condition::DrawsWithin(sampler.clone(), domain))?;
        self.mark_random();
        Ok(sampler)
    }

    /// Requires the number bound at `key` to be no more than the one bound at `other`.
    pub fn at_most(&mut self, key: &str, value: Slot, other: &str, limit: Slot) -> Result<()> {
        self.require(key, Condition::Below { value, limit, other: other.into(), strict: false })
    }

    /// Requires the number bound at `key` to be less than the one bound at `other`.
    pub fn below(&mut self, key: &str, value: Slot, other: &str, limit: Slot) -> Result<()> {
        self.require(key, Condition::Below { value, limit, other: other.into(), strict: true })
    }

    /// Says that paths draw random numbers of their own, besides those of the bound inputs.
    pub fn mark_random(&mut self) {
        self.signature.random = true;
    }

    /// Says that no input bound so far is random after all, as a custom process is taken to be.
    pub fn mark_deterministic(&mut self) {
        self.signature.random = false;
    }

    /// Says that the model solves for long-run values and does not simulate, so a study runs it
    /// once and needs no horizon.
    pub fn mark_exact(&mut self) {
        self.signature.exact = true;
    }

    /// Says that the model's data end at `horizon`, which becomes a study's default and its limit.
    pub fn end_at(&mut self, horizon: f64) {
        self.signature.horizon =
            Some(self.signature.horizon.map_or(horizon, |end| end.min(horizon)));
    }

    /// Says that a gradient of every metric would be too dear, so studies take that of the cost alone.
    pub fn give_cost_gradient_only(&mut self) {
        self.signature.cost_gradient_only = true;
    }

    /// Adds data that were not bound, such as a log's rows or a choice of estimator, to what tells
    /// this system from another when summaries merge.
    pub fn identify(&mut self, data: &[f64]) {
        self.signature.digest = self.signature.digest.numbers(data);
    }

    /// Ends with the names of the model and of its metrics.
    pub fn finish(
        self,
        model: &str,
        metrics: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Signature> {
        let metrics: Vec<String> = metrics.into_iter().map(Into::into).collect();
        let mut seen = HashSet::new();
        for name in &metrics {
            if name == COST {
                return Err(Error::input("metrics", Fault::Reserved { name: name.clone() }));
            }
            if !seen.insert(name) {
                return Err(Error::input("metrics", Fault::Repeated { name: name.clone() }));
            }
        }
        Ok(Signature { model: model.into(), metrics, ..self.signature })
    }

    pub(super) fn require(&mut self, key: &str, condition: Condition) -> Result<()> {
        let rule = Rule { key: key.into(), condition };
        if !rule.has_parameters() {
            return rule.check(&[], &[]);
        }
        self.signature.rules.push(rule);
        Ok(())
    }

    pub(super) fn opaque_arguments(
        &mut self,
        key: &str,
        arguments: &[Number],
    ) -> Result<Vec<Slot>> {
        let slots = self.numbers(&format!("{key}.arguments"), arguments, Domain::Finite)?;
        for parameter in slots.iter().filter_map(|slot| slot.parameter()) {
            self.signature.usages[parameter].opaque = true;
        }
        Ok(slots)
    }

    fn empirical(&mut self, key: &str, values: &[f64], domain: Domain) -> Result<Family> {
        if values.is_empty() {
            return Err(Error::input(key, Fault::Empty));
        }
        if let Some(index) = values.iter().position(|&value| !domain.contains(value)) {
            domain.check(&format!("{key}[{index}]"), values[index])?;
        }
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        self.identify(&sorted);
        Ok(Family::Empirical(sorted.into()))
    }
}
