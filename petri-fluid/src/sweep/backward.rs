//! The backward sweep: one weighted workload and one weighted throughput, in every parameter.

use std::ops::Range;

use ipa_core::model::{SignalSlope, Tally};

use super::Sweep;
use super::tape::{Node, Tape, Term};
use crate::flow::{Change, Level, Observer};
use crate::system::{Objective, System};

/// How X′ of one transition goes on from its head.
#[derive(Clone, Copy)]
struct Firing {
    since: f64,
    level: Level,
    /// The weight of the integral of X in the workload.
    area_weight: f64,
}

#[derive(Clone, Copy)]
struct Link {
    from: usize,
    /// m(0)′.
    initial: Option<Term>,
}

pub(crate) struct Backward<'a> {
    system: &'a System,
    objective: Objective,
    tape: Tape,
    heads: Vec<Node>,
    firings: Vec<Firing>,
    links: Vec<Link>,
    /// Each level's slope, as a part of `terms` that has room for all its input's parameters.
    levels: Vec<Range<usize>>,
    terms: Vec<Term>,
    /// z′ of the present switch.
    shift: Vec<Term>,
    /// The derivative of the weighted firing at the end of the last advance.
    reported: Vec<f64>,
}

impl<'a> Backward<'a> {
    pub(crate) fn new(system: &'a System, weights: &[f64]) -> Self {
        let (objective, graph) = (system.objective(weights), &system.graph);
        let firing = |transition| {
            let total = |places: &[usize]| places.iter().map(|&p| objective.areas[p]).sum::<f64>();
            Firing {
                since: 0.0,
                level: Level::first(transition),
                area_weight: total(graph.outputs(transition)) - total(graph.inputs(transition)),
            }
        };
        let link = |place| Link {
            from: graph.ends(place).from,
            initial: system.markings[place].parameter().map(|parameter| term(parameter, 1.0)),
        };
        let (mut levels, mut room) = (Vec::new(), 0);
        for rate in system.rates.iter().flat_map(|rate| [rate, rate]) {
            levels.push(room..room);
            room += rate.parameters().len();
        }
        let parameters = system.signature.parameters().len();
        Self {
            system,
            tape: Tape::new(parameters),
            heads: vec![Node::default(); system.rates.len()],
            firings: (0..system.rates.len()).map(firing).collect(),
            links: (0..system.markings.len()).map(link).collect(),
            levels,
            terms: vec![Term::default(); room],
            shift: Vec::new(),
            reported: vec![0.0; parameters],
            objective,
        }
    }

    /// Adds a transition's share of the workload up to `now`, and returns the time since the last.
    #[inline]
    fn add_area(&mut self, transition: usize, now: f64) -> f64 {
        let firing = &mut self.firings[transition];
        let elapsed = now - std::mem::replace(&mut firing.since, now);
        if firing.area_weight != 0.0 {
            let weight = firing.area_weight * elapsed;
            self.tape.add_node(self.heads[transition], weight);
            for &term in &self.terms[self.levels[firing.level.index()].clone()] {
                self.tape.add_term(term, 0.5 * weight * elapsed);
            }
        }
        elapsed
    }

    /// Brings a transition's head up to `now`.
    #[inline]
    fn settle(&mut self, transition: usize, now: f64) -> Node {
        let elapsed = self.add_area(transition, now);
        let head = &mut self.heads[transition];
        for &term in &self.terms[self.levels[self.firings[transition].level.index()].clone()] {
            *head = self.tape.extend(*head, term, elapsed);
        }
        *head
    }
}

fn term(parameter: usize, factor: f64) -> Term {
    let parameter = parameter as u32;
    Term { parameter, factor }
}

impl Observer for Backward<'_> {
    #[inline]
    fn change(&mut self, change: Change) {
        let Change { time, transition, .. } = change;
        self.heads[transition] = match change.bound_by {
            Some(place) => {
                let Link { from, initial } = self.links[place];
                self.add_area(transition, time);
                let input = if self.firings[from].since < time {
                    self.settle(from, time)
                } else {
                    self.heads[from]
                };
                initial.map_or(input, |term| self.tape.extend(input, term, 1.0))
            }
            None => {
                let head = self.settle(transition, time);
                let jump = |head, &term| self.tape.extend(head, term, change.drop);
                self.shift.iter().fold(head, jump)
            }
        };
        self.firings[transition].level = change.level;
        if self.tape.is_full() {
            self.tape.prune(&mut self.heads);
        }
    }
}

impl Sweep for Backward<'_> {
    #[inline]
    fn piece_ends(&mut self, slopes: &[SignalSlope]) {
        self.shift.clear();
        for slope in slopes.iter().filter(|slope| slope.end != 0.0) {
            self.shift.push(term(slope.parameter, slope.end));
        }
    }

    #[inline]
    fn piece_begins(
        &mut self,
        _time: f64,
        _transition: usize,
        level: Level,
        slopes: &[SignalSlope],
    ) {
        let range = &mut self.levels[level.index()];
        range.end = range.start;
        for slope in slopes {
            self.terms[range.end] = term(slope.parameter, slope.level);
            range.end += usize::from(slope.level != 0.0);
        }
    }

    fn report(&mut self, now: f64, length: f64, tally: &mut Tally) {
        for transition in 0..self.heads.len() {
            self.settle(transition, now);
        }
        for (link, weight) in self.links.iter().zip(&self.objective.areas) {
            if let Some(term) = link.initial {
                self.tape.add_term(term, weight * length);
            }
        }
        let areas = self.tape.take_sum();
        self.tape.prune(&mut self.heads);
        for (&head, &weight) in self.heads.iter().zip(&self.objective.firings) {
            self.tape.add_node(head, weight);
        }
        let fired = self.tape.take_sum();
        for (parameter, before) in self.reported.iter().enumerate() {
            let (throughput, workload) =
                ((fired[parameter] - before) / length, areas[parameter] / length);
            self.system.add_objective_slopes(parameter, throughput, workload, tally);
        }
        self.reported = fired;
    }
}
