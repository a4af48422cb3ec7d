//! Following the flow from one instant with events to the next.

use super::Breakdown;
use super::breakdown::name;
use super::control::first_not_finite;
use super::dynamics::{Event, Mode};
use super::kinks;
use super::lookout::ROUNDING;
use super::root::Bracket;
use super::scan::{Finding, Step};
use super::stepper::Stepper;
use super::time::Time;
use super::walker::{Walker, scene};
use crate::model::Tally;
use crate::{Error, Result, Warning};

/// Why the flow stopped.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    /// The guard that reached zero, if one did.
    pub(super) root: Option<usize>,
    /// Whether the time that was aimed for has come.
    pub(super) is_scheduled: bool,
}

/// The records that tell how far to trust the steps.
#[derive(Debug, Default)]
pub(super) struct Trust {
    /// The length of the last step that moved the time.
    pub(super) last_step: f64,
    /// How far recent errors may have moved an event's time.
    pub(super) drift: f64,
    /// The sum of the steps' relative errors.
    error: f64,
    /// The time and the count of events at the last review.
    reviewed: (f64, u64),
    /// The last attempt that met a NaN, and where in the state it was.
    undefined: Option<(u64, usize)>,
}

const ATTEMPTS_PER_REVIEW: u64 = 100_000;
const ATTEMPTS_PER_EVENT: u64 = 1000;
const MOST_REJECTIONS: u32 = 100;
/// At the shortest step that time can resolve, a kink in the flow may exceed the tolerance by this.
const KINK_ALLOWANCE: f64 = 1e4;

