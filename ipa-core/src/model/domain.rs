use std::fmt;

use crate::digits::Given;
use crate::{Error, Fault, Result};

/// The values that a number may take. None holds NaN or an infinity.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Any finite number.
    Finite,
    /// This or more.
    AtLeast(f64),
    /// More than this.
    Above(f64),
    /// From the first to the second.
    Between(f64, f64),
    /// A whole number, this or more. A parameter bound here has the gradient W(K + 1) − W(K).
    WholeFrom(f64),
}

impl Domain {
    /// Zero or more.
    pub const NON_NEGATIVE: Self = Self::AtLeast(0.0);
    /// More than zero.
    pub const POSITIVE: Self = Self::Above(0.0);

    /// Whether `value` is in the domain.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        value.is_finite()
            && match self {
                Self::Finite => true,
                Self::AtLeast(least) => value >= least,
                Self::Above(limit) => value > limit,
                Self::Between(least, most) => (least..=most).contains(&value),
                Self::WholeFrom(least) => value >= least && value.fract() == 0.0,
            }
    }

    /// `value` if it is in the domain, and otherwise an error at `key`.
    #[inline]
    pub fn check(self, key: &str, value: f64) -> Result<f64> {
        if self.contains(value) {
            return Ok(value);
        }
        Err(Error::input(key, Fault::OutOfRange { value, domain: self, parameter: None }))
    }

    /// The domain with its edge, which a continuous law may touch since it never draws it.
    pub(super) fn closed(self) -> Self {
        match self {
            Self::Above(limit) => Self::AtLeast(limit),
            other => other,
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Finite => write!(f, "a finite number"),
            Self::AtLeast(least) => write!(f, "finite and at least {}", Given(least)),
            Self::Above(limit) => write!(f, "finite and above {}", Given(limit)),
            Self::Between(least, most) => write!(f, "between {} and {}", Given(least), Given(most)),
            Self::WholeFrom(least) => write!(f, "a whole number, at least {}", Given(least)),
        }
    }
}
