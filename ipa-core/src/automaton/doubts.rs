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

    /// Warns of a guard that reaches zero too slowly for its error, so that τ′ is huge and may not
    /// exist. A guard that is merely written as a power is as flat, but its τ′ is ordinary.
    pub(super) fn doubt_flat_crossing(&self, guard: usize, elapsed: f64, tally: &mut Tally) {
        let scanner = &self.lookout.scanner;
        let error = self.engine.accuracy.relative * scanner.scales[guard].reach;
        let mut moves = self.shift.iter().zip(&self.sources.values);
        if scanner.start[guard].rate * elapsed < 100.0 * error
            && elapsed > self.window()
            && moves.any(|(shift, value)| shift.abs() * value.abs().max(1.0) > 1e3 * elapsed)
        {
            self.warn_of_grazing(guard, 0.0, tally);
        }
    }

    /// Warns that the mode after a `crossing` pushes its guard back, as one of a chattering pair does.
    #[cold]
    pub(super) fn doubt_turning_back(&self, guard: usize, tally: &mut Tally) {
        let (event, mode) = (name(&self.lookout.watches[guard].event), name(&self.mode));
        let note = format!(
            "mode `{mode}` turns the guard of `{event}` back to the side that it came from: if each \
             side has a mode of its own, this is the wrong one, so watch with `rising` and `falling`"
        );
        tally.warn(Warning::Assumption { note });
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
            let is_rough = error > 1e-5 * change * self.stepper.stride.size
                && error
                    > 1e-6
                        * self.engine.accuracy.relative
                        * self.control.size(entry, &self.stepper)
                && change > 1e-6 * before.abs();
            if is_rough && self.survives_zooming(entry, [before, after]) {
                let (row, mode) = (self.engine.inventory.row_name(row), name(&self.mode));
                let note = format!(
                    "the rate of `{row}` jumps within mode `{mode}`, where no guard fires: if a parameter \
                     moves that jump, the gradient is biased until the jump is made an event"
                );
                tally.warn(Warning::Assumption { note });
            }
        }
    }

    /// Whether one quarter of the step changes the rate unlike the others, and one quarter of that
    /// does so as much, down to a billionth of the step. A bend or a kink fades on the way.
    #[cold]
    fn survives_zooming(&mut self, entry: usize, mut ends: [f64; 2]) -> bool {
        let (mut from, mut length, mut least) = (0.0, 1.0, 1e-7 * ends[0].abs());
        (0..15).all(|_| {
            length *= 0.25;
            let [a, b, c] = [1.0, 2.0, 3.0].map(|part| self.rate_at(from + part * length, entry));
            let rates = [ends[0], a, b, c, ends[1]];
            let changes: [f64; 4] = std::array::from_fn(|part| rates[part + 1] - rates[part]);
            let mean = 0.25 * (ends[1] - ends[0]);
            let oddity = |part: usize| (changes[part] - mean).abs();
            let part = (0..4).max_by(|&a, &b| oddity(a).total_cmp(&oddity(b))).unwrap_or(0);
            (from, ends) = (from + part as f64 * length, [rates[part], rates[part + 1]]);
            let is_kept = oddity(part) > least;
            least = least.max(0.4 * oddity(part));
            is_kept
        })
    }

    /// One entry of the flow, a `fraction` of the way through the last attempt.
    fn rate_at(&mut self, fraction: f64, entry: usize) -> f64 {
        let (state, flow) = (&mut self.scratch.after_jump, &mut self.scratch.guards);
        flow.resize(state.len(), 0.0);
        self.evaluator.interpolate(self.stepper.stride, fraction, state);
        let time = self.time.rounded() + fraction * self.stepper.stride.size;
        self.evaluator.flow(&self.mode, time, state, flow);
        flow[entry]
    }
}

/// The change in a parameter against which a derivative is large or small.
pub(super) fn size_of_parameter(value: f64) -> f64 {
    if value == 0.0 { 1.0 } else { value.abs() }
}
