//! A path under a piecewise-constant input, from event to event in closed form.

use ipa_core::model::{Derivatives, Law, Path, Signal, Start, Tally};
use ipa_core::{Error, Failure, Result, Stream, Warning};

use crate::flight::{Flight, Shape, reach, time_to};
use crate::mode::{Event, Mode};
use crate::plant::Plant;
use crate::system::Inputs;
use crate::track::{Sums, Track, Transition};
use crate::{DelayError, Observation};

/// Times that agree to this share are the same time.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(crate) struct ClosedPath<'a> {
    inputs: &'a Inputs,
    values: Vec<f64>,
    plant: Plant<f64>,
    signal: Signal,
    delay: Law,
    stream: Stream,
    /// One for each parameter, or none.
    tracks: Vec<Track>,
    sums: Sums,
    mode: Mode,
    level: f64,
    /// What is left of the delay; infinite when none is running.
    remaining: f64,
    time: f64,
    /// What rounding has added to `time`, so that a periodic path stays in phase with its input.
    excess: f64,
}

/// The ceiling or floor that the level is heading for.
#[derive(Clone, Copy)]
struct Arrival {
    event: Event,
    after: f64,
    reach: f64,
}

const NEVER: Arrival = Arrival { event: Event::Reading, after: f64::INFINITY, reach: 0.0 };

/// Who hears of a path besides its tracks.
pub(crate) trait Listener {
    /// Events have happened up to `time`.
    fn count(&mut self, time: f64) -> Result<()>;

    fn event(&mut self, _observation: Observation) -> Result<()> {
        Ok(())
    }

    fn flight(&mut self, _time: f64, _flight: &Flight, _plant: &Plant<f64>, _input: f64) {}

    fn warn(&mut self, _warning: Warning) {}
}

impl<'a> ClosedPath<'a> {
    pub(crate) fn new(inputs: &'a Inputs, start: &Start) -> Result<Self> {
        let values = start.values();
        let tracked = if start.derivatives() == Derivatives::None { 0 } else { values.len() };
        let mut path = Self {
            inputs,
            values: values.to_vec(),
            plant: inputs.plant.map(|slot| slot.value(values)),
            signal: inputs.input.start(start)?,
            delay: inputs.delay.law(values),
            stream: start.stream("delay"),
            tracks: vec![Track::default(); tracked],
            sums: Sums::default(),
            mode: Mode::Growing,
            level: 0.0,
            remaining: f64::INFINITY,
            time: 0.0,
            excess: 0.0,
        };
        path.restart_tracks();
        Ok(path)
    }

    fn restart_tracks(&mut self) {
        for (parameter, track) in self.tracks.iter_mut().enumerate() {
            *track = Track {
                plant: self.inputs.plant.map(|slot| slot.slope(parameter)),
                ..Track::default()
            };
        }
        self.follow_input();
    }

    #[inline]
    fn follow_input(&mut self) {
        for slope in self.signal.slopes() {
            let track = &mut self.tracks[slope.parameter];
            (track.input, track.switch) = (slope.level, slope.end);
        }
    }

    /// Takes up new values. Events that they make overdue happen at once, at a time that is fixed.
    fn retune(&mut self, values: &[f64]) {
        self.values.copy_from_slice(values);
        self.plant = self.inputs.plant.map(|slot| slot.value(values));
        self.delay = self.inputs.delay.law(values);
        self.signal.restart(self.time, values);
        self.restart_tracks();
        loop {
            let gap = |event: &Event| self.level - self.plant.level_of(*event);
            let overdue = (self.mode.ceiling().filter(|event| gap(event) > 0.0))
                .or(self.mode.floor(self.inputs.hold_at_zero).filter(|event| gap(event) < 0.0))
                .or(self.is_released().then_some(Event::Released));
            let Some(event) = overdue else { return };
            self.enter(event);
        }
    }

    fn is_released(&self) -> bool {
        self.mode == Mode::Held && self.signal.level() >= 0.0
    }

    #[inline]
    fn drift(&self) -> f64 {
        self.plant.drift(self.mode, self.level, self.signal.level())
    }

    /// On zero with no input there is nothing to grow, and eᵃᵗ would overflow in a long wait.
    #[inline]
    fn growth(&self) -> f64 {
        let is_idle = self.signal.level() == 0.0
            && self.level == 0.0
            && self.tracks.iter().all(|track| track.level == 0.0 && track.input == 0.0);
        if is_idle { 0.0 } else { self.plant.growth_in(self.mode) }
    }

