use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::model::{Domain, Signature};
use crate::{Error, Fault, Result};

/// Named values at which to run a model, with the bounds and budgets that an optimiser must keep.
///
/// ```
/// use ipa_core::Parameters;
///
/// let parameters = Parameters::new()
///     .with("speed", 1.25)
///     .bounded("first", 4.0, 0.0..=10.0)
///     .bounded("second", 6.0, 0.0..=10.0)
///     .budget(["first", "second"], 10.0);
/// assert_eq!(parameters.get("first")?, 4.0);
/// # Ok::<(), ipa_core::Error>(())
/// ```
///
/// Everything is checked when a [`Study`](crate::Study) runs.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameters {
    pub(crate) entries: Vec<Entry>,
    pub(crate) budgets: Vec<Budget>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Entry {
    pub name: String,
    pub value: f64,
    pub min: f64,
    pub max: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Budget {
    pub names: Vec<String>,
    pub total: f64,
}

impl Parameters {
    /// No parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a parameter without bounds.
    #[must_use]
    pub fn with(self, name: impl Into<String>, value: f64) -> Self {
        self.bounded(name, value, f64::NEG_INFINITY..=f64::INFINITY)
    }

    /// Adds a parameter with bounds. Either can be infinite; equal bounds hold it fixed.
    #[must_use]
    pub fn bounded(
        mut self,
        name: impl Into<String>,
        value: f64,
        bounds: RangeInclusive<f64>,
    ) -> Self {
        let (min, max) = bounds.into_inner();
        self.entries.push(Entry { name: name.into(), value, min, max });
        self
    }

    /// Makes an optimiser keep the sum of these parameters at `total`. A parameter can be in one
    /// budget only.
    #[must_use]
    pub fn budget(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
        total: f64,
    ) -> Self {
        self.budgets.push(Budget { names: names.into_iter().map(Into::into).collect(), total });
        self
    }

    /// The value of a parameter.
    pub fn get(&self, name: &str) -> Result<f64> {
        Ok(self.entries[self.position(name)?].value)
    }

    /// Changes the value of a parameter.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let position = self.position(name)?;
        self.entries[position].value = value;
        Ok(())
    }

    /// The bounds of a parameter.
    pub fn bounds(&self, name: &str) -> Result<RangeInclusive<f64>> {
        let entry = &self.entries[self.position(name)?];
        Ok(entry.min..=entry.max)
    }

    /// The names that share each budget, and its total.
    pub fn budgets(&self) -> impl ExactSizeIterator<Item = (&[String], f64)> {
        self.budgets.iter().map(|budget| (&budget.names[..], budget.total))
    }

    /// Names and values, in the order that they were added.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.entries.iter().map(|entry| (entry.name.as_str(), entry.value))
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        let found = self.entries.iter().position(|entry| entry.name == name);
        found.ok_or_else(|| {
            Error::input("parameters", Fault::UnknownParameter { name: name.into() })
        })
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.entries.iter().map(|entry| entry.value).collect()
    }

    pub(crate) fn check(&self) -> Result<()> {
        let mut seen = BTreeSet::new();
        for entry in &self.entries {
            if !seen.insert(&entry.name) {
                return Err(Error::input(
                    "parameters",
                    Fault::Repeated { name: entry.name.clone() },
                ));
            }
            entry.check()?;
        }
        Ok(())
    }

    /// The same parameters in the model's order. Each that it uses must be here, and no other.
    pub(crate) fn arranged_for(&self, signature: &Signature) -> Result<Self> {
        self.check()?;
        let mut arranged = vec![None; signature.parameters().len()];
        let mut unused = None;
        for entry in &self.entries {
            match signature.parameter_index(&entry.name) {
                Some(index) => arranged[index] = Some(entry.clone()),
                None => unused = unused.or(Some(entry)),
            }
        }
        let entries = (arranged.into_iter().enumerate())
            .map(|(index, entry)| entry.ok_or_else(|| signature.unknown_parameter(index)))
            .collect::<Result<_>>()?;
        match unused {
            Some(entry) => Err(Error::input(entry.key(), Fault::UnusedParameter)),
            None => Ok(Self { entries, budgets: self.budgets.clone() }),
        }
    }
}

impl Entry {
    pub(crate) fn key(&self) -> String {
        format!("parameters.{}", self.name)
    }

    fn check(&self) -> Result<()> {
        let is_unbounded = self.min == f64::NEG_INFINITY && self.max == f64::INFINITY;
        if is_unbounded && self.value.is_finite() {
            return Ok(());
        }
        let key = self.key();
        Domain::Finite.check(&key, self.value)?;
        if self.min != f64::NEG_INFINITY {
            Domain::Finite.check(&format!("{key}.min"), self.min)?;
        }
        if self.max != f64::INFINITY {
            Domain::AtLeast(self.min).check(&format!("{key}.max"), self.max)?;
        }
        Ok(())
    }

    /// The size against which a change from `value` is large or small, in the parameter's units.
    pub(crate) fn scale_at(&self, value: f64) -> f64 {
        let width = self.max - self.min;
        let bounded = width.is_finite() && width > 0.0;
        // Zero is no natural origin for a parameter that may take either sign.
        let floor = if bounded && (self.min < 0.0 && self.max > 0.0 || value == 0.0) {
            0.1 * width
        } else {
            0.0
        };
        match value.abs().max(floor) {
            0.0 => 1.0,
            size if bounded => size.min(width),
            size => size,
        }
    }
}
