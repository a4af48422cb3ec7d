//! The recent points of a descent, and their average.

use std::collections::VecDeque;

use crate::statistics::{Moments, student_quantile};

/// So that a tuner can run for ever.
const MOST_KEPT: usize = 1024;
const BATCHES: usize = 5;

#[derive(Debug, Clone, Default)]
pub(super) struct Iterates(VecDeque<Vec<f64>>);

impl Iterates {
    pub(super) fn push(&mut self, point: &[f64]) {
        if self.0.len() == MOST_KEPT {
            self.0.pop_front();
        }
        self.0.push_back(point.to_vec());
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The mean of one coordinate over the last `count` points. If most of them are one value, that
    /// is a bound which noise sometimes pushes off, and it is given instead.
    pub(super) fn average(&self, coordinate: usize, count: usize, bounds: [f64; 2]) -> f64 {
        let values = || self.0.range(self.len() - count..).map(|point| point[coordinate]);
        let held = bounds
            .into_iter()
            .find(|&bound| 2 * values().filter(|&value| value == bound).count() > count);
        held.unwrap_or_else(|| values().sum::<f64>() / count as f64)
    }

    /// The half-width of that mean's 95 % interval for each coordinate, by batch means. A drift
    /// widens it as noise does.
    pub(super) fn half_widths(&self, count: usize) -> Vec<f64> {
        let (size, coordinates) = (count / BATCHES, self.0.front().map_or(0, Vec::len));
        let mut means = Moments::new(coordinates);
        for batch in 0..BATCHES {
            let mut points = Moments::new(coordinates);
            let end = self.len() - batch * size;
            self.0.range(end - size..end).for_each(|point| points.push(point));
            means.push(&points.means);
        }
        let quantile = student_quantile(BATCHES as u64 - 1, 0.975);
        (0..coordinates)
            .filter_map(|coordinate| means.std_error(coordinate))
            .map(|error| quantile * error)
            .collect()
    }
}
