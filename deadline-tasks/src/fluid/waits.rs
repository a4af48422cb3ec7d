//! The costs of waiting, and their derivatives, along the spans of a buffer.
//!
//! Between switches the wait moves in a straight line, and so does its derivative
//! ω′ = (x′ − B′) / β(t + ω), where B′ is that of the service from t to t + ω. The costs' rates jump
//! only where the deadline switches and where the wait leaps a stop in the service.

use ipa_core::{Result, Warning, model::Tally};
use sfm_queue::buffer::{Boundary, Span, SpanSlope};

use super::{
    LATE, ROUNDING, TARDINESS,
    deadline::Deadline,
    front::Front,
    lateness::{Lateness, Ramp, both},
    leg::Leg,
};

/// Integrals of the two costs of waiting, their rates, or derivatives of either.
#[derive(Clone, Copy, Debug, Default)]
struct Costs {
    late: f64,
    tardiness: f64,
}

impl Costs {
    /// Adds what a jump in the rates gives when its time moves by `shift`.
    fn add_jump(&mut self, before: Self, after: Self, shift: f64) {
        self.late += (before.late - after.late) * shift;
        self.tardiness += (before.tardiness - after.tardiness) * shift;
    }
}

/// What holds throughout an advance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    /// How many parameters derivatives are wanted in: all or none.
    pub(super) parameters: usize,
    /// Whether no parameter stands in a process, so that ω′ is constant between switches.
    pub(super) only_capacity: bool,
    /// No level below this waits as long as any deadline.
    pub(super) harmless: f64,
    /// The error in a wait that is a difference of times.
    pub(super) clock_rounding: f64,
    pub(super) recording: bool,
}

/// Adds up the costs of waiting over one advance.
#[derive(Debug)]
pub(super) struct Waits<'a> {
    setting: Setting,
    front: Front,
    /// Whether the front has caught up with the fluid that was there at the start.
    is_located: bool,
    deadline: &'a mut Deadline,
    sums: Costs,
    slopes: Vec<Costs>,
}

impl<'a> Waits<'a> {
    pub(super) fn new(setting: Setting, front: Front, deadline: &'a mut Deadline) -> Self {
        let slopes = vec![Costs::default(); setting.parameters];
        Self { setting, front, is_located: false, deadline, sums: Costs::default(), slopes }
    }

    /// Reports the averages over an advance of this length.
    pub(super) fn report(self, length: f64, tally: &mut Tally) {
        tally.set(LATE, self.sums.late / length);
        tally.set(TARDINESS, self.sums.tardiness / length);
        for (parameter, slope) in self.slopes.iter().enumerate() {
            tally.add_slope(LATE, parameter, slope.late / length);
            tally.add_slope(TARDINESS, parameter, slope.tardiness / length);
        }
    }

    #[inline]
    pub(super) fn follow(&mut self, span: &Span, tally: &mut Tally) -> Result<()> {
        if span.start_level() < self.setting.harmless && span.end_level() < self.setting.harmless {
            return Ok(());
        }
        self.follow_closely(span, tally)
    }

    fn follow_closely(&mut self, span: &Span, tally: &mut Tally) -> Result<()> {
        self.deadline.pass(span.start(), tally)?;
        self.front.enter(span)?;
        let moving = Leg { span, held: None, from: 0.0, to: span.moving() };
        if !std::mem::replace(&mut self.is_located, true) {
            while span.start_level() > self.front.room() + moving.slack(&self.front) {
                self.front.step(tally)?;
            }
        }
        if moving.to > 0.0 {
            self.follow_leg(moving, tally)?;
        }
        if let held @ Some(boundary) = span.boundary()
            && (boundary == Boundary::Full || self.setting.recording)
        {
            self.follow_leg(
                Leg { span, held, from: span.moving(), to: span.end() - span.start() },
                tally,
            )?;
        }
        self.front.leave(span);
        Ok(())
    }

    /// Cuts a leg where the deadline switches, and where the front does.
    #[inline(always)]
    fn follow_leg(&mut self, leg: Leg, tally: &mut Tally) -> Result<()> {
        let (mut from, last_demand) = (leg.from, leg.demand(leg.to));
        loop {
            let excess = last_demand - self.front.room();
            let overruns = excess > 0.0 && leg.admitted() > 0.0 && excess > leg.slack(&self.front);
            let overrun =
                if overruns { (leg.to - excess / leg.admitted()).max(from) } else { leg.to };
            let switch = self.deadline.end() - leg.span.start();
            let to = if switch < overrun { switch.max(from) } else { overrun };
            let wait = self.integrate(&leg, [from, to], tally);
            if switch < overrun {
                self.switch_deadline(wait, leg.span.start() + to, tally)?;
            } else if overruns {
                self.move_front(&leg, to, wait, tally)?;
            } else {
                return Ok(());
            }
            from = to;
        }
    }

    #[inline]
    fn wait(&self, leg: &Leg, offset: f64) -> f64 {
        self.front.wait(offset, leg.level(offset), leg.demand(offset))
    }

    /// The longest wait that is on time.
    #[inline]
    fn threshold(&self, deadline: f64) -> f64 {
        deadline * (1.0 + ROUNDING) + self.setting.clock_rounding
    }

    /// The rates of the two costs.
    fn costs(&self, wait: f64, time: f64) -> Costs {
        let deadline = self.deadline.at(time);
        Costs {
            late: f64::from(wait > self.threshold(deadline)),
            tardiness: (wait - deadline).max(0.0),
        }
    }

