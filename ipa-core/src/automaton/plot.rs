//! Records the states and the inputs for a plot.

use std::f64::consts::TAU;

use super::dynamics::{Event, Mode};
use super::walker::Walker;
use crate::model::Tally;

impl<M: Mode, E: Event> Walker<'_, M, E> {
    /// Plots a fraction of the last attempt, in more pieces the more a curve bends.
    #[cold]
    pub(super) fn plot_step(&self, fraction: f64, tally: &mut Tally) {
        let (time, length) = (self.time.rounded(), fraction * self.stepper.stride.size);
        for (state, curve) in self.engine.inventory.states.iter().zip(&self.lookout.curves) {
            let [start, middle, end] = [0.0, 0.5 * fraction, fraction].map(|at| curve.at(at));
            let twist =
                length * (curve.rate_at(0.0) + curve.rate_at(fraction)) - 2.0 * (end - start);
            let bend = (middle - 0.5 * (start + end)).abs() + 0.1 * twist.abs();
            let share = bend / (start.abs() + end.abs() + bend + f64::MIN_POSITIVE);
            for at in pieces(24.0 * share.sqrt()) {
                tally.record(state, time + at * length, curve.at(at * fraction));
            }
        }
        self.plot_inputs(length, tally);
    }

    /// Plots where a jump has landed.
    #[cold]
    pub(super) fn plot_instant(&self, tally: &mut Tally) {
        let values = self.stepper.state.iter().step_by(self.width);
        for (state, &value) in self.engine.inventory.states.iter().zip(values) {
            tally.record(state, self.time.rounded(), value);
        }
        self.plot_inputs(0.0, tally);
    }

    fn plot_inputs(&self, length: f64, tally: &mut Tally) {
        let start = self.time.rounded();
        for (input, signal) in self.engine.inventory.feeds.iter().zip(&self.sources.signals) {
            if let Some(signal) = signal {
                tally.record(input.key(), start + length, signal.level());
            } else if let Some(sine) = input.sine() {
                let [mean, amplitude, period] = [sine.mean, sine.amplitude, sine.period]
                    .map(|slot| slot.value(&self.sources.values));
                for time in pieces(40.0 * length / period).map(|at| start + at * length) {
                    tally.record(input.key(), time, mean + amplitude * (TAU * time / period).sin());
                }
            }
        }
    }
}

/// The ends of about this many equal pieces of the interval from 0 to 1.
fn pieces(count: f64) -> impl Iterator<Item = f64> {
    let count = count.round().max(1.0);
    (1..=count as u32).map(move |piece| f64::from(piece) / count)
}
