//! The level between two events, in closed form.
//!
//! Under ẋ = a x + λ with λ constant, x(s) = x(0) + ẋ(0) φ(s), where φ(s) = (eᵃˢ − 1) / a. A retreat
//! is the case a = 0.

/// φ at the end of a flight, and the integrals of φ and φ² over it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub end: f64,
    pub area: f64,
    pub square: f64,
}

/// A stretch with one mode and one input level.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Flight {
    pub level: f64,
    pub drift: f64,
    pub growth: f64,
    pub length: f64,
    pub shape: Shape,
}

/// Below this size of a·s the closed forms cancel, and their series take over.
const SMALL: f64 = 0.1;
const TERMS: usize = 10;

/// The series in a·s of ∫φ / s² and of ∫φ² / s³.
const SERIES: [[f64; TERMS]; 2] = {
    let mut series = [[0.0; TERMS]; 2];
    let (mut n, mut factorial, mut power) = (0, 2.0, 4.0);
    while n < TERMS {
        series[0][n] = 1.0 / factorial;
        factorial *= n as f64 + 3.0;
        series[1][n] = (power - 2.0) / factorial;
        power *= 2.0;
        n += 1;
    }
    series
};

/// φ after `length`.
#[inline]
pub(crate) fn reach(growth: f64, length: f64) -> f64 {
    let exponent = growth * length;
    if exponent.abs() < f64::EPSILON { length } else { exponent.exp_m1() / growth }
}

/// The time after which φ is `reach`.
#[inline]
pub(crate) fn time_to(growth: f64, reach: f64) -> f64 {
    let gain = growth * reach;
    if gain.abs() < f64::EPSILON { reach } else { gain.max(-1.0).ln_1p() / growth }
}

impl Shape {
    /// `end` is [`reach`] at this `length`, which the caller often knows already.
    #[inline]
    pub(crate) fn new(growth: f64, length: f64, end: f64) -> Self {
        let (exponent, squared) = (growth * length, length * length);
        if exponent.abs() >= SMALL {
            let inverse = growth.recip();
            let area = (end - length) * inverse;
            return Self { end, area, square: (0.5 * end * end - area) * inverse };
        }
        let sum = |terms: [f64; TERMS]| match exponent {
            0.0 => terms[0],
            _ => terms.iter().rev().fold(0.0, |sum, term| sum * exponent + term),
        };
        let [area, square] = SERIES.map(sum);
        Self { end, area: area * squared, square: square * squared * length }
    }
}

impl Flight {
    /// The derivatives of the shape in the growth, at a fixed length.
    pub(crate) fn shape_slopes(&self) -> Shape {
        let Self { growth, length, shape, .. } = *self;
        let (exponent, end) = (growth * length, length * shape.end - shape.area);
        if exponent.abs() >= SMALL {
            let area = (end - shape.area) / growth;
            return Shape { end, area, square: (shape.end * end - area - shape.square) / growth };
        }
        let [area, square] = SERIES
            .map(|terms| (1..TERMS).rev().fold(0.0, |sum, n| sum * exponent + n as f64 * terms[n]));
        Shape { end, area: area * length.powi(3), square: square * length.powi(4) }
    }

    /// The integrals of `target` − x, and of the same times φ.
    #[inline]
    pub(crate) fn moments(&self, target: f64) -> [f64; 2] {
        let gap = target - self.level;
        [
            gap * self.length - self.drift * self.shape.area,
            gap * self.shape.area - self.drift * self.shape.square,
        ]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn flight(growth: f64) -> Flight {
        let shape = Shape::new(growth, 2.0, reach(growth, 2.0));
        Flight { level: 0.0, drift: 1.0, growth, length: 2.0, shape }
    }

    #[test]
    fn shapes_match_quadrature_on_both_sides_of_the_series() {
        for growth in [-3.0, -0.0501, -0.0499, -1e-9, 0.0, 1e-310, 0.0499, 0.0501, 1.0] {
            let (nodes, Flight { shape, .. }) = (20_000, flight(growth));
            let values = || (0..nodes).map(|node| reach(growth, (f64::from(node) + 0.5) * 1e-4));
            assert_relative_eq!(shape.area, values().sum::<f64>() * 1e-4, max_relative = 1e-8);
            assert_relative_eq!(
                shape.square,
                values().map(|x| x * x).sum::<f64>() * 1e-4,
                max_relative = 1e-8
            );
            assert_relative_eq!(time_to(growth, shape.end), 2.0, max_relative = 1e-13);

            let [up, down] = [1e-5, -1e-5].map(|step| flight(growth + step).shape);
            let slopes = flight(growth).shape_slopes();
            assert_relative_eq!(slopes.end, (up.end - down.end) / 2e-5, max_relative = 1e-8);
            assert_relative_eq!(slopes.area, (up.area - down.area) / 2e-5, max_relative = 1e-8);
            assert_relative_eq!(
                slopes.square,
                (up.square - down.square) / 2e-5,
                max_relative = 1e-7
            );
        }
    }
}
