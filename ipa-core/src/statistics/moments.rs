use serde::{Deserialize, Serialize};

/// The running mean and spread of each column of some samples (Welford's and Chan's updates).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Moments {
    pub count: u64,
    pub means: Vec<f64>,
    /// Sums of squared deviations from the mean.
    pub squares: Vec<f64>,
}

impl Moments {
    pub(crate) fn new(columns: usize) -> Self {
        Self { count: 0, means: vec![0.0; columns], squares: vec![0.0; columns] }
    }

    pub(crate) fn push(&mut self, sample: &[f64]) {
        self.count += 1;
        let share = (self.count as f64).recip();
        for ((mean, squares), value) in self.means.iter_mut().zip(&mut self.squares).zip(sample) {
            let deviation = value - *mean;
            *mean += deviation * share;
            *squares += deviation * (value - *mean);
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let count = self.count.saturating_add(other.count);
        let share = other.count as f64 / count.max(1) as f64;
        for (column, (mean, squares)) in self.means.iter_mut().zip(&mut self.squares).enumerate() {
            let gap = other.means[column] - *mean;
            *mean += gap * share;
            *squares += other.squares[column] + gap * (gap * share * self.count as f64);
        }
        self.count = count;
    }

    pub(crate) fn std_error(&self, column: usize) -> Option<f64> {
        (self.count > 1).then(|| (self.squares[column] / self.pairs()).sqrt())
    }

    /// Puts in an estimate that was not found by averaging.
    pub(crate) fn replace(&mut self, column: usize, mean: f64, variance_of_mean: f64) {
        (self.means[column], self.squares[column]) = (mean, variance_of_mean * self.pairs());
    }

    fn pairs(&self) -> f64 {
        self.count as f64 * (self.count as f64 - 1.0)
    }
}
