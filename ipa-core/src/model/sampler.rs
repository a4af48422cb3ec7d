use super::Law;
use super::law::Shape;
use crate::input::Family;

/// A [`Number`](crate::Number) after binding: a value, or a place among the parameters' values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Slot {
    /// This value.
    Fixed(f64),
    /// The parameter with this index in the [`Signature`](super::Signature).
    Parameter(usize),
}

impl Slot {
    /// The number at these parameter values.
    #[inline]
    pub fn value(self, values: &[f64]) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Parameter(index) => values[index],
        }
    }

    /// The number's derivative in a parameter: 1 if it is that parameter, and otherwise 0.
    #[inline]
    pub fn slope(self, parameter: usize) -> f64 {
        if self == Self::Parameter(parameter) { 1.0 } else { 0.0 }
    }

    /// The parameter that the number stands for, if any.
    #[inline]
    pub fn parameter(self) -> Option<usize> {
        match self {
            Self::Fixed(_) => None,
            Self::Parameter(index) => Some(index),
        }
    }
}

/// A [`Distribution`](crate::Distribution) after binding.
#[derive(Debug, Clone)]
pub struct Sampler {
    pub(super) family: Family,
    pub(super) arguments: Vec<Slot>,
}

impl Sampler {
    pub(super) fn new(family: Family, argument: Slot) -> Self {
        Self { family, arguments: vec![argument] }
    }

    /// The law at these parameter values. Take it once for each advance, and draw from it.
    pub fn law(&self, values: &[f64]) -> Law {
        let at = |index: usize| self.arguments[index].value(values);
        let parameter = |index: usize| self.arguments.get(index).and_then(|slot| slot.parameter());
        let shape = match &self.family {
            Family::Fixed => Shape::Fixed(at(0)),
            Family::Exponential => Shape::Exponential { mean: at(0) },
            Family::Uniform => Shape::Uniform { low: at(0), high: at(1) },
            Family::Gamma => Shape::Gamma { shape: at(0), scale: at(1) },
            Family::LogNormal => Shape::LogNormal { mu: at(0), sigma: at(1) },
            Family::Weibull => Shape::Weibull { shape: at(0), scale: at(1) },
            Family::Pareto => Shape::Pareto { shape: at(0), scale: at(1) },
            Family::Empirical(sorted) => Shape::Empirical(sorted.clone()),
            Family::Custom(quantile) => {
                let arguments = (0..self.arguments.len()).map(at).collect();
                let shape = Shape::Custom { quantile: quantile.clone(), arguments };
                return Law { shape, parameters: [None; 2] };
            }
        };
        Law { shape, parameters: [parameter(0), parameter(1)] }
    }

    /// The number that every draw gives, if the distribution is one.
    pub fn fixed(&self) -> Option<Slot> {
        matches!(self.family, Family::Fixed).then(|| self.arguments[0])
    }

    /// The parameters among the arguments. One that stands twice comes twice.
    pub fn parameters(&self) -> impl Iterator<Item = usize> {
        self.arguments.iter().filter_map(|slot| slot.parameter())
    }
}
