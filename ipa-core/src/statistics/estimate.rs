use std::fmt;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// A mean with its standard error and 95 % Student interval, which one sample cannot give.
///
/// It prints as `0.1362 ± 0.0004`, with the digits that the interval supports.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Estimate {
    mean: f64,
    std_error: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
}

impl Estimate {
    /// `quantile` is the interval's half-width in standard errors.
    pub(crate) fn new(mean: f64, std_error: Option<f64>, quantile: f64) -> Self {
        let bound = |side: f64| std_error.map(|error| mean + side * quantile * error);
        Self { mean, std_error, low: bound(-1.0), high: bound(1.0) }
    }

    /// An estimate with this standard error. With no degrees of freedom it has no interval.
    pub fn with_std_error(mean: f64, std_error: f64, degrees_of_freedom: u64) -> Self {
        let std_error = (degrees_of_freedom > 0).then_some(std_error);
        Self::new(mean, std_error, student_quantile(degrees_of_freedom, 0.975))
    }

    /// The estimate itself.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Its standard error.
    pub fn std_error(&self) -> Option<f64> {
        self.std_error
    }

    /// The lower end of the interval.
    pub fn low(&self) -> Option<f64> {
        self.low
    }

    /// The upper end of the interval.
    pub fn high(&self) -> Option<f64> {
        self.high
    }

    /// Half the interval's width.
    pub fn half_width(&self) -> Option<f64> {
        self.high.map(|high| high - self.mean)
    }

    /// Whether the interval holds `value`. Without an interval, only the mean itself is held.
    pub fn covers(&self, value: f64) -> bool {
        (self.low.unwrap_or(self.mean)..=self.high.unwrap_or(self.mean)).contains(&value)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals =
            |size: f64, digits: f64| (digits - 1.0 - size.log10().floor()).max(0.0) as usize;
        f.pad(&match self.half_width() {
            Some(half) if half > 1e-9 * self.mean.abs() => {
                format!("{:.places$} ± {half:.places$}", self.mean, places = decimals(half, 2.0))
            }
            _ if self.mean == 0.0 => "0".into(),
            _ => format!("{:.*}", decimals(self.mean.abs(), 7.0), self.mean),
        })
    }
}

/// The value that Student's t stays below with this probability.
pub(crate) fn student_quantile(degrees_of_freedom: u64, probability: f64) -> f64 {
    let freedom = degrees_of_freedom as f64;
    match StudentsT::new(0.0, 1.0, freedom) {
        Ok(law) if freedom < 1e4 => law.inverse_cdf(probability),
        // Here the first term of the expansion is exact to seven digits, and statrs is slow.
        Ok(_) => {
            let z = Normal::standard().inverse_cdf(probability);
            z + (z.powi(3) + z) / (4.0 * freedom)
        }
        Err(_) => f64::INFINITY,
    }
}
