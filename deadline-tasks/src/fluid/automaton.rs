//! The model as a hybrid automaton, for smooth inputs.
//!
//! The service must be constant or a sine, whose future is known in closed form.

use std::f64::consts::TAU;

use ipa_core::{
    Result,
    automaton::{
        Automaton, Constant, Engine, Feed, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State,
    },
    model::{Binder, Input},
};
use sfm_queue::buffer::{Boundary, Buffer};

use super::ROUNDING;

#[derive(Clone, Debug)]
pub(super) struct FluidAutomaton {
    level: State,
    inflow: Feed,
    service: Feed,
    /// The service's mean, amplitude and period, if it is a sine.
    wave: Option<[Constant; 3]>,
    deadline: Feed,
    capacity: Option<Constant>,
    workload: Metric,
    loss: Metric,
    throughput: Metric,
    late: Metric,
    tardiness: Metric,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    held: Option<Boundary>,
    late: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Fills,
    Empties,
    LeavesBoundary,
    TurnsLate,
    TurnsTimely,
}

impl FluidAutomaton {
    /// `binder` is the one that bound the inputs.
    pub(super) fn engine(
        binder: Binder,
        buffer: &Buffer,
        deadline: &Input,
    ) -> Result<Engine<Self>> {
        let mut parts = Parts::with_binder(binder);
        let is_limited = buffer.capacity() != ipa_core::model::Slot::Fixed(f64::INFINITY);
        let automaton = Self {
            level: parts.state("level"),
            inflow: parts.input(buffer.inflow()),
            service: parts.input(buffer.service()),
            wave: buffer
                .service()
                .sine()
                .map(|sine| [sine.mean, sine.amplitude, sine.period].map(|slot| parts.slot(slot))),
            deadline: parts.input(deadline),
            capacity: is_limited.then(|| parts.slot(buffer.capacity())),
            workload: parts.average("workload"),
            loss: parts.average("loss"),
            throughput: parts.average("throughput"),
            late: parts.average("late"),
            tardiness: parts.average("tardiness"),
        };
        parts.build("deadline-fluid", automaton)
    }

    fn wave<S: Scalar>(&self, now: &Now<S>) -> Option<Wave<S>> {
        let [mean, amplitude, period] = self.wave?.map(|constant| now[constant]);
        let frequency = S::from(TAU) / period;
        Some(Wave { mean, amplitude, frequency, angle: frequency * now.time() })
    }

    /// How far the level is above what can be served within the deadline.
    fn excess<S: Scalar>(&self, now: &Now<S>) -> S {
        let deadline = now[self.deadline] * (1.0 + ROUNDING);
        now[self.level]
            - self.wave(now).map_or(now[self.service] * deadline, |wave| wave.served_in(deadline))
    }

    fn wait<S: Scalar>(&self, now: &Now<S>) -> S {
        self.wave(now)
            .map_or(now[self.level] / now[self.service], |wave| wave.time_to_serve(now[self.level]))
    }
}

impl Automaton for FluidAutomaton {
    type Mode = Mode;
    type Event = Event;

    fn start<S: Scalar>(&self, _: &Now<S>, _: &mut Jump<S, Event>) -> Mode {
        Mode { held: Some(Boundary::Empty), late: false }
    }

    fn flow<S: Scalar>(&self, mode: &Mode, now: &Now<S>, rate: &mut Rates<S>) {
        let net = now[self.inflow] - now[self.service];
        rate[self.workload] = now[self.level];
        rate[self.throughput] = now[self.service];
        match mode.held {
            None => rate[self.level] = net,
            Some(Boundary::Full) => rate[self.loss] = net,
            Some(Boundary::Empty) => rate[self.throughput] = now[self.inflow],
        }
        if mode.late {
            rate[self.late] = S::from(1.0);
            rate[self.tardiness] = self.wait(now) - now[self.deadline];
        }
    }

    fn guards<S: Scalar>(&self, mode: &Mode, now: &Now<S>, watch: &mut Guards<S, Event>) {
        let net = now[self.inflow] - now[self.service];
        match mode.held {
            Some(Boundary::Empty) => return watch.rising(Event::LeavesBoundary, net),
            Some(Boundary::Full) => watch.falling(Event::LeavesBoundary, net),
            None => {
                watch.falling(Event::Empties, now[self.level]);
                if let Some(capacity) = self.capacity {
                    watch.rising(Event::Fills, now[self.level] - now[capacity]);
                }
            }
        }
        if mode.late {
            watch.falling(Event::TurnsTimely, self.excess(now));
        } else {
            watch.rising(Event::TurnsLate, self.excess(now));
        }
    }

    fn jump<S: Scalar>(
        &self,
        mode: &Mode,
        event: Event,
        now: &Now<S>,
        next: &mut Jump<S, Event>,
    ) -> Mode {
        match event {
            Event::Fills => {
                let capacity = self.capacity.map_or(now[self.level], |capacity| now[capacity]);
                // Nothing, unless the capacity has just been lowered.
                next[self.loss] = now[self.level] - capacity;
                next[self.level] = capacity;
                Mode { held: Some(Boundary::Full), ..*mode }
            }
            Event::Empties => {
                next[self.level] = S::from(0.0);
                Mode { held: Some(Boundary::Empty), late: false }
            }
            Event::LeavesBoundary => Mode { held: None, ..*mode },
            Event::TurnsLate => Mode { late: true, ..*mode },
            Event::TurnsTimely => Mode { late: false, ..*mode },
        }
    }

    fn parameters_changed<S: Scalar>(
        &self,
        mode: &Mode,
        _: &Now<S>,
        _: &mut Jump<S, Event>,
    ) -> Mode {
        Mode { held: None, ..*mode }
    }
}

/// A service rate that is a sine, from the present on.
#[derive(Clone, Copy)]
struct Wave<S> {
    mean: S,
    amplitude: S,
    frequency: S,
    angle: S,
}

impl<S: Scalar> Wave<S> {
    fn rate_after(self, time: S) -> S {
        self.mean + self.amplitude * (self.angle + self.frequency * time).sin()
    }

    fn served_in(self, time: S) -> S {
        // A product of sines, since a difference of cosines loses short times to rounding.
        let half = self.frequency * time * 0.5;
        self.mean * time
            + self.amplitude / self.frequency * (self.angle + half).sin() * half.sin() * 2.0
    }

    fn time_to_serve(self, amount: S) -> S {
        let [mean, amplitude, frequency, angle] =
            [self.mean, self.amplitude, self.frequency, self.angle].map(S::value);
        let plain = Wave { mean, amplitude, frequency, angle };
        let time = plain.solve(amount.value());
        // One more step of Newton's method, now with derivatives, is the implicit function theorem.
        let rate = plain.rate_after(time).max(f64::EPSILON * mean);
        let miss = amount - self.served_in(S::from(time));
        (miss - miss.value()) / rate + time
    }
}

impl Wave<f64> {
    /// Newton's method, kept within a shrinking bracket.
    fn solve(self, amount: f64) -> f64 {
        let swing = 2.0 * self.amplitude.abs() / self.frequency;
        let (mut low, mut high) = ((amount - swing) / self.mean, (amount + swing) / self.mean);
        let mut time = amount / self.mean;
        for _ in 0..100 {
            let miss = amount - self.served_in(time);
            if miss > 0.0 {
                low = time
            } else {
                high = time
            }
            let newton = time + miss / self.rate_after(time);
            let next = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
            if (next - std::mem::replace(&mut time, next)).abs() <= 1e-14 * next.abs() {
                break;
            }
        }
        time
    }
}
