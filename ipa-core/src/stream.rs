use rand::distr::Open01;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::ziggurat::ZIGGURAT;

/// The random numbers that belong to one seed, one replication and one source.
///
/// No source shares a stream with another, so changing a parameter, or adding a source, leaves
/// every other draw as it was. The bits are the same on any number of threads, but can change
/// between versions and platforms.
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// The stream at this address. A model's source is the key of its input, such as `"inflow"`.
    pub fn new(seed: u64, replication: u64, source: &str) -> Self {
        let address = Digest::default().word(seed).word(replication).text(source);
        Self(Xoshiro256PlusPlus::seed_from_u64(address.0))
    }

    /// Uniform between 0 and 1, and never either.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.sample(Open01)
    }

    /// Exponential with mean 1.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        ZIGGURAT.exponential(self.word())
    }

    /// Normal with mean 0 and variance 1.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.sample(StandardNormal)
    }

    #[inline(always)]
    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    #[inline(always)]
    pub(crate) fn sample<T>(&mut self, law: impl rand::distr::Distribution<T>) -> T {
        law.sample(&mut self.0)
    }
}

/// A hash that, unlike the standard library's, is the same in every build.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Digest(pub u64);

impl Digest {
    /// Folds in a word with the SplitMix64 finaliser, in which every bit affects every other.
    pub(crate) fn word(self, word: u64) -> Self {
        let mut z = (self.0 ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    pub(crate) fn text(self, text: &str) -> Self {
        text.as_bytes().chunks(8).fold(self.word(text.len() as u64), |digest, chunk| {
            digest.word(chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
        })
    }

    pub(crate) fn numbers(self, numbers: &[f64]) -> Self {
        numbers.iter().fold(self, |digest, number| digest.word(number.to_bits()))
    }
}