    #[inline]
    fn arrival(&self, drift: f64, growth: f64) -> Arrival {
        let ahead = if drift > 0.0 {
            self.mode.ceiling()
        } else {
            self.mode.floor(self.inputs.hold_at_zero)
        };
        let Some(event) = ahead.filter(|_| drift != 0.0) else { return NEVER };
        let (limit, input) = (self.plant.level_of(event), self.signal.level());
        // An equilibrium on the way, or on the limit itself, is never passed.
        let drift_there = self.plant.drift(self.mode, limit, input);
        if drift_there * drift.signum() <= ROUNDING * (growth * limit).abs() {
            return NEVER;
        }
        let reach = ((limit - self.level) / drift).max(0.0);
        Arrival { event, after: time_to(growth, reach), reach }
    }

    /// Runs to `until`. Of events at one instant the delay's end comes first, then the level's, then
    /// the input's switch; all come after the horizon.
    pub(crate) fn run(&mut self, until: f64, listener: &mut impl Listener) -> Result<()> {
        loop {
            let (drift, growth) = (self.drift(), self.growth());
            let arrival = self.arrival(drift, growth);
            let [to_switch, to_horizon] =
                [self.signal.end(), until].map(|time| time - self.time + self.excess);
            let waits = [to_horizon, self.remaining, arrival.after, to_switch];
            let first = waits
                .into_iter()
                .fold(to_horizon, |least, wait| if wait < least { wait } else { least });
            let is_due = waits.map(|wait| wait <= first + ROUNDING * (self.time + first));
            let (event, length) = match is_due {
                [true, ..] => (None, to_horizon),
                [_, true, ..] => (Some(Event::DelayEnds), self.remaining),
                [_, _, true, _] => (Some(arrival.event), arrival.after),
                _ => (Some(Event::Reading), to_switch),
            };
            let (length, arrives) = (length.max(0.0), is_due[2] && !is_due[0] && !is_due[1]);
            let end = if arrives { arrival.reach } else { reach(growth, length) };
            let flight = Flight {
                level: self.level,
                drift,
                growth,
                length,
                shape: Shape::new(growth, length, end),
            };
            listener.flight(self.time, &flight, &self.plant, self.signal.level());
            self.fly(&flight);
            if arrives {
                self.level = self.plant.level_of(arrival.event);
            }
            if is_due.iter().filter(|&&is_due| is_due).count() > 1 {
                self.warn_of_ties(is_due, arrival.event, until, listener);
            }
            if drift == 0.0 && length > 0.0 {
                self.warn_of_resting(listener);
            }
            let Some(event) = event else {
                (self.time, self.excess) = (until, 0.0);
                return listener.event(self.observation(Event::Reading));
            };
            self.fire(event, listener)?;
        }
    }

    #[inline]
    fn fly(&mut self, flight: &Flight) {
        let (target, length) = (self.plant.target, flight.length);
        let moments = flight.moments(target);
        self.sums.distance += moments[0];
        self.sums.squared_distance +=
            (target - flight.level) * moments[0] - flight.drift * moments[1];
        self.sums.unsafe_time += if self.mode.is_unsafe() { length } else { 0.0 };
        self.tracks.iter_mut().for_each(|track| track.fly(self.mode, flight, target, moments));
        self.level += flight.drift * flight.shape.end;
        self.remaining -= length;
        let (before, added) = (self.time, length - self.excess);
        self.time += added;
        self.excess = (self.time - before) - added;
    }

    #[inline]
    fn fire(&mut self, mut event: Event, listener: &mut impl Listener) -> Result<()> {
        let (from, drift_before) = (self.mode, self.drift());
        let is_switch = event == Event::Reading;
        if is_switch {
            (self.time, self.excess) = (self.signal.end().max(self.time), 0.0);
            self.signal.step()?;
            if self.is_released() {
                event = Event::Released;
            }
        }
        let to = from.after(event).unwrap_or(from);
        let drift_after = self.plant.drift(to, self.level, self.signal.level());
        let transition = Transition { event, from, to, drift_before, drift_after };
        self.tracks.iter_mut().for_each(|track| track.jump(&transition));
        self.enter(event);
        if is_switch {
            self.follow_input();
        }
        listener.event(self.observation(event))?;
        listener.count(self.time)
    }