impl<M: Mode, E: Event> Walker<'_, M, E> {
    pub(super) fn prepare_steps(&mut self, length: f64) {
        let accuracy = self.engine.accuracy;
        if self.pace.size == 0.0 {
            self.pace.set_off(accuracy.first_step, length);
        }
        let periods = self.engine.inventory.feeds.iter().filter_map(|input| input.sine());
        self.pace.longest = periods
            .map(|sine| 0.3 * sine.period.value(&self.sources.values))
            .fold(accuracy.max_step, f64::min);
    }

    /// Events closer together than this cannot be told apart.
    pub(super) fn window(&self) -> f64 {
        self.trust.drift + self.time.grain()
    }

    /// Steps until a guard reaches zero or the time is `stop`.
    pub(super) fn flow_until(
        &mut self,
        stop: Time,
        horizon: Time,
        tally: &mut Tally,
    ) -> Result<Stop> {
        let mut rejections = 0;
        loop {
            if stop <= self.time.plus(self.time.grain()) {
                return Ok(Stop { root: None, is_scheduled: true });
            }
            let room = stop.since(self.time);
            let stride = self.pace.plan(room);
            let size = stride.size;
            let is_last_try = size <= self.pace.least() || rejections == MOST_REJECTIONS;

            self.stepper.stride = stride;
            let time = self.time.rounded();
            let has_kinks =
                kinks::are_met_in(|| self.evaluator.attempt(&self.mode, time, &mut self.stepper));
            let ratio = self.judge_attempt(horizon, tally)?;
            if !(ratio <= 1.0 || is_last_try && ratio <= KINK_ALLOWANCE) {
                if is_last_try {
                    return self.stall(size, room, tally);
                }
                self.pace.reject(stride, ratio);
                rejections += 1;
                continue;
            }
            self.evaluator.curves(stride, &mut self.lookout.curves);
            if has_kinks && !is_last_try && self.may_hide_a_hump() {
                self.pace.shorten(stride, 0.4);
                rejections += 1;
                continue;
            }
            let (fraction, root) = match self.scan(ratio, rejections < 4 && !is_last_try, tally)? {
                Finding::Clear => (1.0, None),
                Finding::Leap { guard, bracket } if self.width > 1 => {
                    self.time = self.time.plus(bracket.before.at * size);
                    let event = name(&self.lookout.watches[guard].event);
                    return Err(self.fail(Breakdown::NoSlope { event }));
                }
                Finding::Root { guard, bracket } | Finding::Leap { guard, bracket } => {
                    (self.check_defined(guard, bracket)?, Some(guard))
                }
                Finding::Unresolved { guard } if is_last_try => {
                    return Err(self.stalled(name(&self.lookout.watches[guard].event), size));
                }
                Finding::Unresolved { .. } => {
                    self.pace.shorten(stride, 0.125);
                    rejections += 1;
                    continue;
                }
            };
            rejections = 0;
            let has_doubts = self.width > 1 && root.is_none();
            if has_doubts && self.pace.has_rejected_in(8) {
                self.doubt_jumps_in_the_flow(tally);
            }
            self.accept(root.map(|_| fraction), ratio, tally)?;
            if has_doubts {
                self.doubt_resting_guards(tally);
            }
            let slack = if root.is_some() { self.window() } else { self.time.grain() };
            let is_scheduled = stop.since(self.time) <= slack;
            if is_scheduled {
                self.time = stop;
            }
            if is_scheduled || root.is_some() {
                return Ok(Stop { root, is_scheduled });
            }
        }
    }

    /// Counts the last attempt, and returns the ratio of its error to the tolerance.
    fn judge_attempt(&mut self, horizon: Time, tally: &Tally) -> Result<f64> {
        let stride = self.stepper.stride;
        let ratio = self.control.error_ratio(&self.stepper);
        self.pace.attempts += 1;
        if ratio.is_nan() {
            let entry = self.evaluator.first_undefined(stride.order);
            self.trust.undefined = Some((self.pace.attempts, entry));
        }
        if self.pace.attempts.is_multiple_of(ATTEMPTS_PER_REVIEW) {
            self.review(stride.size, horizon, tally.events)?;
        }
        Ok(ratio)
    }

    /// Fails if, at the pace since the last review, the horizon is too many steps away.
    #[cold]
    fn review(&mut self, size: f64, horizon: Time, events: u64) -> Result<()> {
        let (then, events_then) =
            std::mem::replace(&mut self.trust.reviewed, (self.time.rounded(), events));
        let spent = ATTEMPTS_PER_REVIEW
            .saturating_sub(ATTEMPTS_PER_EVENT * events.saturating_sub(events_then));
        let allowed = self.engine.accuracy.step_limit as f64 * (self.time.rounded() - then);
        if spent as f64 * horizon.since(self.time) > allowed {
            return Err(self.stuck(size));
        }
        Ok(())
    }

    fn scan(&mut self, ratio: f64, may_retry: bool, tally: &mut Tally) -> Result<Finding> {
        let size = self.stepper.stride.size;
        let tolerance = self.engine.accuracy.relative;
        let doubt =
            (4.0 * (self.trust.error + ratio * tolerance)).min(100.0 * tolerance) + 4.0 * ROUNDING;
        let is_first = self.pace.elapsed == 0.0;
        let finding =
            self.lookout.scan(scene!(self), Step { size, tolerance, doubt, is_first, may_retry });
        if self.lookout.is_unsteady {
            return Err(self.fail(Breakdown::UnsteadyGuards { mode: name(&self.mode) }));
        }
        if let Some((guard, fraction)) = self.lookout.scanner.grazed {
            self.warn_of_grazing(guard, fraction * size, tally);
        }
        if let Some(guard) = self.lookout.turned_back.take() {
            self.doubt_turning_back(guard, tally);
        }
        Ok(finding)
    }

    pub(super) fn warn_of_grazing(&self, guard: usize, offset: f64, tally: &mut Tally) {
        let guard = name(&self.lookout.watches[guard].event);
        tally.warn(Warning::Grazing { guard, time: self.time.rounded() + offset });
    }

    /// The root's place, unless the search found the end of the guard's domain instead.
    fn check_defined(&mut self, guard: usize, bracket: Bracket) -> Result<f64> {
        if bracket.after.value.is_nan() {
            self.time = self.time.plus(bracket.before.at * self.stepper.stride.size);
            return Err(self.undefined_guard(guard));
        }
        Ok(bracket.before.at)
    }

    pub(super) fn undefined_guard(&self, guard: usize) -> Error {
        let what = format!("the guard of `{}`", name(&self.lookout.watches[guard].event));
        self.fail(Breakdown::NotFinite { what, mode: name(&self.mode) })
    }

    /// Takes the last attempt, or only the fraction of it up to a `root`.
    fn accept(&mut self, root: Option<f64>, ratio: f64, tally: &mut Tally) -> Result<()> {
        let (stride, fraction) = (self.stepper.stride, root.unwrap_or(1.0));
        let taken = fraction * stride.size;
        if taken == 0.0 {
            return self.refresh();
        }
        if tally.is_recording() {
            self.plot_step(fraction, tally);
        }
        self.pace.accept(stride, ratio, root);
        let (trust, error) = (&mut self.trust, ratio * self.engine.accuracy.relative);
        trust.last_step = taken;
        trust.error += error;
        trust.drift = 0.95 * trust.drift + (4.0 * error + ROUNDING) * taken;
        self.time = self.time.plus(taken);
        match root {
            Some(fraction) => self.move_to_root(fraction),
            None => self.stepper.accept(),
        }
        self.control.remember(&self.stepper.state);
        self.collect_metrics();
        if root.is_some() { self.refresh() } else { Ok(()) }
    }

    fn move_to_root(&mut self, fraction: f64) {
        self.evaluator.interpolate(self.stepper.stride, fraction, &mut self.stepper.state);
        // The very bits that the guards were shown, so that no rounding puts one past zero.
        for (row, curve) in self.lookout.curves.iter().enumerate() {
            self.stepper.state[row * self.width] = curve.at(fraction);
        }
    }

    /// Evaluates the flow at the present state.
    pub(super) fn update_rates(&mut self) {
        let Stepper { state, rates, .. } = &mut self.stepper;
        self.evaluator.flow(&self.mode, self.time.rounded(), state, rates);
    }

    /// Brings the rates and the guards' readings up to date.
    pub(super) fn refresh(&mut self) -> Result<()> {
        self.update_rates();
        if let Some(entry) = first_not_finite(&self.stepper.rates) {
            return Err(self.not_finite(entry, true));
        }
        self.lookout.read(scene!(self), &self.stepper);
        Ok(())
    }

    /// No step succeeds. That is no fault if the flow ends just where a guard leaves the mode.
    #[cold]
    fn stall(&mut self, size: f64, room: f64, tally: &mut Tally) -> Result<Stop> {
        let elapsed = self.pace.elapsed;
        let window = 1e3 * size + self.window();
        let is_next = |&guard: &usize| self.lookout.is_imminent(guard, window, f64::INFINITY);
        let Some(guard) = (0..self.lookout.watches.len()).find(is_next) else {
            if room <= window {
                self.time = self.time.plus(room);
                return Ok(Stop { root: None, is_scheduled: true });
            }
            return Err(self.stuck(size));
        };
        let scanner = &self.lookout.scanner;
        if scanner.start[guard].rate * elapsed < 1e-3 * scanner.scales[guard].excursion {
            self.warn_of_grazing(guard, 0.0, tally);
        }
        self.pace.size = if elapsed > 0.0 { elapsed } else { 0.01 * room };
        Ok(Stop { root: Some(guard), is_scheduled: false })
    }

    fn stuck(&self, size: f64) -> Error {
        match self.trust.undefined {
            Some((attempt, entry)) if self.pace.attempts - attempt < 10 => {
                self.not_finite(entry, true)
            }
            _ => {
                let row = self.control.worst_entry(&self.stepper) / self.width;
                self.stalled(self.engine.inventory.row_name(row).into(), size)
            }
        }
    }

    fn stalled(&self, subject: String, step: f64) -> Error {
        self.fail(Breakdown::Stalled { subject, mode: name(&self.mode), step })
    }
}
