//! One sample path under piecewise-constant rates: the signals drive the dynamics, and a sweep
//! follows them.

use ipa_core::model::{Path, Signal, Start, Tally};
use ipa_core::{Result, Warning};

use crate::flow::{Due, Flow, Rate};
use crate::sweep::Sweep;
use crate::system::{System, same_instant};

/// How many events pass between two looks at the study's limit.
const BATCH: u64 = 1024;

pub(crate) struct EventPath<'a, S> {
    system: &'a System,
    flow: Flow<'a>,
    signals: Vec<Signal>,
    sweep: S,
    time: f64,
    /// The parameters' values in the last advance.
    values: Option<Vec<f64>>,
    /// The initial marking that each place has been given so far.
    given: Vec<f64>,
    /// A transition whose switch moves, and came before the end of the advance only by rounding.
    last_moving: Option<usize>,
}

impl<'a, S: Sweep> EventPath<'a, S> {
    pub(crate) fn start(system: &'a System, start: &Start, sweep: S) -> Result<Box<dyn Path + 'a>>
    where
        S: 'a,
    {
        let signals = system.rates.iter().map(|rate| rate.start(start));
        Ok(Box::new(Self {
            system,
            flow: Flow::new(&system.graph),
            signals: signals.collect::<Result<_>>()?,
            sweep,
            time: 0.0,
            values: None,
            given: vec![0.0; system.markings.len()],
            last_moving: None,
        }))
    }

    /// Takes up new values. A marking that falls takes what fluid the place has, and the rest at
    /// the start of later advances.
    fn resume(&mut self, values: &[f64]) {
        let mut changed = self.values.as_deref() != Some(values);
        for (place, (marking, given)) in
            self.system.markings.iter().zip(&mut self.given).enumerate()
        {
            let owed = marking.value(values) - *given;
            let added = self.flow.add_fluid(place, owed);
            *given = if added == owed { marking.value(values) } else { *given + added };
            changed |= added != 0.0;
        }
        if !changed {
            return;
        }
        self.values = Some(values.to_vec());
        self.sweep.pause();
        for transition in 0..self.signals.len() {
            self.signals[transition].resume(self.time, values);
            self.begin_piece(transition, self.time);
        }
        self.flow.restart(self.time, &mut self.sweep);
    }

    #[inline]
    fn begin_piece(&mut self, transition: usize, now: f64) {
        let (signal, level) = (&self.signals[transition], self.flow.next_level(transition));
        self.sweep.piece_begins(now, transition, level, signal.slopes());
        let max_rate = Rate { value: signal.level(), lean: self.sweep.lean(signal) };
        self.flow.set_max_rate(transition, max_rate, signal.end(), moves(signal));
    }

    /// Handles up to `most` events before `until`, and says how many there were.
    fn run(&mut self, until: f64, most: u64) -> Result<u64> {
        for events in 0..most {
            let (now, due) = self.flow.next();
            if now >= until {
                return Ok(events);
            }
            self.time = now;
            match due {
                Due::Emptying { place } => self.flow.empty(place, now, &mut self.sweep),
                Due::Switch { transition } => {
                    if same_instant(until - now, until) && moves(&self.signals[transition]) {
                        self.last_moving = Some(transition);
                    }
                    self.sweep.piece_ends(self.signals[transition].slopes());
                    self.signals[transition].step()?;
                    self.begin_piece(transition, now);
                    self.flow.switch(transition, now, &mut self.sweep);
                    self.sweep.switched(&self.flow);
                }
            }
        }
        Ok(most)
    }

    fn record(&self, time: f64, tally: &mut Tally) {
        for place in self.system.plotted() {
            tally.record(&self.system.graph.places()[place], time, self.flow.marking(place, time));
        }
    }

    fn warn_of_switch_at(&mut self, until: f64, tally: &mut Tally) {
        let is_due = |signal: &Signal| same_instant(signal.end() - until, until) && moves(signal);
        let just_before = self.last_moving.take();
        if let Some(transition) = just_before.or_else(|| self.signals.iter().position(is_due)) {
            let event = format!("a switch of {}", self.system.graph.transitions()[transition]);
            tally.warn(Warning::EventAtHorizon { event, time: until });
        }
    }
}

/// Whether a parameter moves the end of the signal's piece.
#[inline]
fn moves(signal: &Signal) -> bool {
    signal.slopes().iter().any(|slope| slope.end != 0.0)
}

impl<S: Sweep> Path for EventPath<'_, S> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let length = until - self.time;
        self.resume(values);
        loop {
            let most = if tally.is_recording() {
                // Most events of a large net are far from the places that are plotted.
                if self.system.plotted().any(|place| self.flow.place(place).since == self.time) {
                    self.record(self.time, tally);
                }
                1
            } else {
                BATCH
            };
            let events = self.run(until, most)?;
            if events < most {
                tally.count(events, until)?;
                break;
            }
            tally.count(events, self.time)?;
        }
        self.time = until;
        if tally.is_recording() {
            self.record(until, tally);
        }

        self.sweep.pause();
        let totals = self.flow.collect(until, &mut self.sweep);
        let (fired, area) = (|t| totals.fired[t], |p| totals.areas[p]);
        self.system.metrics(fired, area, |metric, total| tally.set(metric, total / length));
        self.sweep.report(until, length, tally);
        self.warn_of_switch_at(until, tally);
        Ok(())
    }
}
