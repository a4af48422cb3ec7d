//! Calls an automaton's generic methods on the engine's flat vectors.
//!
//! The engine keeps one row for each state and metric: its value, then its derivative in each
//! parameter. A frame carries a fixed number of those derivatives through the user's code as dual
//! numbers, and more parameters take more frames.

use std::f64::consts::TAU;
use std::ops::Range;

use super::context::{Guards, Jump, Now, Rates};
use super::parts::Inventory;
use super::sources::{Dice, Sources, from_sparse};
use super::timers::{Orders, PacedTimer};
use super::{Automaton, Scalar};
use crate::Stream;
use crate::model::Slot;

/// A time and a state, with their derivatives.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point<'a> {
    pub(super) time: f64,
    /// The time's derivatives, or nothing if it is held fixed.
    pub(super) shift: &'a [f64],
    pub(super) rows: &'a [f64],
}

/// Why a jump is taken.
#[derive(Debug)]
pub(super) enum Call<'a, M, E> {
    Start,
    Event(&'a M, E),
    InputChanged(&'a M),
    ParametersChanged(&'a M),
}

#[derive(Debug, Clone, Copy)]
struct Wave<S> {
    feed: usize,
    mean: S,
    amplitude: S,
    frequency: S,
}

#[derive(Debug)]
pub(super) struct Frame<S, E> {
    pub(super) now: Now<S>,
    pub(super) guards: Guards<S, E>,
    rates: Rates<S>,
    waves: Vec<Wave<S>>,
    /// The parameters whose derivatives it carries.
    lanes: Range<usize>,
}

impl<S: Scalar, E: Copy> Frame<S, E> {
    pub(super) fn new(inventory: &Inventory, lanes: Range<usize>) -> Self {
        let zeros = |count: usize| vec![S::from(0.0); count];
        let now = Now {
            time: S::from(0.0),
            states: zeros(inventory.states.len()),
            constants: zeros(inventory.constants.len()),
            feeds: zeros(inventory.feeds.len()),
            phases: vec![0; inventory.feeds.len()],
        };
        let rates = Rates { states: now.states.clone(), metrics: zeros(inventory.metrics.len()) };
        Self { now, guards: Guards { list: Vec::new() }, rates, waves: Vec::new(), lanes }
    }

    /// Takes up the parameters' values and the inputs' present levels.
    pub(super) fn load(&mut self, inventory: &Inventory, sources: &Sources) {
        let lanes = || self.lanes.clone();
        let number = |slot: Slot| -> S {
            let seed = |add: &mut dyn FnMut(usize, f64)| {
                slot.parameter().into_iter().for_each(|p| add(p, 1.0))
            };
            from_sparse(slot.value(&sources.values), lanes(), seed)
        };
        for (constant, &slot) in self.now.constants.iter_mut().zip(&inventory.constants) {
            *constant = number(slot);
        }
        self.waves.clear();
        for (feed, (input, signal)) in inventory.feeds.iter().zip(&sources.signals).enumerate() {
            if let Some(signal) = signal {
                self.now.phases[feed] = signal.phase();
                self.now.feeds[feed] = from_sparse(signal.level(), lanes(), |add| {
                    signal.slopes().iter().for_each(|slope| add(slope.parameter, slope.level));
                });
            } else if let Some(sine) = input.sine() {
                let (mean, amplitude) = (number(sine.mean), number(sine.amplitude));
                let frequency = S::from(TAU) / number(sine.period);
                self.waves.push(Wave { feed, mean, amplitude, frequency });
            }
        }
    }

    #[inline]
    pub(super) fn set_time(&mut self, time: S) {
        self.now.time = time;
        for wave in &self.waves {
            self.now.feeds[wave.feed] = wave.mean + wave.amplitude * (wave.frequency * time).sin();
        }
    }

    /// Multiplies each smooth input by a factor of its own, until the time is next set.
    pub(super) fn scale_waves(&mut self, factor: impl Fn(usize) -> f64) {
        for (index, wave) in self.waves.iter().enumerate() {
            self.now.feeds[wave.feed] *= factor(index);
        }
    }

    /// Lists the guards at `now`: the paced timers' first, and then the mode's own.
    #[inline]
    pub(super) fn list_guards<A: Automaton<Event = E>>(
        &mut self,
        automaton: &A,
        mode: &A::Mode,
        paced: &[PacedTimer<E>],
    ) {
        self.guards.list.clear();
        for timer in paced {
            let due = S::pack(timer.due, &timer.slopes[self.lanes.clone()]);
            self.guards.rising(timer.event, self.now[timer.clock] - due);
        }
        automaton.guards(mode, &self.now, &mut self.guards);
    }

    #[inline]
    fn go_to(&mut self, point: Point, width: usize) {
        self.set_time(S::pack(point.time, point.shift.get(self.lanes.start..).unwrap_or_default()));
        for (row, state) in self.now.states.iter_mut().enumerate() {
            let row = &point.rows[row * width..][..width];
            *state = S::pack(row[0], &row[1 + self.lanes.start..]);
        }
    }

    /// Writes `rates`, which a jump also uses for its new states and its lumps.
    #[inline]
    fn store(&self, rows: &mut [f64], width: usize) {
        let mut store = |first: usize, scalars: &[S]| {
            for (row, &scalar) in scalars.iter().enumerate() {
                write(scalar, self.lanes.start, &mut rows[(first + row) * width..][..width]);
            }
        };
        store(0, &self.rates.states);
        store(self.rates.states.len(), &self.rates.metrics);
    }
}

#[inline]
fn write<S: Scalar>(scalar: S, first_lane: usize, row: &mut [f64]) {
    row[0] = scalar.value();
    scalar.unpack(&mut row[1 + first_lane..]);
}

/// An automaton's methods with every derivative, whatever scalar carries them.
pub(super) trait Evaluate<M, E>: Send {
    fn load(&mut self, inventory: &Inventory, sources: &Sources);

    fn flow(&mut self, mode: &M, time: f64, rows: &[f64], rates: &mut [f64]);

    /// Writes a row for each guard.
    fn guards(&mut self, mode: &M, paced: &[PacedTimer<E>], point: Point, rows: &mut Vec<f64>);

    /// Writes the new states and the lumps to `after`, and returns the new mode.
    fn jump(
        &mut self,
        call: &Call<M, E>,
        point: Point,
        dice: &mut [Dice],
        orders: &mut Orders<E>,
        after: &mut [f64],
    ) -> M;
}

/// Enough frames of one scalar type for all the parameters.
pub(super) struct Chunks<'a, A: Automaton, S> {
    automaton: &'a A,
    frames: Vec<Frame<S, A::Event>>,
    width: usize,
    /// The streams as a jump found them, so that each frame draws the same numbers.
    streams: Vec<Stream>,
}

impl<'a, A: Automaton, S: Scalar> Chunks<'a, A, S> {
    pub(super) fn new(automaton: &'a A, inventory: &Inventory, parameters: usize) -> Self {
        let frames = (0..parameters.max(1))
            .step_by(S::LANES.max(1))
            .map(|first| Frame::new(inventory, first..parameters.min(first + S::LANES)))
            .collect();
        Self { automaton, frames, width: 1 + parameters, streams: Vec::new() }
    }
}

impl<A: Automaton, S: Scalar> Evaluate<A::Mode, A::Event> for Chunks<'_, A, S> {
    fn load(&mut self, inventory: &Inventory, sources: &Sources) {
        self.frames.iter_mut().for_each(|frame| frame.load(inventory, sources));
    }

    fn flow(&mut self, mode: &A::Mode, time: f64, rows: &[f64], rates: &mut [f64]) {
        for frame in &mut self.frames {
            frame.go_to(Point { time, shift: &[], rows }, self.width);
            frame.rates.states.fill(S::from(0.0));
            frame.rates.metrics.fill(S::from(0.0));
            self.automaton.flow(mode, &frame.now, &mut frame.rates);
            frame.store(rates, self.width);
        }
    }

    fn guards(
        &mut self,
        mode: &A::Mode,
        paced: &[PacedTimer<A::Event>],
        point: Point,
        rows: &mut Vec<f64>,
    ) {
        for frame in &mut self.frames {
            frame.go_to(point, self.width);
            frame.list_guards(self.automaton, mode, paced);
            rows.resize(frame.guards.list.len() * self.width, 0.0);
            for (guard, row) in frame.guards.list.iter().zip(rows.chunks_exact_mut(self.width)) {
                write(guard.value, frame.lanes.start, row);
            }
        }
    }

    fn jump(
        &mut self,
        call: &Call<A::Mode, A::Event>,
        point: Point,
        dice: &mut [Dice],
        orders: &mut Orders<A::Event>,
        after: &mut [f64],
    ) -> A::Mode {
        self.streams.clear();
        self.streams.extend(dice.iter().map(|dice| dice.stream.clone()));
        let mut run = |frame: &mut Frame<S, A::Event>| {
            dice.iter_mut()
                .zip(&self.streams)
                .for_each(|(dice, stream)| dice.stream.clone_from(stream));
            orders.rewind();
            frame.go_to(point, self.width);
            let (now, Rates { states, metrics }) = (&frame.now, &mut frame.rates);
            states.copy_from_slice(&now.states);
            metrics.fill(S::from(0.0));
            let next = &mut Jump { states, metrics, dice, orders, lanes: frame.lanes.clone() };
            let mode = match *call {
                Call::Start => self.automaton.start(now, next),
                Call::Event(mode, event) => self.automaton.jump(mode, event, now, next),
                Call::InputChanged(mode) => self.automaton.input_changed(mode, now, next),
                Call::ParametersChanged(mode) => self.automaton.parameters_changed(mode, now, next),
            };
            frame.store(after, self.width);
            mode
        };
        let mode = run(&mut self.frames[0]);
        self.frames[1..].iter_mut().for_each(|frame| drop(run(frame)));
        mode
    }
}
