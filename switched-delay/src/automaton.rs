//! The system as a hybrid automaton, for an input that varies smoothly.

use ipa_core::Result;
use ipa_core::automaton::{
    Automaton, Constant, Engine, Feed, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State,
    Variate,
};
use ipa_core::model::Binder;

use crate::mode::{Event, Mode};
use crate::plant::Plant;
use crate::system::Inputs;
use crate::track::METRICS;

#[derive(Debug, Clone)]
pub(crate) struct DelayAutomaton {
    level: State,
    plant: Plant<Constant>,
    input: Feed,
    delay: Variate,
    hold_at_zero: bool,
    metrics: [Metric; 3],
}

impl DelayAutomaton {
    /// The automaton of `inputs` that `binder` has bound.
    pub(crate) fn engine(binder: Binder, inputs: &Inputs) -> Result<Engine<Self>> {
        let mut parts = Parts::with_binder(binder);
        let automaton = Self {
            level: parts.state("level"),
            plant: inputs.plant.map(|slot| parts.slot(slot)),
            input: parts.input(&inputs.input),
            delay: parts.sampler("delay", &inputs.delay),
            hold_at_zero: inputs.hold_at_zero,
            metrics: METRICS.map(|name| parts.average(name)),
        };
        parts.build("switched-delay", automaton)
    }
}

impl Automaton for DelayAutomaton {
    type Mode = Mode;
    type Event = Event;

    fn start<S: Scalar>(&self, _: &Now<S>, _: &mut Jump<S, Event>) -> Mode {
        Mode::Growing
    }

    fn flow<S: Scalar>(&self, &mode: &Mode, now: &Now<S>, rate: &mut Rates<S>) {
        let plant = self.plant.map(|constant| now[constant]);
        let [distance, squared_distance, unsafe_time] = self.metrics;
        let gap = plant.target - now[self.level];
        rate[self.level] = plant.drift(mode, now[self.level], now[self.input]);
        rate[distance] = gap;
        rate[squared_distance] = gap * gap;
        rate[unsafe_time] = S::from(f64::from(mode.is_unsafe()));
    }

    fn guards<S: Scalar>(&self, &mode: &Mode, now: &Now<S>, watch: &mut Guards<S, Event>) {
        let plant = self.plant.map(|constant| now[constant]);
        if let Some(event) = mode.ceiling() {
            watch.rising(event, now[self.level] - plant.level_of(event));
        }
        if let Some(event) = mode.floor(self.hold_at_zero) {
            watch.falling(event, now[self.level] - plant.level_of(event));
        }
        if mode == Mode::Held {
            watch.rising(Event::Released, now[self.input]);
        }
    }

    fn jump<S: Scalar>(
        &self,
        &mode: &Mode,
        event: Event,
        _: &Now<S>,
        next: &mut Jump<S, Event>,
    ) -> Mode {
        match event {
            Event::Command => {
                let delay = next.draw(self.delay);
                next.start_timer(Event::DelayEnds, delay);
            }
            Event::FallsToSafety => next.cancel(Event::DelayEnds),
            Event::FallsToZero | Event::Held => {
                next.cancel(Event::DelayEnds);
                next[self.level] = S::from(0.0);
            }
            _ => {}
        }
        mode.after(event).unwrap_or(mode)
    }
}
