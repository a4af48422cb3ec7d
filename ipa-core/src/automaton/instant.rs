//! The events at one instant, and the one rule that carries derivatives through them.
//!
//! Between events the rows hold x′, the derivative at a fixed time. At an event they first take on
//! f⁻τ′, which makes them the derivative of the state *at the moving event*. The user's reset then
//! needs nothing but dual arithmetic, as does every transition chained to it. Taking off f⁺τ′ at
//! the end turns them back.

use super::Breakdown;
use super::breakdown::name;
use super::control::first_not_finite;
use super::doubts::size_of_parameter;
use super::dynamics::{Event, Mode};
use super::evaluator::{Call, Point};
use super::lookout::ROUNDING;
use super::stepper::Stepper;
use super::timers::BadLifetime;
use super::walker::{Entry, Walker, scene};
use crate::model::Tally;
use crate::{Result, Warning};

/// Something that is due, by its index among the timers, guards or feeds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Timer(usize),
    Guard(usize),
    Input(usize),
}

/// The events in a row that have taken the path nowhere.
#[derive(Debug)]
pub(super) struct Streak<E> {
    length: usize,
    /// The last event, and the last that differed from it with the length then.
    last: Option<E>,
    other: Option<(E, usize)>,
}

impl<E> Default for Streak<E> {
    fn default() -> Self {
        Self { length: 0, last: None, other: None }
    }
}

const LONGEST_STREAK: usize = 10_000;

