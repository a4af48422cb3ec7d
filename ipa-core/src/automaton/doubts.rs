//! Looks for what makes a derivative wrong although every event was handled as it should be.

use super::breakdown::name;
use super::dynamics::{Event, Mode};
use super::parts::Measure;
use super::walker::Walker;
use crate::Warning;
use crate::model::Tally;

/// The jumps in the second half of an advance.
#[derive(Debug)]
pub(super) struct LateJumps {
    /// When the count begins: never, if the path is not random or has no derivatives.
    pub(super) from: f64,
    /// For each row.
    pub(super) sums: Vec<f64>,
}

impl<M: Mode, E: Event> Walker<'_, M, E> {
    /// Warns if a guard has rested on zero through the last step while a parameter would move it
    /// off: to one side of the parameter's value the event fires, and to the other it does not.
    pub(super) fn doubt_resting_guards(&mut self, tally: &mut Tally) {
        let mut is_evaluated = false;
        for guard in 0..self.lookout.watches.len() {
            if !self.lookout.scanner.has_rested(guard, self.pace.size) {
                continue;
            }
            if !std::mem::replace(&mut is_evaluated, true) {
                self.evaluate_guards();
            }
            self.doubt_guard_at_rest(guard, tally);
        }
    }

    /// The same for one guard, whose derivatives have been evaluated.
    pub(super) fn doubt_guard_at_rest(&self, guard: usize, tally: &mut Tally) {
        let scale = self.lookout.scanner.scales[guard];
        let crumb = 1e3 * scale.noise + 1e-9 * scale.reach + 1e-6 * scale.swing;
        let slopes = &self.scratch.guards[guard * self.width + 1..][..self.width - 1];
        let mut moves = slopes.iter().zip(&self.sources.values);
        if moves.any(|(slope, &value)| slope.abs() * size_of_parameter(value) > crumb) {
            let event = name(&self.lookout.watches[guard].event);
            let subject = format!("the guard of `{event}` rests on zero");
            tally.warn(Warning::Tie { subject, time: self.time.rounded() });
        }
    }

    /// Notes the size of the last jump in each row, times how far parameters move it.
    pub(super) fn note_moving_jump(&mut self) {
        let moves = self.shift.iter().zip(&self.sources.values);
        let farthest =
            moves.map(|(shift, &value)| shift.abs() * size_of_parameter(value)).fold(0.0, f64::max);
        let states = self.engine.inventory.states.len();
        for (row, sum) in self.late_jumps.sums.iter_mut().enumerate() {
            let before = if row < states { self.stepper.state[row * self.width] } else { 0.0 };
            *sum += farthest * (self.scratch.after_jump[row * self.width] - before).abs();
        }
    }

    /// Warns of a metric that has jumped, late in the advance, at times that a parameter moves. On a
    /// few random paths such a jump crosses the horizon, and no path's derivative shows that.
    pub(super) fn doubt_late_jumps(&self, length: f64, tally: &mut Tally) {
        let inventory = &self.engine.inventory;
        for (metric, &measure) in self.engine.signature.metrics().iter().zip(&inventory.measures) {
            let row = match measure {
                Measure::Average(sum) | Measure::Total(sum) => inventory.states.len() + sum.0,
                Measure::Final(state) => state.0,
            };
            let size = self.measure(measure, length).0[0].abs()
                + self.control.size(row * self.width, &self.stepper);
            if self.late_jumps.sums[row] > 1e-6 * size * length {
                let reason = format!(
                    "`{metric}` jumps at events that a parameter can move across the horizon; \
                     spread it over time as a running cost, or take differences"
                );
                tally.warn(Warning::Biased { reason });
            }
        }
    }

    /// Warns if a rate jumps within the last attempt, as it does when a flow branches on the state.
    /// The stepper gets the value right, but no derivative knows that the jump's time moves.
    pub(super) fn doubt_jumps_in_the_flow(&mut self, tally: &mut Tally) {
        for row in 0..self.engine.inventory.rows() {
            let entry = row * self.width;
            let (before, after) = (self.stepper.rates[entry], self.stepper.end_rates[entry]);
            let (change, error) = ((after - before).abs(), self.stepper.error[entry]);
            // Over a smooth flow, the error is a far smaller share of what the rate's change adds.
            let is_rough = error > 1e-4 * change * self.stepper.stride.size
                && error
                    > 1e-6
                        * self.engine.accuracy.relative
                        * self.control.size(entry, &self.stepper)
                && change > 1e-6 * before.abs();
            if is_rough && self.survives_bisection(entry, [before, after]) {
                let (row, mode) = (self.engine.inventory.row_name(row), name(&self.mode));
                let note = format!(
                    "the rate of `{row}` jumps within mode `{mode}`, where no guard fires: if a parameter \
                     moves that jump, the gradient is biased until the jump is made an event"
                );
                tally.warn(Warning::Assumption { note });
            }
        }
    }

    /// Whether half of the change between these rates lies within a billionth of the step.
    #[cold]
    fn survives_bisection(&mut self, entry: usize, mut rates: [f64; 2]) -> bool {
        let (change, mut ends) = ((rates[1] - rates[0]).abs(), [0.0, 1.0]);
        let (state, flow) = (&mut self.scratch.after_jump, &mut self.scratch.guards);
        flow.resize(state.len(), 0.0);
        (0..30).all(|_| {
            let middle = 0.5 * (ends[0] + ends[1]);
            self.evaluator.interpolate(self.stepper.stride, middle, state);
            self.evaluator.flow(
                &self.mode,
                self.time.rounded() + middle * self.stepper.stride.size,
                state,
                flow,
            );
            let side = usize::from((flow[entry] - rates[0]).abs() > (flow[entry] - rates[1]).abs());
            (ends[side], rates[side]) = (middle, flow[entry]);
            (rates[1] - rates[0]).abs() > 0.5 * change
        })
    }
}

/// The change in a parameter against which a derivative is large or small.
pub(super) fn size_of_parameter(value: f64) -> f64 {
    if value == 0.0 { 1.0 } else { value.abs() }
}
