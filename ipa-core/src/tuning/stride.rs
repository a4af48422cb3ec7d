//! The length of one group's steps, adapted from how successive gradients agree.

use super::Rule;

/// Turns of direction that end the search: by then the optimum has been bracketed several times.
const TURNS: u32 = 6;

/// Shares of the group's size.
const FIRST_STEP: f64 = 0.1;
const LONGEST_SEARCH_STEP: f64 = 0.5;
const LONGEST_REFINING_STEP: f64 = 0.05;
const SHORTEST_TRACKING_STEP: f64 = 0.01;
const NOISELESS_TOLERANCE: f64 = 1e-7;

/// At the optimum, successive gradients have the correlation −gain · curvature / 2. Holding it here
/// keeps the gain at a fifth of Newton's, so the points mix fast and stay close.
const WANTED_CORRELATION: f64 = -0.1;
const ADAPTATION: f64 = 0.15;

#[derive(Debug, Clone)]
pub(super) struct Stride {
    /// The root mean square of a typical move.
    length: f64,
    first_size: f64,
    turns: u32,
    /// The last direction, with a root mean square of 1, or all zero.
    heading: Vec<f64>,
    /// The root mean square of recent gradients.
    steepness: f64,
}

impl Stride {
    pub(super) fn new(size: f64) -> Self {
        Self {
            length: FIRST_STEP * size,
            first_size: size,
            turns: 0,
            heading: Vec::new(),
            steepness: 0.0,
        }
    }

    pub(super) fn is_searching(&self, rule: &Rule) -> bool {
        match rule {
            Rule::Noiseless => self.length > NOISELESS_TOLERANCE * self.size_for_tolerance(0.0),
            _ => self.turns < TURNS,
        }
    }

    /// `size` with a floor, so that an optimum at zero does not ask for endless precision.
    pub(super) fn size_for_tolerance(&self, size: f64) -> f64 {
        size.max(0.02 * self.first_size)
    }

    /// The move for this way down, for parameters of about this size.
    pub(super) fn step(&mut self, rule: &Rule, downhill: &[f64], size: f64) -> Vec<f64> {
        let steepness = root_mean_square(downhill);
        let heading: Vec<f64> = downhill
            .iter()
            .map(|slope| if steepness > 0.0 { slope / steepness } else { 0.0 })
            .collect();
        let agreement =
            heading.iter().zip(&self.heading).map(|(now, last)| now * last).sum::<f64>()
                / heading.len() as f64;
        let length = if matches!(rule, Rule::Noiseless) || self.is_searching(rule) {
            self.search(agreement, steepness, size)
        } else {
            self.refine(rule, agreement, steepness, size)
        };
        self.heading = heading;
        self.heading.iter().map(|share| share * length).collect()
    }

    /// Resilient propagation: only the direction counts, so a flat slope is crossed as fast as a
    /// steep one.
    fn search(&mut self, agreement: f64, steepness: f64, size: f64) -> f64 {
        if agreement < 0.0 || steepness == 0.0 {
            self.turns += 1;
            self.length *= 0.5;
        } else if agreement > 0.0 {
            self.length = (self.length * 1.25).min(LONGEST_SEARCH_STEP * size.max(self.first_size));
        }
        self.steepness = self.steepness.hypot(steepness) * 0.5_f64.sqrt();
        self.length
    }

    /// A step in proportion to the gradient. Its gain comes from earlier gradients alone: otherwise
    /// the points would settle where the gradient's median is zero, and not its mean.
    fn refine(&mut self, rule: &Rule, agreement: f64, steepness: f64, size: f64) -> f64 {
        let size = size.max(0.1 * self.first_size);
        let length = if steepness > 0.0 {
            (self.length * (steepness / self.steepness)).min(0.25 * size)
        } else {
            0.0
        };
        self.steepness = (0.9_f64.sqrt() * self.steepness).hypot(0.1_f64.sqrt() * steepness);
        let shortest = if matches!(rule, Rule::Tracking) { SHORTEST_TRACKING_STEP } else { 1e-9 };
        self.length *= (ADAPTATION * (agreement - WANTED_CORRELATION)).exp();
        self.length = self.length.clamp(shortest * size, LONGEST_REFINING_STEP * size);
        length
    }

    /// The model refused the last move, as a bound would have.
    pub(super) fn meet_wall(&mut self) {
        self.turns += 1;
        self.length *= 0.5;
    }
}

/// Safe from overflow and underflow, whatever the cost's units.
pub(super) fn root_mean_square(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |norm: f64, &value| norm.hypot(value)) / (values.len() as f64).sqrt()
}
