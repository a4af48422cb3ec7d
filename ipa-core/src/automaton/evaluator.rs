//! Calls an automaton's generic methods on the engine's flat vectors.
//!
//! The engine keeps one row for each state and metric: its value, then its derivative in each
//! parameter. A chunk carries a fixed number of those derivatives through the user's code as dual
//! numbers, and more parameters take more chunks. No chunk needs another's derivatives, so each
//! takes a whole step by itself.

use super::chunk::Chunk;
use super::context::Jump;
use super::curve::Curve;
use super::frame::Frame;
use super::parts::Inventory;
use super::sources::{Dice, Sources};
use super::stages::{Order, Stride};
use super::stepper::Stepper;
use super::timers::{Orders, PacedTimer};
use super::track::{Place, SPARE_STAGE};
use super::{Automaton, Scalar};
use crate::Stream;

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

/// An automaton's methods with every derivative, whatever scalar carries them.
pub(super) trait Evaluate<M, E>: Send {
    fn load(&mut self, inventory: &Inventory, sources: &Sources);

    fn flow(&mut self, mode: &M, time: f64, rows: &[f64], rates: &mut [f64]);

    /// Tries the stepper's stride from its state, and writes the outcome there.
    fn attempt(&mut self, mode: &M, time: f64, stepper: &mut Stepper);

    /// Writes the course of each state's value through the last attempt.
    fn curves(&self, stride: Stride, curves: &mut [Curve]);

    /// Writes the rows a `fraction` of the way through the last attempt.
    fn interpolate(&self, stride: Stride, fraction: f64, rows: &mut [f64]);

    /// The entry whose rate was the first not to be finite in the last attempt.
    fn first_undefined(&self, order: Order) -> usize;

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

/// Enough chunks of one scalar type for all the parameters.
pub(super) struct Chunks<'a, A: Automaton, S> {
    automaton: &'a A,
    chunks: Vec<Chunk<S, A::Event>>,
    /// The streams as a jump found them, so that each chunk draws the same numbers.
    streams: Vec<Stream>,
}

impl<'a, A: Automaton, S: Scalar> Chunks<'a, A, S> {
    pub(super) fn new(automaton: &'a A, inventory: &Inventory, parameters: usize) -> Self {
        let chunk = |first_lane| Chunk::new(inventory, parameters, first_lane);
        let chunks = (0..parameters.max(1)).step_by(S::LANES.max(1)).map(chunk).collect();
        Self { automaton, chunks, streams: Vec::new() }
    }
}

impl<A: Automaton, S: Scalar> Evaluate<A::Mode, A::Event> for Chunks<'_, A, S> {
    fn load(&mut self, inventory: &Inventory, sources: &Sources) {
        self.chunks.iter_mut().for_each(|chunk| chunk.frame.load(inventory, sources));
    }

    fn flow(&mut self, mode: &A::Mode, time: f64, rows: &[f64], rates: &mut [f64]) {
        for chunk in &mut self.chunks {
            chunk.go_to(Point { time, shift: &[], rows });
            chunk.rates.stage = SPARE_STAGE;
            self.automaton.flow(mode, &chunk.frame.now, &mut chunk.rates);
            chunk.take_rates(rates);
        }
    }

    fn attempt(&mut self, mode: &A::Mode, time: f64, stepper: &mut Stepper) {
        let automaton = self.automaton;
        for chunk in &mut self.chunks {
            chunk.attempt(&|now, rates| automaton.flow(mode, now, rates), time, stepper);
        }
    }

    fn curves(&self, stride: Stride, curves: &mut [Curve]) {
        self.chunks[0].curves(stride, curves);
    }

    fn interpolate(&self, stride: Stride, fraction: f64, rows: &mut [f64]) {
        let place = Place::new(stride, fraction);
        self.chunks.iter().for_each(|chunk| chunk.interpolate(&place, rows));
    }

    fn first_undefined(&self, order: Order) -> usize {
        let found = self.chunks.iter().filter_map(|chunk| chunk.first_undefined(order));
        found.min().map_or(0, |(_, entry)| entry)
    }

    fn guards(
        &mut self,
        mode: &A::Mode,
        paced: &[PacedTimer<A::Event>],
        point: Point,
        rows: &mut Vec<f64>,
    ) {
        for chunk in &mut self.chunks {
            chunk.go_to(point);
            chunk.frame.list_guards(self.automaton, mode, paced);
            let guards = &chunk.frame.guards.list;
            rows.resize(guards.len() * chunk.columns.width, 0.0);
            for (row, guard) in guards.iter().enumerate() {
                chunk.columns.write(rows, row, guard.value);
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
        let mut run = |chunk: &mut Chunk<S, A::Event>| {
            dice.iter_mut()
                .zip(&self.streams)
                .for_each(|(dice, stream)| dice.stream.clone_from(stream));
            orders.rewind();
            chunk.go_to(point);
            let Frame { now, lanes, .. } = &chunk.frame;
            let (states, metrics) = chunk.landing.split_at_mut(now.states.len());
            metrics.fill(S::from(0.0));
            states.copy_from_slice(&now.states);
            let next = &mut Jump { states, metrics, dice, orders, lanes: lanes.clone() };
            let mode = match *call {
                Call::Start => self.automaton.start(now, next),
                Call::Event(mode, event) => self.automaton.jump(mode, event, now, next),
                Call::InputChanged(mode) => self.automaton.input_changed(mode, now, next),
                Call::ParametersChanged(mode) => self.automaton.parameters_changed(mode, now, next),
            };
            for (row, &scalar) in chunk.landing.iter().enumerate() {
                chunk.columns.write(after, row, scalar);
            }
            mode
        };
        let mode = run(&mut self.chunks[0]);
        self.chunks[1..].iter_mut().for_each(|chunk| drop(run(chunk)));
        mode
    }
}
