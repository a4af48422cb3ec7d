//! A net as an automaton of the general engine, for maximum rates that vary smoothly.
//!
//! The states are the markings. The mode says which place binds each transition, and is worked out
//! afresh at every event, so that all the changes of one instant share one τ′.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::fmt;

use ipa_core::Result;
use ipa_core::automaton::{
    Automaton, Constant, Engine, Feed, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State,
};
use ipa_core::model::{Binder, Input, Signature, Slot};

use crate::graph::{Ends, EventGraph};

/// A place stops binding once its inflow passes the maximum rate by this share. Rounding cannot
/// undo that, and the fluid it misplaces goes as the square.
const HYSTERESIS: f64 = 2e-10;
/// Equal rates are ordered as they will be after this share of the shortest period, in which none
/// moves by half the hysteresis.
const FORESIGHT: f64 = 1e-11;
/// The share of all that has flowed which rounding may leave in an empty place.
const CRUMB: f64 = 1e-15;

#[derive(Clone, Debug)]
pub(crate) struct SmoothNet {
    graph: EventGraph,
    transitions: Vec<Transition>,
    places: Vec<Place>,
    workload: Metric,
}

#[derive(Clone, Debug)]
struct Transition {
    max_rate: Feed,
    wave: Option<Wave>,
    throughput: Metric,
}

#[derive(Clone, Debug)]
struct Wave {
    mean: Constant,
    amplitude: Constant,
    period: Constant,
}

#[derive(Clone, Debug)]
struct Place {
    marking: State,
    initial: Constant,
    workload: Metric,
}

#[derive(Clone)]
pub(crate) struct Mode {
    bound_by: Vec<Option<usize>>,
    /// The free transition at the head of each one's chain, whose maximum rate it fires at.
    heads: Vec<usize>,
    /// Whether each place is empty between two chains that fire alike.
    idle: Vec<bool>,
    /// The initial marking that each place has been given so far.
    given: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Turn {
    Empties(usize),
    Refills(usize),
}

impl SmoothNet {
    /// `binder` has bound the rates and markings, and `signature` names a net's metrics.
    pub(crate) fn engine(
        graph: &EventGraph,
        rates: &[Input],
        markings: &[Slot],
        binder: Binder,
        signature: &Signature,
    ) -> Result<Engine<Self>> {
        let mut parts = Parts::with_binder(binder);
        let metrics: Vec<_> = signature.metrics().iter().map(|name| parts.average(name)).collect();
        // Transitions at the default rate share one input.
        let mut feeds = HashMap::new();
        let transitions = (rates.iter().zip(&metrics))
            .map(|(rate, &throughput)| Transition {
                max_rate: *feeds.entry(rate.key()).or_insert_with(|| parts.input(rate)),
                wave: rate.sine().map(|sine| Wave {
                    mean: parts.slot(sine.mean),
                    amplitude: parts.slot(sine.amplitude),
                    period: parts.slot(sine.period),
                }),
                throughput,
            })
            .collect();
        let places = (graph.places().iter().zip(markings).zip(&metrics[rates.len()..]))
            .map(|((name, &initial), &workload)| Place {
                marking: parts.state(name),
                initial: parts.slot(initial),
                workload,
            })
            .collect();
        let workload = metrics[metrics.len() - 1];
        parts.build(signature.model(), Self { graph: graph.clone(), transitions, places, workload })
    }

    fn max_rate<S: Scalar>(&self, transition: usize, now: &Now<S>) -> S {
        now[self.transitions[transition].max_rate]
    }

    /// The size of a maximum rate, which does not vanish at the bottom of a wave.
    fn size<S: Scalar>(&self, transition: usize, now: &Now<S>) -> f64 {
        let Transition { max_rate, wave, .. } = &self.transitions[transition];
        wave.as_ref().map_or(now[*max_rate], |wave| now[wave.mean]).value()
    }

    /// A maximum rate's mean, amplitude and period, until its next switch.
    fn shape<S: Scalar>(&self, transition: usize, now: &Now<S>) -> [f64; 3] {
        match &self.transitions[transition].wave {
            Some(wave) if now[wave.amplitude].value() != 0.0 => {
                [wave.mean, wave.amplitude, wave.period].map(|part| now[part].value())
            }
            _ => [self.size(transition, now), 0.0, 0.0],
        }
    }

    /// Each maximum rate a moment from now.
    fn outlook<S: Scalar>(&self, now: &Now<S>) -> Vec<f64> {
        let waves = self.transitions.iter().filter_map(|transition| transition.wave.as_ref());
        let moment =
            FORESIGHT * waves.map(|wave| now[wave.period].value()).fold(f64::MAX, f64::min);
        let rise = |wave: &Wave| {
            let speed = TAU / now[wave.period].value();
            now[wave.amplitude].value() * speed * (speed * now.time().value()).cos() * moment
        };
        let ahead = |t: &Transition| now[t.max_rate].value() + t.wave.as_ref().map_or(0.0, rise);
        self.transitions.iter().map(ahead).collect()
    }

