//! Finds the first guard to pass zero within a step.
//!
//! A step that suits the flow can be far too long for a guard, which may cross zero and come back
//! between the step's ends. So the step is halved until, on each piece, a polynomial through the
//! guard's values and slopes shows that it stays below zero or moves one way only.

use super::control::larger;
use super::hull::Hull;
use super::lookout::ROUNDING;
use super::root::{Bracket, Probe};

/// A guard's value and its rate of change in time, signed so that it fires above zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    pub(super) value: f64,
    pub(super) rate: f64,
}

/// The guards along one step.
pub(super) trait Course {
    fn read(&mut self, fraction: f64, readings: &mut [Reading]);
    fn value(&mut self, fraction: f64, guard: usize) -> f64;
}

/// What is known of one guard's scale.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scale {
    /// Values within this of zero cannot be told from zero.
    pub(super) noise: f64,
    /// The farthest from zero that it has been.
    pub(super) reach: f64,
    /// The same, since the last event.
    pub(super) excursion: f64,
    /// How far from zero it was at the end of the last step scanned.
    pub(super) swing: f64,
    /// Whether, since the last event, it has been farther from zero than its error.
    pub(super) has_been_clear: bool,
}

impl Scale {
    fn note(&mut self, value: f64) {
        self.excursion = larger(self.excursion, -value);
        self.reach = larger(self.reach, -value);
    }
}

/// The step to be scanned.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) size: f64,
    pub(super) tolerance: f64,
    /// The relative error that the state may have gathered.
    pub(super) doubt: f64,
    /// Whether it begins at an event.
    pub(super) is_first: bool,
    /// Whether to ask for a shorter step where that may settle a doubt.
    pub(super) may_retry: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Finding {
    Clear,
    /// The bracket is in fractions of the step.
    Root {
        guard: usize,
        bracket: Bracket,
    },
    /// The guard passes zero in one leap.
    Leap {
        guard: usize,
        bracket: Bracket,
    },
    /// The guard varies too fast for a step this long.
    Unresolved {
        guard: usize,
    },
}

/// No steep guard moves by this share of its range between neighbouring times.
const LEAP_SHARE: f64 = 1e-3;
const MOST_SAMPLES: usize = 1000;
const NARROWEST: f64 = 4.0 * f64::EPSILON;
/// Down to pieces this narrow, a guard's shape is resolved even far from zero, to find spikes.
const SHAPE_WIDTH: f64 = 1.0 / 4096.0;

#[derive(Debug, Default)]
pub(super) struct Scanner {
    pub(super) scales: Vec<Scale>,
    /// The readings where the step begins. A clear scan leaves those of its end here.
    pub(super) start: Vec<Reading>,
    /// A guard that only touched zero in the last scan, and the fraction at which it did.
    pub(super) grazed: Option<(usize, f64)>,
    /// How far above zero each guard must get to count.
    slack: Vec<f64>,
    left: Vec<Reading>,
    /// The right ends of the pieces still to be examined, nearest last, and their readings.
    ends: Vec<f64>,
    readings: Vec<Reading>,
}

impl Scanner {
    pub(super) fn scan(&mut self, course: &mut impl Course, step: Step) -> Finding {
        let count = self.start.len();
        self.grazed = None;
        if count == 0 {
            return Finding::Clear;
        }
        self.begin(course, step);
        let (mut from, mut samples) = (0.0, 0);
        while let Some(&to) = self.ends.last() {
            self.push(course, 0.5 * (from + to));
            samples += 1;
            let doubtful = (0..count).find(|&guard| !self.settles(guard, from, to, step));
            if let Some(guard) = doubtful.filter(|_| to - from > NARROWEST) {
                if samples > MOST_SAMPLES {
                    return Finding::Unresolved { guard };
                }
                continue;
            }
            self.pop();
            if let Some(found) = self.first_root(course, from, to, step) {
                return found;
            }
            self.left.copy_from_slice(&self.readings[self.readings.len() - count..]);
            self.pop();
            from = to;
        }
        std::mem::swap(&mut self.start, &mut self.left);
        Finding::Clear
    }

    /// Whether a guard was at zero at both ends of a clear scan, and would be after another `step`.
    pub(super) fn has_rested(&self, guard: usize, step: f64) -> bool {
        let (end, noise) = (self.start[guard], self.scales[guard].noise);
        [end.value, end.rate * step, self.left[guard].value].iter().all(|part| part.abs() <= noise)
    }

    fn begin(&mut self, course: &mut impl Course, step: Step) {
        self.ends.clear();
        self.readings.clear();
        self.left.clone_from(&self.start);
        self.push(course, 1.0);
        self.slack.clear();
        for ((start, end), scale) in self.start.iter().zip(&self.readings).zip(&mut self.scales) {
            scale.note(start.value);
            // A guard that starts on zero may dip across by the error of the dense output.
            scale.swing = if end.value.is_finite() { end.value.abs() } else { 0.0 };
            let dip = step.tolerance * scale.swing;
            let on_zero = start.value >= -scale.noise;
            self.slack.push(if on_zero { larger(scale.noise, start.value) + dip } else { 0.0 });
        }
    }

    fn push(&mut self, course: &mut impl Course, fraction: f64) {
        let first = self.readings.len();
        self.ends.push(fraction);
        self.readings.resize(first + self.start.len(), Reading::default());
        course.read(fraction, &mut self.readings[first..]);
    }

    fn pop(&mut self) {
        self.ends.pop();
        self.readings.truncate(self.readings.len() - self.start.len());
    }

