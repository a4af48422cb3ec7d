use std::f64::consts::{SQRT_2, TAU};
use std::ops::RangeInclusive;
use std::sync::Arc;

use statrs::function::erf::erfc;
use statrs::function::gamma::gamma as gamma_function;

use super::gamma;
use crate::Stream;
use crate::input::Quantile;

/// The smallest probability that [`Stream::uniform`] gives.
pub(super) const EDGE: f64 = f64::EPSILON / 2.0;

/// A distribution at given parameter values, from [`Sampler::law`](super::Sampler::law).
#[derive(Debug, Clone)]
pub struct Law {
    pub(super) shape: Shape,
    /// The parameter in each of the two arguments.
    pub(super) parameters: [Option<usize>; 2],
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    Fixed(f64),
    Exponential { mean: f64 },
    Uniform { low: f64, high: f64 },
    Gamma { shape: f64, scale: f64 },
    LogNormal { mu: f64, sigma: f64 },
    Weibull { shape: f64, scale: f64 },
    Pareto { shape: f64, scale: f64 },
    Empirical(Arc<[f64]>),
    Custom { quantile: Quantile, arguments: Vec<f64> },
}

impl Law {
    /// One draw. How much of the stream it uses does not depend on the parameters.
    #[inline(always)]
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match self.shape {
            Shape::Fixed(value) => value,
            Shape::Exponential { mean } => mean * stream.exponential(),
            Shape::Uniform { low, high } => low + (high - low) * stream.uniform(),
            _ => self.draw_slowly(stream),
        }
    }

    /// Fills `draws` with the same values as [`draw`](Self::draw) would give, but faster.
    pub fn fill(&self, stream: &mut Stream, draws: &mut [f64]) {
        // A local copy stays in registers.
        let mut local = stream.clone();
        match self.shape {
            Shape::Fixed(value) => draws.fill(value),
            Shape::Exponential { mean } => draws.fill_with(|| mean * local.exponential()),
            Shape::Uniform { low, high } => {
                draws.fill_with(|| low + (high - low) * local.uniform())
            }
            _ => return draws.fill_with(|| self.draw_slowly(stream)),
        }
        *stream = local;
    }

    fn draw_slowly(&self, stream: &mut Stream) -> f64 {
        match self.shape {
            // Rejection would use more or less of the stream as the shape moves.
            Shape::Gamma { shape, scale } if self.parameters[0].is_some() => {
                scale * gamma::quantile(shape, stream.uniform())
            }
            Shape::Gamma { shape, scale } => rand_distr::Gamma::new(shape, 1.0)
                .map_or(f64::NAN, |law| scale * stream.sample(law)),
            Shape::LogNormal { mu, sigma } => (mu + sigma * stream.normal()).exp(),
            Shape::Weibull { shape, scale } => scale * stream.exponential().powf(shape.recip()),
            Shape::Pareto { shape, scale } => scale * (stream.exponential() / shape).exp(),
            Shape::Empirical(ref sorted) => {
                sorted[((stream.uniform() * sorted.len() as f64) as usize).min(sorted.len() - 1)]
            }
            Shape::Custom { ref quantile, ref arguments } => {
                quantile.0(stream.uniform(), arguments)
            }
            Shape::Fixed(_) | Shape::Exponential { .. } | Shape::Uniform { .. } => {
                self.draw(stream)
            }
        }
    }

    /// Calls `add(parameter, slope)` for each argument that is a parameter, with the derivative of
    /// the draw `value` at its fixed quantile. It serves observed values as well as drawn ones.
    #[inline]
    pub fn slopes(&self, value: f64, mut add: impl FnMut(usize, f64)) {
        for (argument, parameter) in self.parameters.into_iter().enumerate() {
            if let Some(parameter) = parameter {
                add(parameter, self.slope(value, argument == 0));
            }
        }
    }

    /// `[a, b]` if every draw x has the derivative a + b x in `parameter`, as it does in a location
    /// or a scale.
    pub fn affine_slope(&self, parameter: usize) -> Option<[f64; 2]> {
        let [first, second] =
            self.parameters.map(|argument| f64::from(argument == Some(parameter)));
        match self.shape {
            Shape::Fixed(_) => Some([first, 0.0]),
            Shape::Exponential { mean } => Some([0.0, first / mean]),
            Shape::Uniform { low, high } if low < high => {
                let b = (second - first) / (high - low);
                Some([first - b * low, b])
            }
            Shape::LogNormal { .. } if second == 0.0 => Some([0.0, first]),
            Shape::Gamma { scale, .. }
            | Shape::Weibull { scale, .. }
            | Shape::Pareto { scale, .. }
                if first == 0.0 =>
            {
                Some([0.0, second / scale])
            }
            _ => None,
        }
    }

    #[inline]
    fn slope(&self, value: f64, in_first: bool) -> f64 {
        match self.shape {
            Shape::Fixed(_) => 1.0,
            Shape::Exponential { mean } => value / mean,
            Shape::Uniform { low, high } => {
                let share = if high > low { (value - low) / (high - low) } else { 0.5 };
                if in_first { 1.0 - share } else { share }
            }
            _ => self.curved_slope(value, in_first),
        }
    }

    /// Kept apart, or its logarithms would be taken for every law.
    #[inline(never)]
    fn curved_slope(&self, value: f64, in_first: bool) -> f64 {
        match self.shape {
            _ if value == 0.0 => 0.0,
            Shape::LogNormal { .. } if in_first => value,
            Shape::LogNormal { mu, sigma } => value * (value.ln() - mu) / sigma,
            Shape::Gamma { shape, scale } if in_first => {
                scale * gamma::shape_slope(shape, value / scale)
            }
            Shape::Weibull { shape, scale } | Shape::Pareto { shape, scale } if in_first => {
                -value * (value / scale).ln() / shape
            }
            Shape::Gamma { scale, .. }
            | Shape::Weibull { scale, .. }
            | Shape::Pareto { scale, .. } => value / scale,
            _ => 0.0,
        }
    }

    /// The least and the greatest value that can be drawn.
    pub fn support(&self) -> RangeInclusive<f64> {
        match self.shape {
            Shape::Fixed(value) => value..=value,
            Shape::Uniform { low, high } => low..=high,
            Shape::Pareto { scale, .. } => scale..=f64::INFINITY,
            Shape::Empirical(ref sorted) => sorted[0]..=sorted[sorted.len() - 1],
            Shape::Custom { ref quantile, ref arguments } => {
                quantile.0(EDGE, arguments)..=quantile.0(1.0 - EDGE, arguments)
            }
            _ => 0.0..=f64::INFINITY,
        }
    }

    /// The values that are drawn with positive probability, in rising order. A law with a density
    /// has none, and those of a custom law are not known.
    pub fn atoms(&self) -> &[f64] {
        match &self.shape {
            Shape::Fixed(value) => std::slice::from_ref(value),
            Shape::Uniform { low, high } if low == high => std::slice::from_ref(low),
            Shape::Empirical(sorted) => sorted,
            _ => &[],
        }
    }

    /// The mean, which can be infinite. That of a custom law is not known.
    pub fn mean(&self) -> Option<f64> {
        Some(match self.shape {
            Shape::Fixed(mean) | Shape::Exponential { mean } => mean,
            Shape::Uniform { low, high } => low.midpoint(high),
            Shape::Gamma { shape, scale } => shape * scale,
            Shape::LogNormal { mu, sigma } => (mu + sigma * sigma / 2.0).exp(),
            Shape::Weibull { shape, scale } => scale * gamma_function(1.0 + shape.recip()),
            Shape::Pareto { shape, scale } => shape * scale / (shape - 1.0).max(0.0),
            Shape::Empirical(ref sorted) => sorted.iter().sum::<f64>() / sorted.len() as f64,
            Shape::Custom { .. } => return None,
        })
    }

    /// P(X ≤ x), for a law with a density.
    #[inline]
    pub fn cdf(&self, x: f64) -> Option<f64> {
        let positive = x.max(0.0);
        Some(match self.shape {
            Shape::Exponential { mean } => -(-positive / mean).exp_m1(),
            Shape::Uniform { low, high } if low < high => {
                ((x - low) / (high - low)).clamp(0.0, 1.0)
            }
            Shape::Gamma { shape, scale } => gamma::cdf(shape, x / scale),
            Shape::LogNormal { mu, sigma } => normal_cdf((positive.ln() - mu) / sigma),
            Shape::Weibull { shape, scale } => -(-(positive / scale).powf(shape)).exp_m1(),
            Shape::Pareto { shape, scale } => 1.0 - (scale / x.max(scale)).powf(shape),
            _ => return None,
        })
    }

    /// The density just above `x`, for a law that has one.
    #[inline]
    pub fn density(&self, x: f64) -> Option<f64> {
        let tail = 1.0 - self.cdf(x)?;
        let support = self.support();
        Some(match self.shape {
            _ if x < *support.start() || x >= *support.end() => 0.0,
            Shape::Exponential { mean } => tail / mean,
            Shape::Uniform { low, high } => (high - low).recip(),
            Shape::Gamma { shape, scale } => gamma::density(shape, x / scale) / scale,
            Shape::LogNormal { mu, sigma } if x > 0.0 => {
                (-((x.ln() - mu) / sigma).powi(2) / 2.0).exp() / (x * sigma * TAU.sqrt())
            }
            Shape::Weibull { shape, scale } if tail > 0.0 => {
                tail * shape / scale * (x / scale).powf(shape - 1.0)
            }
            Shape::Pareto { shape, .. } => tail * shape / x,
            _ => 0.0,
        })
    }

    /// E[max(x − X, 0)], the integral of the [`cdf`](Self::cdf) up to `x`, for a law with a density.
    #[inline]
    pub fn shortfall(&self, x: f64) -> Option<f64> {
        let below = self.cdf(x)?;
        let mean_below = match self.shape {
            _ if below == 0.0 => return Some(0.0),
            Shape::Exponential { mean } => return Some(x - mean * below),
            Shape::Uniform { low, high } => below * low.midpoint(x.min(high)),
            Shape::Gamma { shape, scale } => shape * scale * gamma::cdf(shape + 1.0, x / scale),
            Shape::LogNormal { mu, sigma } => {
                self.mean()? * normal_cdf((x.ln() - mu) / sigma - sigma)
            }
            Shape::Weibull { shape, scale } => {
                self.mean()? * gamma::cdf(1.0 + shape.recip(), (x / scale).powf(shape))
            }
            Shape::Pareto { shape: 1.0, scale } => scale * (x / scale).ln(),
            Shape::Pareto { shape, scale } => {
                shape * scale * ((1.0 - shape) * (x / scale).ln()).exp_m1() / (1.0 - shape)
            }
            _ => return None,
        };
        Some(x * below - mean_below)
    }
}

fn normal_cdf(z: f64) -> f64 {
    erfc(-z / SQRT_2) / 2.0
}
