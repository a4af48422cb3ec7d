//! The derivative in one direction, which also shows the ties that matter.
//!
//! A marking cannot go below zero, so a place that is empty and yet has m′ ≠ 0 shows that the two
//! one-sided derivatives differ. With one parameter the probe is the whole gradient. With several
//! it follows an irregular mix of them, in which one's tie does not cancel another's.

use ipa_core::Warning;
use ipa_core::model::{Signal, SignalSlope, Slot, Start, Tally};

use super::Sweep;
use super::leaning::Leaning;
use crate::flow::{Change, Flow, Level, Observer, Place};
use crate::graph::Ends;
use crate::system::{System, same_instant};

/// A derivative this far below the largest so far is put down to rounding.
const ROUNDING: f64 = 1e-9;

/// Stands for the z′ of events that coincide and move apart. It differs from every other.
const CONTESTED: f64 = f64::INFINITY;

/// X′ of one transition.
#[derive(Clone, Copy, Default)]
struct Firing {
    since: f64,
    value: f64,
    slope: f64,
    area: f64,
}

impl Firing {
    #[inline]
    fn at(&self, time: f64) -> f64 {
        self.value + self.slope * (time - self.since)
    }

    #[inline]
    fn settle(&mut self, now: f64) {
        let value = self.at(now);
        self.area += 0.5 * (self.value + value) * (now - self.since);
        (self.value, self.since) = (value, now);
    }
}

#[derive(Clone, Copy)]
struct Mark {
    from: usize,
    /// m(0)′.
    initial: f64,
    /// z′ of the last event next to the place.
    shift: f64,
}

/// Why places are being brought up to date.
#[derive(Clone, Copy, PartialEq)]
enum Occasion {
    Switch,
    Emptying,
    /// The start or the end of an advance.
    Pause,
}

pub(crate) struct Probe<'a> {
    system: &'a System,
    direction: Vec<f64>,
    leaning: Leaning,
    firings: Vec<Firing>,
    marks: Vec<Mark>,
    level_slopes: Vec<f64>,
    /// X′ at the end of the last advance.
    reported: Vec<f64>,
    /// z′ of the present event.
    shift: f64,
    occasion: Occasion,
    /// Empty places at which the present switch coincides with another event.
    suspects: Vec<usize>,
    /// When a place last stopped binding.
    released: f64,
    /// The place and time of the first tie.
    tie: Option<(usize, f64)>,
    largest: f64,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(system: &'a System, start: &Start) -> Self {
        let direction: Vec<f64> = match start.values() {
            [_] => vec![1.0],
            values => values.iter().enumerate().map(mix).collect(),
        };
        let mark = |(place, marking): (usize, &Slot)| Mark {
            from: system.graph.ends(place).from,
            initial: marking.parameter().map_or(0.0, |parameter| direction[parameter]),
            shift: 0.0,
        };
        let transitions = system.rates.len();
        Self {
            system,
            firings: vec![Firing::default(); transitions],
            marks: system.markings.iter().enumerate().map(mark).collect(),
            level_slopes: vec![0.0; 2 * transitions],
            reported: vec![0.0; transitions],
            leaning: Leaning::new(system, start, direction.clone()),
            direction,
            shift: 0.0,
            occasion: Occasion::Pause,
            suspects: Vec::new(),
            released: f64::NEG_INFINITY,
            tie: None,
            largest: 0.0,
        }
    }

    pub(super) fn warn(&self, tally: &mut Tally) {
        if let Some((place, time)) = self.tie {
            let subject = self.system.describe_tie(place);
            tally.warn(Warning::Tie { subject, time });
        }
    }

    #[inline]
    fn project(&self, slopes: &[SignalSlope], part: impl Fn(&SignalSlope) -> f64) -> f64 {
        let terms = slopes.iter().map(|slope| self.direction[slope.parameter] * part(slope));
        terms.fold(0.0, |sum, term| sum + term)
    }

    /// m′.
    #[inline]
    fn marking_slope(&self, index: usize, place: &Place) -> f64 {
        let Ends { from, to } = place.ends;
        let input = self.firings[from].at(place.since);
        let output = self.firings[to].at(place.since);
        input + self.marks[index].initial - output
    }

    /// The place stays under suspicion for the rest of the instant, whatever events come next.
    fn suspect(&mut self, index: usize, time: f64) {
        self.marks[index].shift = CONTESTED;
        match self.occasion {
            Occasion::Switch => self.suspects.push(index),
            // Of places that empty together, one that does not bind will be seen to linger.
            Occasion::Emptying => {}
            Occasion::Pause => self.tie = Some((index, time)),
        }
    }

    /// Looks at an empty place that has been idle or draining, without binding.
    fn inspect(&mut self, index: usize, place: &Place) {
        let slope = self.marking_slope(index, place);
        // A place may run empty just as the switch comes, so long as the two move together.
        let size = self.largest + self.firings[place.ends.from].at(place.since).abs();
        if (slope + place.net_flow * self.shift).abs() <= ROUNDING * size {
            return;
        }
        if place.net_flow < 0.0 {
            self.suspect(index, place.since);
        } else {
            self.tie = Some((index, place.since));
        }
    }
}