    /// Changes the mode, and starts or cancels the delay.
    #[inline]
    fn enter(&mut self, event: Event) {
        self.mode = self.mode.after(event).unwrap_or(self.mode);
        if event == Event::Command {
            self.remaining = self.delay.draw(&mut self.stream);
            if !self.tracks.is_empty() {
                self.delay
                    .slopes(self.remaining, |parameter, slope| self.tracks[parameter].due += slope);
            }
        } else if !self.mode.is_waiting() {
            self.remaining = f64::INFINITY;
        }
    }

    #[inline]
    fn observation(&self, event: Event) -> Observation {
        Observation { time: self.time, event, level: self.level, input: self.signal.level() }
    }

    /// At zero with no input, a little more input lifts the level but a little less is held off.
    #[cold]
    fn warn_of_resting(&self, listener: &mut impl Listener) {
        let is_poised = self.inputs.hold_at_zero && self.mode == Mode::Growing && self.level == 0.0;
        if is_poised && self.tracks.iter().any(|track| track.input != 0.0) {
            listener.warn(Warning::Tie {
                subject: "the level rests on zero with no input".into(),
                time: self.time,
            });
        }
    }

    /// Warns where a parameter would part events that coincide.
    #[cold]
    fn warn_of_ties(
        &self,
        is_due: [bool; 4],
        arrival: Event,
        until: f64,
        listener: &mut impl Listener,
    ) {
        let events = [None, Some(Event::DelayEnds), Some(arrival), Some(Event::Reading)];
        let mut due =
            events.into_iter().zip(is_due).filter_map(|(event, is_due)| is_due.then_some(event));
        let Some(first) = due.next() else { return };
        let name =
            |event| if event == Event::Reading { "input".into() } else { format!("{event:?}") };
        for other in due.flatten() {
            let parts = |(track, value): (&Track, &f64)| {
                let [one, two] = [first, Some(other)]
                    .map(|event| event.map_or(0.0, |event| track.shift(event, self.drift())));
                let scale = if *value == 0.0 { 1.0 } else { value.abs() };
                (one - two).abs() > 1e-9 * (one.abs() + two.abs()) + ROUNDING * self.time / scale
            };
            if self.tracks.iter().zip(&self.values).any(parts) {
                listener.warn(match first {
                    None => Warning::EventAtHorizon { event: name(other), time: until },
                    Some(first) => Warning::Tie {
                        subject: format!("`{}` and `{}`", name(first), name(other)),
                        time: self.time,
                    },
                });
            }
        }
    }
}

impl Path for ClosedPath<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        if values != self.values {
            self.retune(values);
        }
        let length = until - self.time;
        self.run(until, tally)?;
        let sums = std::mem::take(&mut self.sums);
        if !sums.squared_distance.is_finite() && self.plant.growth > 0.0 {
            return Err(Error::run(until, Failure::model(DelayError::RunsAway)));
        }
        sums.averages(length)
            .into_iter()
            .enumerate()
            .for_each(|(metric, mean)| tally.set(metric, mean));
        for (parameter, track) in self.tracks.iter_mut().enumerate() {
            for (metric, slope) in
                std::mem::take(&mut track.sums).averages(length).into_iter().enumerate()
            {
                tally.add_slope(metric, parameter, slope);
            }
        }
        Ok(())
    }
}

impl Listener for Tally {
    #[inline]
    fn count(&mut self, time: f64) -> Result<()> {
        Tally::count(self, 1, time)
    }

    #[inline]
    fn flight(&mut self, time: f64, flight: &Flight, plant: &Plant<f64>, input: f64) {
        if self.is_recording() {
            plot(self, time, *flight, plant, input);
        }
    }

    fn warn(&mut self, warning: Warning) {
        Tally::warn(self, warning);
    }
}

#[cold]
fn plot(tally: &mut Tally, time: f64, flight: Flight, plant: &Plant<f64>, input: f64) {
    let pieces = (12.0 * (flight.growth * flight.length).abs()).ceil().clamp(1.0, 32.0);
    for piece in 0..=pieces as u32 {
        let offset = flight.length * f64::from(piece) / pieces;
        tally.record(
            "level",
            time + offset,
            flight.level + flight.drift * reach(flight.growth, offset),
        );
    }
    for (series, value) in
        [("input", input), ("threshold", plant.threshold), ("safety", plant.safety)]
    {
        tally.record(series, time, value);
        tally.record(series, time + flight.length, value);
    }
}
