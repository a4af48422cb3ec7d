use std::fmt;
use std::sync::Arc;

use super::Number;
use super::number::numbers;

/// The law of a random number, such as a delay or a service time.
///
/// A [`Number`] converts into the distribution that always gives it. Any argument can be a
/// parameter: a draw then moves with it at a fixed quantile, which is what makes IPA possible.
///
/// ```
/// use ipa_core::Distribution;
///
/// let repair = Distribution::exponential("mean_repair");
/// let triangular = Distribution::custom(["top"], |u, arguments| arguments[0] * u.sqrt());
/// ```
#[derive(Debug, Clone)]
pub struct Distribution {
    pub(crate) family: Family,
    pub(crate) arguments: Vec<Number>,
}

#[derive(Debug, Clone)]
pub(crate) enum Family {
    Fixed,
    Exponential,
    Uniform,
    Gamma,
    LogNormal,
    Weibull,
    Pareto,
    Empirical(Arc<[f64]>),
    Custom(Quantile),
}

type QuantileFn = dyn Fn(f64, &[f64]) -> f64 + Send + Sync;

#[derive(Clone)]
pub(crate) struct Quantile(pub Arc<QuantileFn>);

impl fmt::Debug for Quantile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Quantile")
    }
}

impl Distribution {
    /// Exponential with this mean.
    pub fn exponential(mean: impl Into<Number>) -> Self {
        Self { family: Family::Exponential, arguments: vec![mean.into()] }
    }

    /// Uniform between `low` and `high`.
    pub fn uniform(low: impl Into<Number>, high: impl Into<Number>) -> Self {
        Self { family: Family::Uniform, arguments: vec![low.into(), high.into()] }
    }

    /// Gamma, with mean `shape · scale`.
    pub fn gamma(shape: impl Into<Number>, scale: impl Into<Number>) -> Self {
        Self { family: Family::Gamma, arguments: vec![shape.into(), scale.into()] }
    }

    /// exp(`mu` + `sigma` Z), with Z standard normal.
    pub fn lognormal(mu: impl Into<Number>, sigma: impl Into<Number>) -> Self {
        Self { family: Family::LogNormal, arguments: vec![mu.into(), sigma.into()] }
    }

    /// Weibull: P(X > x) = exp(−(x / `scale`)^`shape`).
    pub fn weibull(shape: impl Into<Number>, scale: impl Into<Number>) -> Self {
        Self { family: Family::Weibull, arguments: vec![shape.into(), scale.into()] }
    }

    /// Pareto: P(X > x) = (`scale` / x)^`shape`, from x = `scale` on.
    pub fn pareto(shape: impl Into<Number>, scale: impl Into<Number>) -> Self {
        Self { family: Family::Pareto, arguments: vec![shape.into(), scale.into()] }
    }

    /// One of `values`, each as likely as the next.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Self {
        Self { family: Family::Empirical(values.into_iter().collect()), arguments: Vec::new() }
    }

    /// Your own law, by its quantile function of a probability in (0, 1) and the values of
    /// `arguments`.
    ///
    /// The function may jump, so a parameter among the arguments gets its gradient by differences.
    pub fn custom(
        arguments: impl IntoIterator<Item = impl Into<Number>>,
        quantile: impl Fn(f64, &[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { family: Family::Custom(Quantile(Arc::new(quantile))), arguments: numbers(arguments) }
    }
}

impl<N: Into<Number>> From<N> for Distribution {
    fn from(value: N) -> Self {
        Self { family: Family::Fixed, arguments: vec![value.into()] }
    }
}