    fn switch_deadline(&mut self, wait: f64, time: f64, tally: &mut Tally) -> Result<()> {
        let before = self.costs(wait, time);
        self.deadline.step(tally)?;
        if wait > 0.0 && is_level(wait, self.deadline.at(time)) && !self.slopes.is_empty() {
            warn_of_tie(JUST_ON_TIME, time, tally);
        }
        for &(parameter, shift) in self.deadline.last_shifts() {
            let after = self.costs(wait, time);
            self.slopes[parameter].add_jump(before, after, shift);
        }
        Ok(())
    }

    /// Steps the front. Across a stop in the service the wait jumps, at a time that moves.
    fn move_front(&mut self, leg: &Leg, offset: f64, wait: f64, tally: &mut Tally) -> Result<()> {
        if self.front.step(tally)? {
            let [before, after] = [wait, self.wait(leg, offset)]
                .map(|wait| self.costs(wait, leg.span.start() + offset));
            let starts_leg = (offset - leg.from) * leg.admitted() <= leg.slack(&self.front);
            for slope in leg.span.slopes() {
                let lead =
                    self.front.slope(slope.parameter).before - leg.demand_slope(&slope, offset);
                self.slopes[slope.parameter].add_jump(before, after, lead / leg.admitted());
                if starts_leg && lead != 0.0 && after.tardiness > before.tardiness {
                    warn_of_tie(LEAP_AT_SWITCH, leg.span.start() + offset, tally);
                }
            }
        }
        Ok(())
    }

    /// Adds the costs between two offsets where nothing switches, and gives the wait at the second.
    #[inline(always)]
    fn integrate(&mut self, leg: &Leg, offsets: [f64; 2], tally: &mut Tally) -> f64 {
        let (length, times) =
            (offsets[1] - offsets[0], both(offsets, |offset| leg.span.start() + offset));
        let waits = both(offsets, |offset| self.wait(leg, offset));
        let deadlines = both(times, |time| self.deadline.at(time));
        let lateness =
            Ramp { length, ends: both([0, 1], |end| waits[end] - self.threshold(deadlines[end])) }
                .above_zero();
        self.sums.late += lateness.late.total();
        self.sums.tardiness += lateness.late.apply(both([0, 1], |end| waits[end] - deadlines[end]));
        if !self.slopes.is_empty() && length > 0.0 && self.front.rate() > 0.0 {
            self.differentiate(leg, offsets, Ramp { length, ends: waits }, lateness);
            if is_level(waits[1], deadlines[1])
                && (waits[1] > 0.0 || leg.held == Some(Boundary::Full))
            {
                warn_of_tie(JUST_ON_TIME, times[1], tally);
            }
        }
        if self.setting.recording {
            record(times, both(offsets, |offset| leg.level(offset)), waits, deadlines, tally);
        }
        waits[1]
    }

    #[inline(always)]
    fn differentiate(&mut self, leg: &Leg, offsets: [f64; 2], wait: Ramp, lateness: Lateness) {
        let expected = match self.deadline.law() {
            None if lateness.late.total() == 0.0 && lateness.crossing.total() == 0.0 => return,
            None => None,
            Some(law) => {
                // Until the buffer has been full, the capacity moves nothing.
                let is_still = |slope: SpanSlope| leg.demand_slope(&slope, 0.0) == 0.0;
                if self.setting.only_capacity && leg.span.slopes().all(is_still) {
                    return;
                }
                wait.expected_crossing(law, self.setting.only_capacity)
            }
        };
        let (late, crossing) = (lateness.late, expected.unwrap_or(lateness.crossing));
        let pace = self.front.rate().recip();
        let depths = both([0, 1], |end| offsets[end] + wait.ends[end] - self.front.lead());
        for slope in leg.span.slopes() {
            let front = self.front.slope(slope.parameter);
            let wait_slopes = both([0, 1], |end| {
                let served = front.before + front.rate * depths[end];
                front.start + (leg.demand_slope(&slope, offsets[end]) - served) * pace
            });
            let sums = &mut self.slopes[slope.parameter];
            sums.late += crossing.apply(wait_slopes);
            sums.tardiness += late.apply(wait_slopes);
        }
        let times = both(offsets, |offset| leg.span.start() + offset);
        self.deadline.slopes(times, wait.ends, |slope| {
            let sums = &mut self.slopes[slope.parameter];
            sums.late -= crossing.apply(slope.at_crossing);
            sums.tardiness -= late.apply(slope.ends);
        });
    }
}

/// Whether a wait equals its deadline but for rounding.
#[inline]
fn is_level(wait: f64, deadline: f64) -> bool {
    (wait - deadline).abs() <= ROUNDING * deadline
}

const JUST_ON_TIME: &str = "the wait just reaches the deadline, and counts as on time";
const LEAP_AT_SWITCH: &str = "the wait leaps a stop in the service just as a rate changes";

#[cold]
fn warn_of_tie(subject: &str, time: f64, tally: &mut Tally) {
    tally.warn(Warning::Tie { subject: subject.into(), time });
}

#[cold]
fn record(
    times: [f64; 2],
    levels: [f64; 2],
    waits: [f64; 2],
    deadlines: [f64; 2],
    tally: &mut Tally,
) {
    for (series, values) in [("level", levels), ("wait", waits), ("deadline", deadlines)] {
        tally.record(series, times[0], values[0]);
        tally.record(series, times[1], values[1]);
    }
}