impl<M: Mode, E: Event> Walker<'_, M, E> {
    /// Fires the first of the events that are due, and whatever is chained to it.
    pub(super) fn fire_first(&mut self, root: Option<usize>, tally: &mut Tally) -> Result<()> {
        self.gather(root);
        let Some(&cause) = self.scratch.causes.first() else {
            return Ok(());
        };
        let elapsed = std::mem::take(&mut self.pace.elapsed);
        if self.width > 1 {
            self.take_shift(cause, elapsed, tally)?;
        }
        if elapsed > 0.0 {
            self.update_blur(cause);
        }

        self.trust.drift *= 0.5;
        self.move_with_event(1.0);
        let has_moved = elapsed > self.time.grain();
        match cause {
            Cause::Timer(index) => {
                let timer = &self.timers.timed[index];
                let (event, is_progress) = (timer.event, !timer.is_instant);
                self.timers.remove_timed(index);
                self.fire(event, is_progress, tally)?;
            }
            Cause::Guard(guard) => {
                let scale = self.lookout.scanner.scales[guard];
                self.fire_guard(guard, has_moved && scale.excursion >= 100.0 * scale.noise, tally)?;
            }
            Cause::Input(feed) => self.switch_inputs(feed, has_moved, tally)?,
        }
        self.settle(tally)
    }

    /// Warns of events that are left for the next advance, if a parameter moves them.
    pub(super) fn warn_of_horizon(&mut self, root: Option<usize>, tally: &mut Tally) {
        if self.width == 1 {
            return;
        }
        self.gather(root);
        self.scratch.shift.fill(0.0);
        for index in 0..self.scratch.causes.len() {
            let cause = self.scratch.causes[index];
            if self.moves_otherwise(cause) {
                tally.warn(Warning::EventAtHorizon {
                    event: self.name_of(cause),
                    time: self.time.rounded(),
                });
            }
        }
    }

    /// Lists what is due now, in the order of firing.
    fn gather(&mut self, root: Option<usize>) {
        let (window, by) = (self.window(), self.time.plus(self.time.grain()));
        let (lookout, causes) = (&self.lookout, &mut self.scratch.causes);
        let is_due = |&guard: &usize| {
            root == Some(guard) || lookout.is_imminent(guard, window, self.pace.size)
        };
        causes.clear();
        // Each of a batch of timers meets the next one here in its turn, so two are enough.
        let timers = self.timers.timed.iter().take(2).take_while(|timer| timer.due <= by).count();
        causes.extend((0..timers).map(Cause::Timer));
        causes.extend((0..lookout.watches.len()).filter(is_due).map(Cause::Guard));
        causes.extend(self.sources.due(by).map(Cause::Input));
        if self.width > 1 && causes.iter().any(|cause| matches!(cause, Cause::Guard(_))) {
            self.evaluate_guards();
        }
    }

    /// Writes the guards' derivatives in the parameters, at a fixed time, to `scratch.guards`.
    pub(super) fn evaluate_guards(&mut self) {
        let point = Point { time: self.time.rounded(), shift: &[], rows: &self.stepper.state };
        self.evaluator.guards(&self.mode, &self.timers.paced, point, &mut self.scratch.guards);
    }

    /// Writes a cause's own τ′ to `other_shift`, and tells whether it differs from `scratch.shift`.
    fn moves_otherwise(&mut self, cause: Cause) -> bool {
        let own = &mut self.scratch.other_shift;
        match cause {
            Cause::Timer(index) => own.copy_from_slice(&self.timers.timed[index].shift),
            Cause::Input(feed) => self.sources.shift(feed, own),
            Cause::Guard(guard) => {
                let (sign, rate) =
                    (self.lookout.watches[guard].sign, self.lookout.scanner.start[guard].rate);
                let slopes = &self.scratch.guards[guard * self.width + 1..];
                for (shift, &slope) in own.iter_mut().zip(slopes) {
                    *shift = if slope == 0.0 { 0.0 } else { -sign * slope / rate };
                }
            }
        }
        let blur = 100.0 * self.window();
        let pairs = self.scratch.other_shift.iter().zip(&self.scratch.shift);
        !pairs.zip(&self.sources.values).all(|((own, other), &value)| {
            (own - other).abs() <= 1e-6 * other.abs() + blur / size_of_parameter(value)
        })
    }

    /// Sets τ′ for the event that fires, and warns if events that tie with it move otherwise.
    fn take_shift(&mut self, cause: Cause, elapsed: f64, tally: &mut Tally) -> Result<()> {
        let time = self.time.rounded();
        self.scratch.shift.copy_from_slice(&self.shift);
        let differs = self.moves_otherwise(cause);
        let is_chained = elapsed <= self.time.grain();
        match cause {
            // The guard was at zero as the last event ended, so that event's τ′ is the only one.
            Cause::Guard(guard) if is_chained && self.sets_off_from_rest(guard) => {
                self.doubt_guard_at_rest(guard, tally);
            }
            Cause::Guard(guard) if !self.has_slope(guard) => {
                return Err(self.fail(Breakdown::NoSlope { event: self.name_of(cause) }));
            }
            _ => {
                if is_chained && differs && matches!(cause, Cause::Guard(_)) {
                    let subject = format!("`{}` is due as its mode begins", self.name_of(cause));
                    tally.warn(Warning::Tie { subject, time });
                }
                self.shift.copy_from_slice(&self.scratch.other_shift);
                if let Cause::Guard(guard) = cause {
                    self.doubt_flat_crossing(guard, elapsed, tally);
                }
            }
        }
        self.scratch.shift.copy_from_slice(&self.shift);
        for index in 1..self.scratch.causes.len() {
            let other = self.scratch.causes[index];
            if self.moves_otherwise(other) {
                let subject = format!("`{}` and `{}`", self.name_of(cause), self.name_of(other));
                tally.warn(Warning::Tie { subject, time });
            }
        }
        Ok(())
    }

    fn sets_off_from_rest(&self, guard: usize) -> bool {
        let scanner = &self.lookout.scanner;
        scanner.start[guard].rate * self.stepper.stride.size <= 1e-7 * scanner.scales[guard].swing
    }

    fn has_slope(&self, guard: usize) -> bool {
        let is_finite = self.scratch.other_shift.iter().all(|shift| shift.is_finite());
        is_finite && self.lookout.scanner.start[guard].rate > 0.0
    }

    /// Notes how far the states may be from the true event: by the root's rounding, and by the time
    /// that a tied guard still had to go.
    fn update_blur(&mut self, cause: Cause) {
        let mut span = ROUNDING * self.trust.last_step;
        if let Cause::Guard(guard) = cause {
            let reading = self.lookout.scanner.start[guard];
            span += 2.0 * (reading.value / reading.rate).abs().min(self.window());
        }
        for (row, blur) in self.lookout.blur.iter_mut().enumerate() {
            *blur = self.stepper.rates[row * self.width] * span;
        }
    }

    /// Adds `way` times fτ′ to the derivatives.
    fn move_with_event(&mut self, way: f64) {
        let Stepper { state, rates, .. } = &mut self.stepper;
        for first in (0..self.engine.inventory.rows()).map(|row| row * self.width) {
            let slopes = state[first + 1..].iter_mut().zip(&self.shift);
            for (slope, shift) in slopes.filter(|(_, shift)| **shift != 0.0) {
                let sum = *slope + way * rates[first] * shift;
                // Where the two cancel, as at a fixed level, leave no crumb to be divided later.
                *slope = if sum.abs() <= ROUNDING * slope.abs() { 0.0 } else { sum };
            }
        }
    }

    fn fire_guard(&mut self, guard: usize, is_progress: bool, tally: &mut Tally) -> Result<()> {
        let event = self.lookout.watches[guard].event;
        self.lookout.release(guard);
        if guard < self.timers.paced.len() {
            self.timers.remove_paced(guard);
        }
        self.fire(event, is_progress, tally)
    }

    fn fire(&mut self, event: E, is_progress: bool, tally: &mut Tally) -> Result<()> {
        self.extend_streak(event, is_progress)?;
        self.note(|_| name(&event), tally)?;
        self.jump(|mode| Call::Event(mode, event))?;
        // Landing has swapped the two.
        let (before, after) = (&self.scratch.after_jump, &self.stepper.state);
        self.lookout.note_reset(scene!(self), before, after);
        Ok(())
    }

    fn extend_streak(&mut self, event: E, is_progress: bool) -> Result<()> {
        let streak = &mut self.streak;
        if is_progress {
            *streak = Streak::default();
            return Ok(());
        }
        streak.length += 1;
        if let Some(last) = streak.last.replace(event).filter(|&last| last != event) {
            streak.other = Some((last, streak.length));
        }
        if streak.length <= LONGEST_STREAK + 10 * self.lookout.watches.len() {
            return Ok(());
        }
        let breakdown = match streak.other {
            Some((other, then)) if 2 * then > streak.length => {
                Breakdown::Chattering { first: name(&other), second: name(&event) }
            }
            _ => Breakdown::Zeno { event: name(&event) },
        };
        Err(self.fail(breakdown))
    }

    /// Switches every input that is due and moves alike, so that guards see no level in between.
    fn switch_inputs(&mut self, first: usize, is_progress: bool, tally: &mut Tally) -> Result<()> {
        let by = self.time.plus(self.time.grain());
        let mut next = Some(first);
        while let Some(feed) = next {
            self.sources.switch(feed)?;
            self.note(|walker| walker.name_of(Cause::Input(feed)), tally)?;
            next = (feed..self.sources.signals.len()).find(|&feed| {
                self.sources.is_due(feed, by) && !self.moves_otherwise(Cause::Input(feed))
            });
        }
        if is_progress {
            self.streak = Streak::default();
        }
        self.load_sources();
        self.jump(|mode| Call::InputChanged(mode))
    }

    /// Counts an event, and logs it if a log is kept.
    fn note(&mut self, name: impl FnOnce(&Self) -> String, tally: &mut Tally) -> Result<()> {
        let time = self.time.rounded();
        if self.log.is_some() {
            let entry = Entry { name: name(self), time, shift: self.shift.clone() };
            self.log.get_or_insert_default().push(entry);
        }
        tally.count(1, time)
    }

    fn name_of(&self, cause: Cause) -> String {
        match cause {
            Cause::Timer(index) => name(&self.timers.timed[index].event),
            Cause::Guard(guard) => name(&self.lookout.watches[guard].event),
            Cause::Input(feed) => self.engine.inventory.feeds[feed].key().into(),
        }
    }

    pub(super) fn jump(&mut self, call: impl FnOnce(&M) -> Call<M, E>) -> Result<()> {
        let point =
            Point { time: self.time.rounded(), shift: &self.shift, rows: &self.stepper.state };
        let (dice, orders) = (&mut self.sources.dice, &mut self.timers.orders);
        self.mode = self.evaluator.jump(
            &call(&self.mode),
            point,
            dice,
            orders,
            &mut self.scratch.after_jump,
        );
        self.land()
    }

    /// Takes up the states, the lumps and the timers' orders of the last jump. The states from before
    /// it are left in their place.
    pub(super) fn land(&mut self) -> Result<()> {
        if let Some(entry) = first_not_finite(&self.scratch.after_jump) {
            return Err(self.not_finite(entry, false));
        }
        if self.time.rounded() > self.late_jumps.from {
            self.note_moving_jump();
        }
        let first_metric = self.first_metric();
        let (states, lumps) = self.scratch.after_jump.split_at_mut(first_metric);
        self.stepper.state[..first_metric].swap_with_slice(states);
        self.totals.iter_mut().zip(&*lumps).for_each(|(total, lump)| *total += lump);
        let obeyed = self.timers.obey(self.time, &self.shift);
        obeyed.map_err(|BadLifetime { event, lifetime }| {
            self.fail(Breakdown::BadLifetime { event: name(&event), lifetime })
        })
    }

    /// Fires the guards that jumps leave past zero, and returns to derivatives at a fixed time.
    pub(super) fn settle(&mut self, tally: &mut Tally) -> Result<()> {
        while let Some(guard) = self.lookout.relist(scene!(self), &self.stepper.state) {
            self.fire_guard(guard, false, tally)?;
        }
        if let Some(guard) =
            self.lookout.scanner.start.iter().position(|reading| reading.value.is_nan())
        {
            return Err(self.undefined_guard(guard));
        }
        if self.shift.iter().any(|&shift| shift != 0.0) {
            self.update_rates();
            self.move_with_event(-1.0);
        }
        self.collect_metrics();
        if tally.is_recording() {
            self.plot_instant(tally);
        }
        self.refresh()
    }
}
