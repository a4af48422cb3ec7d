//! Exponential variates by Marsaglia and Tsang's ziggurat.
//!
//! rand_distr has the method too, but its rare case is inlined and shares the caller's generator,
//! which pushes a simulation's loop out of its registers. Here a variate is a function of one word,
//! and the rare case is a third as frequent.

use std::sync::LazyLock;

use crate::stream::Digest;

/// The area under exp(−x) is covered by this many layers of equal area.
const LAYERS: usize = 1024;
/// Where the lowest layer gives way to the tail.
const TAIL: f64 = 9.256_164_544_265_543;
/// A word's low bits pick the layer, and its high bits a place along it, out of this many.
const PLACES: f64 = (1_u64 << 53) as f64;

pub(crate) static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);

pub(crate) struct Ziggurat {
    /// For each layer, the distance between two places.
    spacing: [f64; LAYERS],
    /// The share of it, out of 2¹⁶, that lies under the next layer and so under the curve.
    covered: [u16; LAYERS],
    /// The height of each layer's floor.
    floor: [f64; LAYERS + 1],
}

impl Ziggurat {
    fn new() -> Self {
        let (mut width, mut floor) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
        (width[0], floor[0]) = (TAIL + 1.0, 0.0);
        let area = width[0] * (-TAIL).exp();
        for layer in 1..LAYERS {
            floor[layer] = floor[layer - 1] + area / width[layer - 1];
            width[layer] = -floor[layer].ln();
        }
        Self {
            spacing: std::array::from_fn(|layer| width[layer] / PLACES),
            covered: std::array::from_fn(|layer| {
                (width[layer + 1] / width[layer] * 65_536.0) as u16
            }),
            floor,
        }
    }

    /// Turns a random word into a variate that has mean 1, and is never 0.
    #[inline(always)]
    pub(crate) fn exponential(&self, word: u64) -> f64 {
        self.quick(word).unwrap_or_else(|| self.near_the_curve(word))
    }

    /// The same for all words but about one in 150, without a call.
    #[inline(always)]
    pub(crate) fn quick(&self, word: u64) -> Option<f64> {
        let layer = word as usize % LAYERS;
        (word >> 48 < self.covered[layer].into()).then(|| place(word) as f64 * self.spacing[layer])
    }

    /// Takes the further words that it needs from a hash of the first.
    #[cold]
    #[inline(never)]
    fn near_the_curve(&self, word: u64) -> f64 {
        let (layer, further) = (word as usize % LAYERS, |index| Digest(word).word(0).word(index).0);
        let x = place(word) as f64 * self.spacing[layer];
        if layer == 0 && x >= TAIL {
            return TAIL + self.exponential(further(0));
        }
        let (floor, ceiling) = (self.floor[layer], self.floor[layer + 1]);
        let height = floor + (ceiling - floor) * place(further(0)) as f64 / PLACES;
        if height < (-x).exp() { x } else { self.exponential(further(1)) }
    }
}

#[inline(always)]
fn place(word: u64) -> i64 {
    (word >> 11 | 1) as i64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let area = |layer: usize| {
            ZIGGURAT.spacing[layer] * PLACES * (ZIGGURAT.floor[layer + 1] - ZIGGURAT.floor[layer])
        };
        assert!((area(LAYERS - 1) / area(0) - 1.0).abs() < 1e-10);
    }

    #[test]
    fn draws_fill_bins_of_equal_probability_and_the_tail_evenly() {
        const DRAWS: u32 = 20_000_000;
        let (mut stream, mut bins) = (Stream::new(1, 0, "ziggurat"), [0.0; 2000]);
        let (mut in_tail, mut past_tail) = (0.0, 0.0);
        for _ in 0..DRAWS {
            let x = stream.exponential();
            bins[((-x).exp() * 2000.0) as usize] += 1.0;
            if x > TAIL {
                (in_tail, past_tail) = (in_tail + 1.0, past_tail + x - TAIL);
            }
        }
        let deviation = |count: f64, share: f64| {
            (count - share * f64::from(DRAWS)) / (share * f64::from(DRAWS)).sqrt()
        };
        let chi_square: f64 = bins.iter().map(|&count| deviation(count, 5e-4).powi(2)).sum();
        assert!((chi_square - 1999.0).abs() < 4.0 * 3998.0_f64.sqrt(), "{chi_square}");
        assert!(deviation(in_tail, (-TAIL).exp()).abs() < 4.0, "{in_tail}");
        assert!((past_tail / in_tail - 1.0).abs() < 4.0 / in_tail.sqrt());
    }
}
