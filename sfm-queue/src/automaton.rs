//! The buffer as a hybrid automaton, for rates that vary smoothly.
//!
//! Of the paper's five guards, three are here: the net flow changing sign, and the level reaching
//! either boundary. The other two are the timers of the rates' jumps, which the engine keeps for
//! any input.

use ipa_core::Result;
use ipa_core::automaton::{
    Automaton, Constant, Engine, Feed, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State,
};
use ipa_core::model::Binder;

use crate::buffer::{Buffer, METRICS};

#[derive(Debug, Clone)]
pub(crate) struct QueueAutomaton {
    level: State,
    inflow: Feed,
    service: Feed,
    capacity: Constant,
    workload: Metric,
    loss: Metric,
    throughput: Metric,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Empty,
    Between,
    Full,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Event {
    Empties,
    Fills,
    Leaves,
}

impl QueueAutomaton {
    /// The automaton of a `buffer` that `binder` has bound.
    pub(crate) fn engine(binder: Binder, buffer: &Buffer) -> Result<Engine<Self>> {
        let mut parts = Parts::with_binder(binder);
        let [workload, loss, throughput] = METRICS.map(|name| parts.average(name));
        let automaton = Self {
            level: parts.state("level"),
            inflow: parts.input(buffer.inflow()),
            service: parts.input(buffer.service()),
            capacity: parts.slot(buffer.capacity()),
            workload,
            loss,
            throughput,
        };
        parts.build("sfm-queue", automaton)
    }

    /// Any excess is lost: there is one if the capacity has just been lowered.
    fn fill<S: Scalar>(&self, now: &Now<S>, next: &mut Jump<S, Event>) -> Mode {
        next[self.loss] = now[self.level] - now[self.capacity];
        next[self.level] = now[self.capacity];
        Mode::Full
    }
}

impl Automaton for QueueAutomaton {
    type Mode = Mode;
    type Event = Event;

    fn start<S: Scalar>(&self, _: &Now<S>, _: &mut Jump<S, Event>) -> Mode {
        Mode::Empty
    }

    fn flow<S: Scalar>(&self, mode: &Mode, now: &Now<S>, rate: &mut Rates<S>) {
        let (inflow, service) = (now[self.inflow], now[self.service]);
        rate[self.workload] = now[self.level];
        rate[self.throughput] = if *mode == Mode::Empty { inflow } else { service };
        match mode {
            Mode::Empty => {}
            Mode::Between => rate[self.level] = inflow - service,
            Mode::Full => rate[self.loss] = inflow - service,
        }
    }

    fn guards<S: Scalar>(&self, mode: &Mode, now: &Now<S>, watch: &mut Guards<S, Event>) {
        let net = now[self.inflow] - now[self.service];
        match mode {
            Mode::Empty => watch.rising(Event::Leaves, net),
            Mode::Full => watch.falling(Event::Leaves, net),
            Mode::Between => {
                watch.falling(Event::Empties, now[self.level]);
                watch.rising(Event::Fills, now[self.level] - now[self.capacity]);
            }
        }
    }

    fn jump<S: Scalar>(
        &self,
        _: &Mode,
        event: Event,
        now: &Now<S>,
        next: &mut Jump<S, Event>,
    ) -> Mode {
        match event {
            Event::Leaves => Mode::Between,
            Event::Fills => self.fill(now, next),
            Event::Empties => {
                next[self.throughput] = now[self.level];
                next[self.level] = S::from(0.0);
                Mode::Empty
            }
        }
    }

    fn parameters_changed<S: Scalar>(
        &self,
        mode: &Mode,
        now: &Now<S>,
        next: &mut Jump<S, Event>,
    ) -> Mode {
        match mode {
            Mode::Empty => Mode::Empty,
            _ if now[self.level] >= now[self.capacity] => self.fill(now, next),
            _ => Mode::Between,
        }
    }
}