    /// Solves the paper's (1): the slowest transition binds all that it reaches through empty
    /// places, then the next slowest, and so on.
    fn resolve<S: Scalar>(
        &self,
        mut mode: Mode,
        emptied: Option<usize>,
        now: &Now<S>,
        next: &mut Jump<S, Turn>,
    ) -> Mode {
        let is_empty = |(index, place): (usize, &Place)| {
            let Ends { from, to } = self.graph.ends(index);
            let size = self.size(mode.heads[from], now).min(self.size(mode.heads[to], now));
            emptied == Some(index)
                || next[place.marking].value() <= 10.0 * CRUMB * size * now.time().value()
        };
        let empty: Vec<_> = self.places.iter().enumerate().map(is_empty).collect();
        let outlook = self.outlook(now);
        let mut order: Vec<_> = (0..outlook.len()).collect();
        mode.heads.clone_from(&order);
        mode.bound_by.fill(None);
        order.sort_by(|&a, &b| outlook[a].total_cmp(&outlook[b]));

        let mut stack = Vec::new();
        for head in order {
            stack.extend((mode.heads[head] == head).then_some(head));
            while let Some(transition) = stack.pop() {
                for &place in self.graph.outputs(transition) {
                    let follower = self.graph.ends(place).to;
                    if empty[place] && outlook[head] < outlook[mode.heads[follower]] {
                        (mode.heads[follower], mode.bound_by[follower]) = (head, Some(place));
                        self.fire_at_once(follower, next[self.places[place].marking], next);
                        stack.push(follower);
                    }
                }
            }
        }

        for (index, place) in self.places.iter().enumerate() {
            let Ends { from, to } = self.graph.ends(index);
            let alike = self.shape(mode.heads[from], now) == self.shape(mode.heads[to], now);
            mode.idle[index] = empty[index] && alike;
            if empty[index] {
                let crumb = next[place.marking].value();
                next[place.marking] -= crumb;
            }
        }
        mode
    }

    /// Passes on what is in a place that starts to bind. That is no fluid, but it may have a slope.
    fn fire_at_once<S: Scalar>(&self, transition: usize, amount: S, next: &mut Jump<S, Turn>) {
        next[self.transitions[transition].throughput] += amount;
        for &place in self.graph.inputs(transition) {
            next[self.places[place].marking] -= amount;
        }
        for &place in self.graph.outputs(transition) {
            next[self.places[place].marking] += amount;
        }
    }
}

impl Automaton for SmoothNet {
    type Mode = Mode;
    type Event = Turn;

    fn start<S: Scalar>(&self, now: &Now<S>, next: &mut Jump<S, Turn>) -> Mode {
        let (transitions, places) = (self.transitions.len(), self.places.len());
        let mode = Mode {
            bound_by: vec![None; transitions],
            heads: (0..transitions).collect(),
            idle: vec![false; places],
            given: vec![0.0; places],
        };
        self.parameters_changed(&mode, now, next)
    }

    fn flow<S: Scalar>(&self, mode: &Mode, now: &Now<S>, rate: &mut Rates<S>) {
        let firing = |transition: usize| self.max_rate(mode.heads[transition], now);
        for (index, transition) in self.transitions.iter().enumerate() {
            rate[transition.throughput] = firing(index);
        }
        for (index, place) in self.places.iter().enumerate() {
            let Ends { from, to } = self.graph.ends(index);
            rate[place.marking] = firing(from) - firing(to);
            rate[place.workload] = now[place.marking];
            rate[self.workload] += now[place.marking];
        }
    }

    fn guards<S: Scalar>(&self, mode: &Mode, now: &Now<S>, watch: &mut Guards<S, Turn>) {
        for (index, place) in self.places.iter().enumerate() {
            let Ends { from, to } = self.graph.ends(index);
            let inflow = mode.heads[from];
            if mode.bound_by[to] == Some(index) {
                let margin = HYSTERESIS * (self.size(inflow, now) + self.size(to, now));
                let excess = self.max_rate(inflow, now) - self.max_rate(to, now);
                watch.rising(Turn::Refills(index), excess - margin);
            } else if mode.idle[index] {
                // Resting on zero exactly, so that the engine can see a tie.
                watch.falling(Turn::Empties(index), now[place.marking]);
            } else if inflow != mode.heads[to] {
                let size = self.size(inflow, now) + self.size(mode.heads[to], now);
                let margin = CRUMB * size * now.time().value();
                watch.falling(Turn::Empties(index), now[place.marking] + margin);
            }
        }
    }

    fn jump<S: Scalar>(
        &self,
        mode: &Mode,
        turn: Turn,
        now: &Now<S>,
        next: &mut Jump<S, Turn>,
    ) -> Mode {
        let (Turn::Empties(place) | Turn::Refills(place)) = turn;
        self.resolve(mode.clone(), Some(place), now, next)
    }

    fn input_changed<S: Scalar>(
        &self,
        mode: &Mode,
        now: &Now<S>,
        next: &mut Jump<S, Turn>,
    ) -> Mode {
        self.resolve(mode.clone(), None, now, next)
    }

    /// A marking that falls takes what fluid the place has, and the rest at later changes.
    fn parameters_changed<S: Scalar>(
        &self,
        mode: &Mode,
        now: &Now<S>,
        next: &mut Jump<S, Turn>,
    ) -> Mode {
        let mut mode = mode.clone();
        for (place, given) in self.places.iter().zip(&mut mode.given) {
            let initial = now[place.initial];
            let added = (initial.value() - *given).max(-next[place.marking].value().max(0.0));
            next[place.marking] += (initial - initial.value()) + added;
            *given += added;
        }
        self.resolve(mode, None, now, next)
    }
}

/// The engine's messages name modes and events by their `Debug` form.
impl fmt::Debug for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} places bind", self.bound_by.iter().flatten().count())
    }
}

impl fmt::Debug for Turn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empties(place) => write!(f, "places[{place}] runs empty"),
            Self::Refills(place) => write!(f, "places[{place}] starts to fill"),
        }
    }
}