    /// Whether the ends of the piece tell if the guard fires in it.
    fn settles(&mut self, guard: usize, from: f64, to: f64, step: Step) -> bool {
        let count = self.start.len();
        let last = self.readings.len() - count + guard;
        let (left, middle, right) =
            (self.left[guard], self.readings[last], self.readings[last - count]);
        let scale = &mut self.scales[guard];
        scale.note(middle.value);
        if [left, middle, right].iter().all(|reading| reading.value == f64::NEG_INFINITY) {
            return true;
        }
        let Some(hull) = Hull::new(left, middle, right, (to - from) * step.size) else {
            return false;
        };
        if hull.is_monotone {
            return true;
        }
        let blur = scale.noise + 1e-12 * hull.top.abs();
        if hull.margin > 0.5 * hull.height + blur && to - from > SHAPE_WIDTH {
            return false;
        }
        let band = scale.noise + step.doubt * scale.reach;
        // A guard that only sets off from zero, as when a hold is released, does not graze it.
        scale.has_been_clear |= left.value < -band;
        let has_come_back = scale.has_been_clear || middle.value < -band && from > 0.0;
        let turns = left.rate >= 0.0 && right.rate < 0.0 && has_come_back;
        if turns && hull.top > -band {
            if middle.value <= -band || hull.top - middle.value > band {
                return hull.height <= scale.noise;
            }
            if middle.value <= band {
                self.grazed = Some((guard, 0.5 * (from + to)));
            }
        }
        hull.top <= self.slack[guard] || hull.height <= scale.noise
    }

    fn first_root(
        &mut self,
        course: &mut impl Course,
        from: f64,
        to: f64,
        step: Step,
    ) -> Option<Finding> {
        let rights = self.readings.len() - self.start.len();
        let mut first: Option<(usize, Bracket)> = None;
        for guard in 0..self.start.len() {
            let value = self.readings[rights + guard].value;
            if value <= self.slack[guard] {
                continue;
            }
            let mut bracket = self.locate(course, guard, from, Probe { at: to, value }, step.size);
            if self.only_seems_to_dip(course, guard, bracket.before.at, step) {
                // A true dip shows in a shorter step, where one of the dense output shrinks with it.
                if step.may_retry {
                    return Some(Finding::Unresolved { guard });
                }
                bracket.before = Probe { at: 0.0, value: 0.0 };
            }
            if first.is_none_or(|(_, earliest)| bracket.before.at < earliest.before.at) {
                first = Some((guard, bracket));
            }
        }
        let (guard, bracket) = first?;
        self.grazed = self.grazed.filter(|&(_, fraction)| fraction <= bracket.after.at);
        if self.barely_crosses(course, guard, bracket.before.at, to - from, step) {
            self.grazed = Some((guard, bracket.before.at));
        }
        let Scale { noise, reach, .. } = self.scales[guard];
        let right = self.readings[rights + guard].value;
        let gap = bracket.after.value - bracket.before.value;
        if bracket.before.at > 0.0 && gap > LEAP_SHARE * larger(reach, right) + 100.0 * noise {
            return Some(Finding::Leap { guard, bracket });
        }
        Some(Finding::Root { guard, bracket })
    }

    fn locate(
        &mut self,
        course: &mut impl Course,
        guard: usize,
        from: f64,
        end: Probe,
        size: f64,
    ) -> Bracket {
        let (start, scale) = (self.start[guard], &mut self.scales[guard]);
        let level = start.value.max(0.0);
        let mut after = Probe { at: end.at, value: end.value - level };
        let mut before = Probe { at: from, value: self.left[guard].value - level };
        while before.value > 0.0 && before.at > NARROWEST {
            let at = 0.25 * before.at;
            (before, after) = (Probe { at, value: course.value(at, guard) - level }, before);
        }
        scale.note(before.value);
        let leaves_at_once = before.at == 0.0 && start.value >= -scale.noise && start.rate > 0.0;
        if leaves_at_once || before.value > 0.0 {
            return Bracket { before: Probe { at: 0.0, value: 0.0 }, after };
        }
        let rates =
            [self.left[guard], self.readings[self.readings.len() - self.start.len() + guard]];
        let bracket = Bracket { before, after };
        let guess = bracket.guess(rates.map(|reading| reading.rate * size));
        bracket.narrow(guess, |at| course.value(at, guard) - level)
    }

    /// Whether a guard that an event left at rest on zero has gone no farther below it, before this
    /// `root`, than the dense output may err.
    fn only_seems_to_dip(
        &self,
        course: &mut impl Course,
        guard: usize,
        root: f64,
        step: Step,
    ) -> bool {
        let (start, scale) = (self.start[guard], self.scales[guard]);
        let is_at_rest =
            start.value >= -scale.noise && -start.rate * step.size <= ROUNDING * scale.swing;
        let unclear = -step.tolerance * scale.swing..0.0;
        step.is_first
            && is_at_rest
            && unclear.contains(&(course.value(0.5 * root, guard) - start.value))
    }

    /// Whether the guard is slowing so fast at its root that it gets no farther than its error.
    fn barely_crosses(
        &self,
        course: &mut impl Course,
        guard: usize,
        root: f64,
        width: f64,
        step: Step,
    ) -> bool {
        let scale = self.scales[guard];
        let band = scale.noise + step.doubt * scale.reach;
        let (left, right) =
            (self.left[guard], self.readings[self.readings.len() - self.start.len() + guard]);
        let slowing = (left.rate - right.rate) / (width * step.size);
        let peak = right.value + 0.5 * right.rate * (right.rate / slowing);
        root > 0.0 && slowing > 0.0 && peak < band && course.value(root + 0.1, guard) < band
    }
}
