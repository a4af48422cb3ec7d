//! The number type that an automaton is written over.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use sealed::Packed;

use super::kinks;

pub(super) mod sealed {
    /// How the engine moves derivatives into and out of a scalar.
    pub trait Packed: Sized {
        /// How many derivatives the scalar carries.
        const LANES: usize;

        /// Lanes past the end of `slopes` are zero; slopes past the last lane are ignored.
        fn pack(value: f64, slopes: &[f64]) -> Self;

        /// Writes as many derivatives as both sides have room for.
        fn unpack(self, slopes: &mut [f64]);

        /// The absolute value of the value, and that of each derivative.
        fn magnitudes(self) -> Self;

        /// Applies a function, given its value and slope here. A derivative of zero stays zero
        /// under an infinite slope, so that the root of a constant zero is no NaN.
        fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self;
    }
}

macro_rules! smooth_functions {
    ($each:ident) => {
        $each! {
            exp "The exponential function.",
            exp_m1 "`exp(self) - 1`, accurate near zero.",
            ln "The natural logarithm.",
            ln_1p "`ln(1 + self)`, accurate near zero.",
            recip "`1 / self`.",
            sin "The sine, of radians.",
            cos "The cosine, of radians.",
            tan "The tangent, of radians.",
            asin "The inverse sine.",
            acos "The inverse cosine.",
            atan "The inverse tangent.",
            sinh "The hyperbolic sine.",
            cosh "The hyperbolic cosine."
        }
    };
}

pub(super) use smooth_functions;

macro_rules! declare {
    ($($name:ident $doc:literal),*) => { $(#[doc = $doc] fn $name(self) -> Self;)* };
}

macro_rules! from_f64 {
    ($($name:ident $doc:literal),*) => { $(#[inline] fn $name(self) -> Self { f64::$name(self) })* };
}

/// A real number that may carry derivatives.
///
/// Write it as you would an `f64`, but keep plain numbers on the right of an operator
/// (`x * 2.0`), or lift them (`S::from(2.0) / x`). Comparisons see the value alone.
///
/// ```
/// use ipa_core::automaton::Scalar;
///
/// fn outflow<S: Scalar>(level: S, opening: S) -> S {
///     opening * (level * 19.62).sqrt()
/// }
///
/// assert_eq!(outflow(0.0, 0.3), 0.0);
/// ```
///
/// The trait is sealed: the engine chooses the types.
pub trait Scalar:
    Packed
    + Copy
    + Debug
    + Send
    + Sync
    + 'static
    + From<f64>
    + PartialOrd
    + PartialOrd<f64>
    + Sum
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + AddAssign<f64>
    + SubAssign<f64>
    + MulAssign<f64>
    + DivAssign<f64>
{
    /// The plain value, for choosing a mode. Whatever is computed from it has no derivative.
    fn value(self) -> f64;

    smooth_functions!(declare);

    /// The hyperbolic tangent.
    fn tanh(self) -> Self {
        let x = self.value();
        self.chain(x.tanh(), || x.cosh().powi(-2))
    }

    /// The square root.
    fn sqrt(self) -> Self {
        let root = self.value().sqrt();
        self.chain(root, || 0.5 / root)
    }

    /// The cube root.
    fn cbrt(self) -> Self {
        let root = self.value().cbrt();
        self.chain(root, || (3.0 * root * root).recip())
    }

    /// A whole power.
    fn powi(self, exponent: i32) -> Self {
        let x = self.value();
        self.chain(x.powi(exponent), || match exponent {
            0 => 0.0,
            _ => f64::from(exponent) * x.powi(exponent.saturating_sub(1)),
        })
    }

    /// A real power. The exponent is an `f64`, or a scalar with derivatives of its own.
    fn powf(self, exponent: impl Into<Self>) -> Self {
        let exponent: Self = exponent.into();
        let (x, n) = (self.value(), exponent.value());
        let power = x.powf(n);
        self.chain(power, || if n == 0.0 { 0.0 } else { n * x.powf(n - 1.0) })
            + exponent.chain(0.0, || if power == 0.0 { 0.0 } else { power * x.ln() })
    }

    /// The absolute value. At zero it has the derivatives of `self`.
    fn abs(self) -> Self {
        kinks::note(self);
        if self < 0.0 { -self } else { self }
    }

    /// The smaller of the two; `self` if they are equal, and NaN if either is.
    fn min(self, other: impl Into<Self>) -> Self {
        let other: Self = other.into();
        kinks::note(self - other);
        if other < self || other.value().is_nan() { other } else { self }
    }

    /// The larger of the two; `self` if they are equal, and NaN if either is.
    fn max(self, other: impl Into<Self>) -> Self {
        let other: Self = other.into();
        kinks::note(self - other);
        if other > self || other.value().is_nan() { other } else { self }
    }

    /// The largest whole number not above `self`. Its derivatives are zero.
    fn floor(self) -> Self {
        Self::from(self.value().floor())
    }
}

impl Packed for f64 {
    const LANES: usize = 0;

    #[inline]
    fn pack(value: f64, _: &[f64]) -> Self {
        value
    }

    #[inline]
    fn unpack(self, _: &mut [f64]) {}

    #[inline]
    fn magnitudes(self) -> Self {
        self.abs()
    }

    #[inline]
    fn chain(self, value: f64, _: impl FnOnce() -> f64) -> Self {
        value
    }
}

impl Scalar for f64 {
    #[inline]
    fn value(self) -> f64 {
        self
    }

    smooth_functions!(from_f64);
}

/// `vec![0.0; count]` would call `calloc`, which glibc serves far more slowly than a small `malloc`.
/// A short path spends a good part of its time on such buffers.
pub(super) fn zeros<S: Scalar>(count: usize) -> Vec<S> {
    let mut zeros = Vec::with_capacity(count);
    zeros.resize(count, S::from(0.0));
    zeros
}
