//! Dual numbers: a value with a fixed number of derivatives.
//!
//! The derivatives are a bare array, so that arithmetic has no branch and fills vector registers.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_dual::{Dual64, DualNum};

use super::scalar::sealed::Packed;
use super::scalar::{Scalar, smooth_functions};

/// A value with `N` derivatives.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual<const N: usize> {
    value: f64,
    lanes: [f64; N],
}

impl<const N: usize> Dual<N> {
    /// Applies one function to the value and to each derivative.
    #[inline(always)]
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(function(self.value), |lane| function(self.lanes[lane]))
    }

    #[inline(always)]
    fn from_fn(value: f64, slope: impl Fn(usize) -> f64) -> Self {
        Self { value, lanes: std::array::from_fn(slope) }
    }
}

impl<const N: usize> Packed for Dual<N> {
    const LANES: usize = N;

    #[inline]
    fn pack(value: f64, slopes: &[f64]) -> Self {
        let padded = || std::array::from_fn(|lane| slopes.get(lane).copied().unwrap_or(0.0));
        Self { value, lanes: slopes.first_chunk().copied().unwrap_or_else(padded) }
    }

    #[inline]
    fn unpack(self, slopes: &mut [f64]) {
        match slopes.first_chunk_mut() {
            Some(all) => *all = self.lanes,
            None => slopes.iter_mut().zip(self.lanes).for_each(|(slope, lane)| *slope = lane),
        }
    }

    #[inline]
    fn magnitudes(self) -> Self {
        self.map(f64::abs)
    }

    #[inline]
    fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self {
        let slope = slope();
        Self { value, lanes: self.lanes.map(|lane| if lane == 0.0 { 0.0 } else { lane * slope }) }
    }
}

macro_rules! by_chain_rule {
    ($($name:ident $doc:literal),*) => {$(
        #[inline]
        fn $name(self) -> Self {
            let image = Dual64::new(self.value, 1.0).$name();
            self.chain(image.re, || image.eps)
        }
    )*};
}

impl<const N: usize> Scalar for Dual<N> {
    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    smooth_functions!(by_chain_rule);
}

macro_rules! arithmetic {
    ($(
        $op:ident $method:ident $assign_op:ident $assign:ident($a:ident, $b:ident)
        dual $with_dual:block plain $with_plain:block
    )*) => {$(
        #[allow(clippy::suspicious_arithmetic_impl, reason = "the product and quotient rules")]
        impl<const N: usize> $op for Dual<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $with_dual
            }
        }

        impl<const N: usize> $op<f64> for Dual<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: f64) -> Self {
                let $a = self;
                $with_plain
            }
        }

        impl<const N: usize, T> $assign_op<T> for Dual<N> where Self: $op<T, Output = Self> {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

arithmetic! {
    Add add AddAssign add_assign(a, b)
    dual { Self::from_fn(a.value + b.value, |i| a.lanes[i] + b.lanes[i]) }
    plain { Self { value: a.value + b, ..a } }

    Sub sub SubAssign sub_assign(a, b)
    dual { Self::from_fn(a.value - b.value, |i| a.lanes[i] - b.lanes[i]) }
    plain { Self { value: a.value - b, ..a } }

    Mul mul MulAssign mul_assign(a, b)
    dual { Self::from_fn(a.value * b.value, |i| a.lanes[i] * b.value + a.value * b.lanes[i]) }
    plain { a.map(|part| part * b) }

    Div div DivAssign div_assign(a, b)
    dual {
        let quotient = a.value / b.value;
        Self::from_fn(quotient, |i| (a.lanes[i] - quotient * b.lanes[i]) / b.value)
    }
    plain { a.map(|part| part / b) }
}

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.map(Neg::neg)
    }
}

impl<const N: usize> From<f64> for Dual<N> {
    #[inline]
    fn from(value: f64) -> Self {
        Self { value, lanes: [0.0; N] }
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
        self.value == other.value()
    }
}

impl<const N: usize, T: Scalar> PartialOrd<T> for Dual<N> {
    #[inline]
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        self.value.partial_cmp(&other.value())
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
                assert_relative_eq!(dual.lanes[0], difference, max_relative = 1e-8);
            )*};
        }
        check!(exp(), exp_m1(), ln(), ln_1p(), recip(), sin(), cos(), tan(), asin(), acos());
        check!(atan(), sinh(), cosh(), tanh(), sqrt(), cbrt(), abs(), floor());
        check!(powi(-3), powi(0), powf(1.7), min(0.1), max(0.1));
    }

    #[test]
    fn arithmetic_follows_the_rules_of_calculus() {
        let (x, y) = (variable(3.0), Dual::pack(2.0, &[0.0, 1.0]));
        let parts = |dual: Dual<2>| [dual.value, dual.lanes[0], dual.lanes[1]];
        assert_eq!(parts(x * y + x - y), [7.0, 3.0, 2.0]);
        assert_eq!(parts(x / y), [1.5, 0.5, -0.75]);
        assert_eq!(parts(-((x + 1.0) * 3.0 - 2.0) / 4.0), [-2.5, -0.75, 0.0]);
    }

    #[test]
    fn a_power_has_derivatives_in_base_and_exponent() {
        let power = variable(2.0).powf(Dual::pack(3.0, &[0.0, 1.0]));
        assert_eq!(power.lanes, [12.0, 8.0 * 2f64.ln()]);
    }

    #[test]
    fn powers_and_roots_of_zero_are_numbers() {
        let zero = variable(0.0);
        for power in [zero.powf(1.5), zero.powi(2), zero.powf(variable(2.5)), (zero * 0.0).sqrt()] {
            assert_eq!((power.value(), power.lanes), (0.0, [0.0; 2]));
        }
        assert_eq!(variable(-2.0).powf(2.0).lanes, [-4.0, 0.0]);
        assert_eq!(variable(1e4).tanh().lanes, [0.0; 2]);
    }

    #[test]
    fn min_and_max_keep_a_nan() {
        assert!(Scalar::max(1.0, f64::NAN).is_nan() && Scalar::min(f64::NAN, 1.0).is_nan());
    }
}
