//! The same system as a core automaton, which must follow the same paths.

use approx::assert_relative_eq;
use event_switching::{Event, Method, Process, Side};
use ipa_core::automaton::{
    Automaton, Constant, Engine, Feed, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State,
};
use ipa_core::model::Domain;

use crate::fixtures::*;

const LOW_PUSHES: [&str; 3] = ["ql", "ql", "qh"];
const HIGH_PUSHES: [&str; 3] = ["qh", "gentle", "qh"];

struct Controller {
    limit: Constant,
    stop: Constant,
    pushes: [Constant; 3],
    energy: Metric,
}

struct Integrator {
    x: State,
    drift: Feed,
    low: Controller,
    high: Controller,
    state: Metric,
    state_energy: Metric,
    control_energy: Metric,
}

impl Automaton for Integrator {
    type Mode = Option<Side>;
    type Event = Event;

    fn start<S: Scalar>(&self, now: &Now<S>, next: &mut Jump<S, Event>) -> Option<Side> {
        next[self.x] = (now[self.low.stop] + now[self.high.stop]) * 0.5;
        None
    }

    fn flow<S: Scalar>(&self, mode: &Option<Side>, now: &Now<S>, rate: &mut Rates<S>) {
        rate[self.x] = now[self.drift];
        rate[self.state] = now[self.x];
        rate[self.state_energy] = now[self.x] * now[self.x];
        let (controller, sign) = match mode {
            None => return,
            Some(Side::Low) => (&self.low, 1.0),
            Some(Side::High) => (&self.high, -1.0),
        };
        let push = now[controller.pushes[now.phase(self.drift)]];
        rate[self.x] = now[self.drift] + push * sign;
        rate[self.control_energy] = push * push;
        rate[controller.energy] = push * push;
    }

    fn guards<S: Scalar>(&self, mode: &Option<Side>, now: &Now<S>, watch: &mut Guards<S, Event>) {
        let above = |level: Constant| now[self.x] - now[level];
        match *mode {
            None => {
                watch.falling(Event::ControlStarts(Side::Low), above(self.low.limit));
                watch.rising(Event::ControlStarts(Side::High), above(self.high.limit));
            }
            Some(side @ Side::Low) => watch.rising(Event::ControlStops(side), above(self.low.stop)),
            Some(side @ Side::High) => {
                watch.falling(Event::ControlStops(side), above(self.high.stop))
            }
        }
    }

    fn jump<S: Scalar>(
        &self,
        _: &Option<Side>,
        event: Event,
        _: &Now<S>,
        _: &mut Jump<S, Event>,
    ) -> Option<Side> {
        match event {
            Event::ControlStarts(side) => Some(side),
            _ => None,
        }
    }
}

fn drift() -> Process {
    Process::markov(["up", "down", "slow"], [[-1.0, 0.7, 0.3], [0.5, -0.9, 0.4], [0.2, 0.6, -0.8]])
}

fn case() -> Case {
    Case::two_states().with(
        |system| {
            system.drift(drift()).x_min("a").x_max("b").push_low(LOW_PUSHES).push_high(HIGH_PUSHES)
        },
        &[("a", 0.0), ("b", 10.0), ("up", 3.0), ("down", -2.0), ("slow", 0.5), ("gentle", 1.0)],
    )
}

fn engine() -> Engine<Integrator> {
    let mut parts = Parts::new();
    let mut controller = |limit, stop, pushes: [&str; 3], energy: &str| {
        let energy = parts.average(energy);
        let mut number = |name: &str| parts.number(name, name, Domain::Finite).unwrap();
        Controller { limit: number(limit), stop: number(stop), pushes: pushes.map(number), energy }
    };
    let integrator = Integrator {
        low: controller("a", "xl", LOW_PUSHES, "control_energy_low"),
        high: controller("b", "xh", HIGH_PUSHES, "control_energy_high"),
        x: parts.state("x"),
        drift: parts.process("drift", drift(), Domain::Finite).unwrap(),
        state: parts.average("state"),
        state_energy: parts.average("state_energy"),
        control_energy: parts.average("control_energy"),
    };
    parts.build("switching automaton", integrator).unwrap()
}

#[test]
fn metrics_and_plain_slopes_agree_on_the_same_paths() {
    let case = case();
    let general = case.study(&engine()).horizon(200.0).replications(8).estimate().unwrap();
    let closed = case.simulate(Method::Ipa, 200.0, 8);
    for metric in closed.metrics() {
        assert_relative_eq!(value(&closed, metric), value(&general, metric), max_relative = 1e-9);
        for (name, _) in case.parameters.iter() {
            let [closed, general] =
                [&closed, &general].map(|summary| summary.slope(metric, name).unwrap().mean());
            assert_relative_eq!(closed, general, max_relative = 1e-7, epsilon = 1e-9);
        }
    }
}

#[test]
fn events_agree_one_by_one() {
    let (case, engine) = (case(), engine());
    let recording = case.model(Method::Potentials).record(&case.parameters, 200.0, 7).unwrap();
    let mut run = engine.run(&case.parameters, 7, 0).unwrap();
    run.advance(200.0).unwrap();
    assert!(run.events().len() > 200);
    assert_eq!(recording.events().len() - 1, run.events().len());
    for (closed, general) in recording.events()[1..].iter().zip(run.events()) {
        assert_relative_eq!(closed.time, general.time.value(), max_relative = 1e-9);
        match closed.event {
            Event::Switch(_) => assert_eq!(general.name, "drift"),
            kind => assert_eq!(general.name, format!("{kind:?}")),
        }
    }
}
