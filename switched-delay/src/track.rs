//! IPA in one parameter. The simulator and the public estimator both run on it.

use crate::flight::Flight;
use crate::mode::{Event, Mode};
use crate::plant::Plant;

/// The integrals of the metrics, or their derivatives.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub distance: f64,
    pub squared_distance: f64,
    pub unsafe_time: f64,
}

pub(crate) const METRICS: [&str; 3] = ["distance", "squared_distance", "unsafe"];

impl Sums {
    /// In the order of [`METRICS`].
    pub(crate) fn averages(self, length: f64) -> [f64; 3] {
        [self.distance, self.squared_distance, self.unsafe_time].map(|sum| sum / length)
    }
}

/// An event with what was measured at it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Transition {
    pub event: Event,
    pub from: Mode,
    pub to: Mode,
    pub drift_before: f64,
    pub drift_after: f64,
}

/// Derivatives in one parameter.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Track {
    pub plant: Plant<f64>,
    /// Of the input's level, and of the time of its next switch.
    pub input: f64,
    pub switch: f64,
    /// Of the level, at a fixed time.
    pub level: f64,
    /// Of the time at which the delay ends.
    pub due: f64,
    pub sums: Sums,
}

impl Track {
    /// Follows a flight in `mode`, whose [`moments`](Flight::moments) about `target` are given.
    #[inline]
    pub(crate) fn fly(&mut self, mode: Mode, flight: &Flight, target: f64, moments: [f64; 2]) {
        // The drift is linear in the plant's numbers and the input, and so is its derivative.
        let drift = flight.growth * self.level + self.plant.drift(mode, flight.level, self.input);
        let gap = self.plant.target - self.level;
        self.sums.distance += gap * flight.length - drift * flight.shape.area;
        self.sums.squared_distance += 2.0 * (gap * moments[0] - drift * moments[1]);
        self.level += drift * flight.shape.end;
        if self.plant.growth != 0.0 {
            self.bend(mode, flight, target);
        }
    }

    /// The growth also changes a flight's shape.
    #[inline(never)]
    fn bend(&mut self, mode: Mode, flight: &Flight, target: f64) {
        let (slopes, scale) = (flight.shape_slopes(), self.plant.growth_in(mode) * flight.drift);
        self.sums.distance -= scale * slopes.area;
        self.sums.squared_distance +=
            scale * (flight.drift * slopes.square - 2.0 * (target - flight.level) * slopes.area);
        self.level += scale * slopes.end;
    }

    /// The derivative τ′ of the time of `event`, which the level meets with this `drift`.
    #[inline]
    pub(crate) fn shift(&self, event: Event, drift: f64) -> f64 {
        match event {
            Event::DelayEnds => self.due,
            Event::Reading | Event::Released => self.switch,
            _ => (self.plant.level_of(event) - self.level) / drift,
        }
    }

    #[inline]
    pub(crate) fn jump(&mut self, transition: &Transition) {
        let Transition { event, from, to, drift_before, drift_after } = *transition;
        let shift = self.shift(event, drift_before);
        self.level += (drift_before - drift_after) * shift;
        if from.is_unsafe() != to.is_unsafe() {
            self.sums.unsafe_time += if from.is_unsafe() { shift } else { -shift };
        }
        match event {
            Event::Command => self.due = shift,
            // The same as above, but with no crumb of rounding for the growth to magnify.
            Event::FallsToZero | Event::Held => self.level = -drift_after * shift,
            _ => {}
        }
    }
}
