//! The number type that an automaton is written over.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use nalgebra::SVector;
use num_dual::{Derivative, DualNum, DualSVec64};

use sealed::{Dual, Packed};

pub(super) mod sealed {
    /// A value with `N` derivatives.
    #[derive(Clone, Copy, Debug)]
    pub(in crate::automaton) struct Dual<const N: usize>(pub(super) num_dual::DualSVec64<N>);

    /// How the engine moves derivatives into and out of a scalar.
    pub trait Packed: Sized {
        /// How many derivatives the scalar carries.
        const LANES: usize;

        /// Lanes past the end of `slopes` are zero; slopes past the last lane are ignored.
        fn pack(value: f64, slopes: &[f64]) -> Self;

        /// Writes as many derivatives as both sides have room for.
        fn unpack(self, slopes: &mut [f64]);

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

macro_rules! declare {
    ($($name:ident $doc:literal),*) => { $(#[doc = $doc] fn $name(self) -> Self;)* };
}

macro_rules! from_f64 {
    ($($name:ident $doc:literal),*) => { $(#[inline] fn $name(self) -> Self { f64::$name(self) })* };
}

macro_rules! from_dual {
    ($($name:ident $doc:literal),*) => { $(#[inline] fn $name(self) -> Self { Self(self.0.$name()) })* };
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
        if self < 0.0 { -self } else { self }
    }

    /// The smaller of the two; `self` if they are equal, and NaN if either is.
    fn min(self, other: impl Into<Self>) -> Self {
        let other: Self = other.into();
        if other < self || other.value().is_nan() { other } else { self }
    }

    /// The larger of the two; `self` if they are equal, and NaN if either is.
    fn max(self, other: impl Into<Self>) -> Self {
        let other: Self = other.into();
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

impl<const N: usize> Dual<N> {
    #[inline]
    fn lanes(self) -> [f64; N] {
        self.0.eps.0.map_or([0.0; N], Into::into)
    }

    #[inline]
    fn from_lanes(value: f64, lanes: [f64; N]) -> Self {
        Self(DualSVec64::new(value, Derivative::some(SVector::from(lanes))))
    }
}

impl<const N: usize> Packed for Dual<N> {
    const LANES: usize = N;

    #[inline]
    fn pack(value: f64, slopes: &[f64]) -> Self {
        let padded = || std::array::from_fn(|lane| slopes.get(lane).copied().unwrap_or(0.0));
        Self::from_lanes(value, slopes.first_chunk().copied().unwrap_or_else(padded))
    }

    #[inline]
    fn unpack(self, slopes: &mut [f64]) {
        match slopes.first_chunk_mut() {
            Some(all) => *all = self.lanes(),
            None => slopes.iter_mut().zip(self.lanes()).for_each(|(slope, lane)| *slope = lane),
        }
    }

    #[inline]
    fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self {
        let slope = slope();
        Self::from_lanes(
            value,
            self.lanes().map(|lane| if lane == 0.0 { 0.0 } else { lane * slope }),
        )
    }
}

impl<const N: usize> Scalar for Dual<N> {
    #[inline]
    fn value(self) -> f64 {
        self.0.re
    }

    smooth_functions!(from_dual);
}

macro_rules! arithmetic {
    ($($op:ident $method:ident $assign_op:ident $assign:ident),*) => {$(
        impl<const N: usize> $op for Dual<N> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<const N: usize> $op<f64> for Dual<N> {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }

        impl<const N: usize, T> $assign_op<T> for Dual<N> where Self: $op<T, Output = Self> {
            #[inline]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

arithmetic!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign
);

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const N: usize> From<f64> for Dual<N> {
    #[inline]
    fn from(value: f64) -> Self {
        Self::from_lanes(value, [0.0; N])
    }
}

impl<const N: usize> Sum for Dual<N> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::from(0.0), Add::add)
    }
}

impl<const N: usize, T: Scalar> PartialEq<T> for Dual<N> {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        self.0.re == other.value()
    }
}

impl<const N: usize, T: Scalar> PartialOrd<T> for Dual<N> {
    #[inline]
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        self.0.re.partial_cmp(&other.value())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn variable(x: f64) -> Dual<2> {
        Dual::pack(x, &[1.0])
    }

    #[test]
    fn every_function_has_the_slope_of_its_differences() {
        macro_rules! check {
            ($($name:ident($($argument:expr)?)),*) => {$(
                let plain = |x: f64| Scalar::$name(x $(, $argument)?);
                let dual = variable(0.6).$name($($argument)?);
                assert_relative_eq!(dual.value(), plain(0.6), max_relative = 1e-15);
                let difference = (plain(0.6 + 1e-6) - plain(0.6 - 1e-6)) / 2e-6;
                assert_relative_eq!(dual.lanes()[0], difference, max_relative = 1e-8);
            )*};
        }
        check!(exp(), exp_m1(), ln(), ln_1p(), recip(), sin(), cos(), tan(), asin(), acos());
        check!(atan(), sinh(), cosh(), tanh(), sqrt(), cbrt(), abs(), floor());
        check!(powi(-3), powi(0), powf(1.7), min(0.1), max(0.1));
    }

    #[test]
    fn a_power_has_derivatives_in_base_and_exponent() {
        let power = variable(2.0).powf(Dual::pack(3.0, &[0.0, 1.0]));
        assert_eq!(power.lanes(), [12.0, 8.0 * 2f64.ln()]);
    }

    #[test]
    fn powers_and_roots_of_zero_are_numbers() {
        let zero = variable(0.0);
        for power in [zero.powf(1.5), zero.powi(2), zero.powf(variable(2.5)), (zero * 0.0).sqrt()] {
            assert_eq!((power.value(), power.lanes()), (0.0, [0.0; 2]));
        }
        assert_eq!(variable(-2.0).powf(2.0).lanes(), [-4.0, 0.0]);
        assert_eq!(variable(1e4).tanh().lanes(), [0.0; 2]);
    }

    #[test]
    fn min_and_max_keep_a_nan() {
        assert!(Scalar::max(1.0, f64::NAN).is_nan() && Scalar::min(f64::NAN, 1.0).is_nan());
    }
}