/// A weight for a parameter, in its own units.
fn mix((parameter, value): (usize, &f64)) -> f64 {
    let irregular = 2.0 + ((parameter + 1) as f64).powi(2).sin();
    if *value == 0.0 { irregular } else { irregular * value.abs() }
}

impl Observer for Probe<'_> {
    #[inline]
    fn change(&mut self, change: Change) {
        let bound_to = change.bound_by.map(|place| {
            let mark = &self.marks[place];
            self.firings[mark.from].at(change.time) + mark.initial
        });
        let firing = &mut self.firings[change.transition];
        firing.settle(change.time);
        firing.value = bound_to.unwrap_or(firing.value + change.drop * self.shift);
        firing.slope = self.level_slopes[change.level.index()];
        let releases = change.was_bound_by.is_some() & (change.was_bound_by != change.bound_by);
        self.released = if releases { change.time } else { self.released };
        let size = firing.value.abs();
        self.largest = if size > self.largest { size } else { self.largest };
    }

    #[inline]
    fn emptying(&mut self, index: usize, place: &Place) {
        self.shift = self.marking_slope(index, place) / -place.net_flow;
        if self.marks[index].shift != CONTESTED {
            self.marks[index].shift = self.shift;
        }
        self.occasion = Occasion::Emptying;
    }

    fn barely_binds(&mut self, index: usize, time: f64, levels: [Level; 2]) {
        let [own, followed] = levels.map(|level| self.level_slopes[level.index()]);
        if own != followed {
            self.tie.get_or_insert((index, time));
        }
    }

    #[inline]
    fn touch(&mut self, index: usize, place: &Place, elapsed: f64) {
        if self.tie.is_some() {
            return;
        }
        let last_shift = std::mem::replace(&mut self.marks[index].shift, self.shift);
        let instant = same_instant(elapsed, place.since);
        let coincides = instant & (last_shift != self.shift);
        let lingers = !instant & !place.binding & (place.net_flow <= 0.0);
        if !(place.looks_empty() & (coincides | lingers)) {
            return;
        }
        if lingers {
            self.inspect(index, place);
        } else if (last_shift - self.shift).abs() > ROUNDING * self.shift.abs() {
            self.suspect(index, place.since);
        }
    }
}

impl Sweep for Probe<'_> {
    #[inline]
    fn piece_ends(&mut self, slopes: &[SignalSlope]) {
        self.shift = self.project(slopes, |slope| slope.end);
        self.occasion = Occasion::Switch;
    }

    fn pause(&mut self) {
        (self.shift, self.occasion) = (0.0, Occasion::Pause);
    }

    #[inline]
    fn piece_begins(
        &mut self,
        _time: f64,
        _transition: usize,
        level: Level,
        slopes: &[SignalSlope],
    ) {
        self.level_slopes[level.index()] = self.project(slopes, |slope| slope.level);
    }

    #[inline]
    fn lean(&mut self, signal: &Signal) -> f64 {
        self.leaning.of(signal)
    }

    /// The order of two events at an empty place does not matter if it ends up binding, and no
    /// place further on has stopped.
    #[inline]
    fn switched(&mut self, flow: &Flow) {
        while let Some(index) = self.suspects.pop() {
            let place = flow.place(index);
            let released = same_instant(place.since - self.released, place.since);
            if released || !place.binding && place.net_flow >= 0.0 {
                self.tie = Some((index, place.since));
            }
        }
    }

    fn report(&mut self, now: f64, length: f64, tally: &mut Tally) {
        self.warn(tally);
        self.firings.iter_mut().for_each(|firing| firing.settle(now));
        let system = self.system;
        let fired = |transition: usize| self.firings[transition].value - self.reported[transition];
        let area = |place: usize| {
            let Ends { from, to } = system.graph.ends(place);
            self.firings[from].area - self.firings[to].area + self.marks[place].initial * length
        };
        system.metrics(fired, area, |metric, total| tally.add_slope(metric, 0, total / length));
        for (firing, reported) in self.firings.iter_mut().zip(&mut self.reported) {
            (*reported, firing.area) = (firing.value, 0.0);
        }
    }
}
