//! The gamma law of scale 1, drawn by inversion so that a draw is smooth in the shape.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

/// Below this the first term of the series is exact, and statrs rounds the function to zero.
const TINY: f64 = 1e-14;

pub(super) fn cdf(shape: f64, x: f64) -> f64 {
    if x < TINY {
        return (shape * x.max(0.0).ln() - ln_gamma(shape + 1.0)).exp();
    }
    checked_gamma_lr(shape, x).unwrap_or(1.0)
}

pub(super) fn density(shape: f64, x: f64) -> f64 {
    if x == 0.0 {
        return x.powf(shape - 1.0);
    }
    ((shape - 1.0) * x.ln() - x - ln_gamma(shape)).exp()
}

/// The distribution function, less 1 in the upper tail, where that keeps its digits.
fn signed_tail(shape: f64, x: f64, upper: bool) -> f64 {
    match upper {
        true if x >= TINY => -checked_gamma_ur(shape, x).unwrap_or(0.0),
        true => cdf(shape, x) - 1.0,
        false => cdf(shape, x),
    }
}

/// Newton's method on ln x, from the Wilson-Hilferty guess or the series near zero.
pub(super) fn quantile(shape: f64, probability: f64) -> f64 {
    let near_zero = ((probability.ln() + ln_gamma(shape + 1.0)) / shape).exp();
    if near_zero < TINY {
        return near_zero;
    }
    let normal = -SQRT_2 * erfc_inv(2.0 * probability);
    let root = 1.0 - 1.0 / (9.0 * shape) + normal / (3.0 * shape.sqrt());
    let mut x = (shape * root.powi(3)).max(near_zero);
    let upper = probability > 0.5;
    let target = if upper { probability - 1.0 } else { probability };
    for _ in 0..100 {
        let step = (signed_tail(shape, x, upper) - target) / (x * density(shape, x));
        x *= (-step.clamp(-1.0, 1.0)).exp();
        if step.abs() < 1e-10 {
            break;
        }
    }
    x
}

/// The derivative in the shape of the quantile `x`: −(∂F/∂shape) / f, with ∂F by differences.
pub(super) fn shape_slope(shape: f64, x: f64) -> f64 {
    let step = 1e-5 * shape.min(shape.sqrt());
    let upper = x > shape;
    let rise = signed_tail(shape + step, x, upper) - signed_tail(shape - step, x, upper);
    -rise / (2.0 * step * density(shape, x))
}
