//! The dynamics under piecewise-constant maximum rates, from event to event.
//!
//! A transition is *free*, and fires at its maximum rate, or *bound* by an empty input place whose
//! own input has a lower [`Rate`]. Only the places next to a transition that changes are brought up
//! to date. Nothing here uses a tolerance: between two switches of a maximum rate, firing rates
//! only fall, so events cannot pile up.

use std::collections::VecDeque;

use crate::agenda::Agenda;
use crate::graph::{Ends, EventGraph};

/// Names one spell of one transition's maximum rate. A bound transition fires at the level of the
/// free one at the head of its chain. Each transition alternates between two names, which tells
/// the level that has just ended from the new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Level(usize);

impl Level {
    const NONE: Self = Self(usize::MAX);

    pub(crate) fn first(transition: usize) -> Self {
        Self(2 * transition)
    }

    pub(crate) fn next(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Below twice the number of transitions.
    pub(crate) fn index(self) -> usize {
        self.0
    }
}

/// A rate, as if nudged by an infinitesimal multiple of its `lean`.
///
/// Equal rates that parameters move apart are thus ordered, the same way at every place. Were both
/// left free, the slopes would belong to neither side of the tie.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rate {
    pub(crate) value: f64,
    pub(crate) lean: f64,
}

impl Rate {
    #[inline]
    fn is_below(self, other: Self) -> bool {
        (self.value < other.value) | ((self.value == other.value) & (self.lean < other.lean))
    }
}

/// A change in how one transition fires.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub(crate) time: f64,
    pub(crate) transition: usize,
    /// The place that bound it until now.
    pub(crate) was_bound_by: Option<usize>,
    /// The place that binds it from now on.
    pub(crate) bound_by: Option<usize>,
    pub(crate) level: Level,
    /// The firing rate before, less the rate after: the paper's Δv.
    pub(crate) drop: f64,
}

/// Follows the dynamics.
pub(crate) trait Observer {
    /// A transition changes, after any change upstream that caused it.
    fn change(&mut self, change: Change);

    /// A place is about to run empty.
    #[inline]
    fn emptying(&mut self, _index: usize, _place: &Place) {}

    /// A place binds only by its lean: the transition's own level equals the one that it follows.
    #[inline]
    fn barely_binds(&mut self, _index: usize, _time: f64, _levels: [Level; 2]) {}

    /// A place has been brought up to date over `elapsed`, before a change next to it.
    #[inline]
    fn touch(&mut self, _index: usize, _place: &Place, _elapsed: f64) {}
}

/// What the agenda holds next.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Due {
    Emptying { place: usize },
    Switch { transition: usize },
}

#[derive(Clone, Debug)]
struct Transition {
    max_rate: Rate,
    own_level: Level,
    rate: Rate,
    level: Level,
    bound_by: Option<usize>,
    since: f64,
    fired: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) ends: Ends,
    pub(crate) since: f64,
    /// At `since`. An empty place keeps what the rounding of its emptying time left over, so that
    /// no fluid leaks from a circuit.
    marking: f64,
    pub(crate) net_flow: f64,
    area: f64,
    peak: f64,
    empty: bool,
    /// Whether it sets the rate of the transition that drains it.
    pub(crate) binding: bool,
}

impl Place {
    /// Whether it is empty but for rounding, at `since`.
    #[inline]
    pub(crate) fn looks_empty(&self) -> bool {
        self.empty | (self.marking <= 1e-11 * self.peak)
    }

    #[inline]
    fn settle(&mut self, now: f64) -> f64 {
        let elapsed = now - self.since;
        let gain = self.net_flow * elapsed;
        self.area += (self.marking + 0.5 * gain) * elapsed;
        self.marking += gain;
        self.peak = if self.marking > self.peak { self.marking } else { self.peak };
        self.empty &= gain <= 0.0;
        self.since = now;
        elapsed
    }

    #[inline]
    fn emptying_time(&self) -> f64 {
        if (self.net_flow < 0.0) & !self.empty {
            self.since + self.marking.max(0.0) / -self.net_flow
        } else {
            f64::INFINITY
        }
    }
}

/// The markings and firing rates of a net.
#[derive(Debug)]
pub(crate) struct Flow<'a> {
    graph: &'a EventGraph,
    transitions: Vec<Transition>,
    places: Vec<Place>,
    /// The places, then the transitions: at one instant, places empty before rates switch.
    agenda: Agenda,
    /// Empty places whose input has changed, and whose output has yet to follow.
    pending: VecDeque<usize>,
}

impl<'a> Flow<'a> {
    /// A net at time zero with no fluid and no rates. Set them, then [`restart`](Self::restart).
    pub(crate) fn new(graph: &'a EventGraph) -> Self {
        let transition = |index| Transition {
            max_rate: Rate::default(),
            own_level: Level::first(index),
            rate: Rate::default(),
            level: Level::first(index),
            bound_by: None,
            since: 0.0,
            fired: 0.0,
        };
        let place = |index| Place {
            ends: graph.ends(index),
            since: 0.0,
            marking: 0.0,
            net_flow: 0.0,
            area: 0.0,
            peak: 0.0,
            empty: true,
            binding: false,
        };
        let (transitions, places) = (graph.transitions().len(), graph.places().len());
        Self {
            graph,
            transitions: (0..transitions).map(transition).collect(),
            places: (0..places).map(place).collect(),
            agenda: Agenda::new(places + transitions),
            pending: VecDeque::new(),
        }
    }

    #[inline]
    pub(crate) fn next(&self) -> (f64, Due) {
        let (time, item) = self.agenda.first();
        match item.checked_sub(self.places.len()) {
            Some(transition) => (time, Due::Switch { transition }),
            None => (time, Due::Emptying { place: item }),
        }
    }

    #[inline]
    pub(crate) fn place(&self, place: usize) -> &Place {
        &self.places[place]
    }

    pub(crate) fn marking(&self, place: usize, now: f64) -> f64 {
        let place = &self.places[place];
        (place.marking + place.net_flow * (now - place.since)).max(0.0)
    }

    /// The name that the next maximum rate of `transition` will have.
    #[inline]
    pub(crate) fn next_level(&self, transition: usize) -> Level {
        self.transitions[transition].own_level.next()
    }

    /// Gives `transition` a maximum rate that lasts `until`, without following the effects. If
    /// a parameter `moves` that time, the switch comes last in its instant, as it would if delayed.
    #[inline]
    pub(crate) fn set_max_rate(
        &mut self,
        transition: usize,
        max_rate: Rate,
        until: f64,
        moves: bool,
    ) {
        let state = &mut self.transitions[transition];
        state.max_rate = max_rate;
        state.own_level = state.own_level.next();
        self.agenda.set_ranked(self.places.len() + transition, until, moves);
    }

    /// Adds fluid to a place that is up to date, or takes as much as is there. Returns the change.
    pub(crate) fn add_fluid(&mut self, place: usize, amount: f64) -> f64 {
        let place = &mut self.places[place];
        let amount = amount.max(-place.marking.max(0.0));
        if amount != 0.0 {
            place.marking += amount;
            place.empty = place.marking <= 0.0;
        }
        amount
    }

    /// Works out every firing rate afresh.
    pub(crate) fn restart(&mut self, now: f64, observer: &mut impl Observer) {
        let mut order: Vec<_> = (0..self.transitions.len()).collect();
        for &transition in &order {
            let state = &self.transitions[transition];
            let (rate, level) = (state.max_rate, state.own_level);
            self.fire(transition, now, rate, level, None, observer);
        }
        self.pending.clear();
        // The slowest go first, so that each transition is bound once, at its final rate.
        let rate = |transition: usize| self.transitions[transition].rate;
        order.sort_by(|&a, &b| {
            let (a, b) = (rate(a), rate(b));
            a.value.total_cmp(&b.value).then(a.lean.total_cmp(&b.lean))
        });
        for transition in order {
            if self.transitions[transition].bound_by.is_none() {
                let outputs = self.graph.outputs(transition).iter();
                self.pending.extend(outputs.filter(|&&place| self.places[place].empty));
                self.spread(now, Level::NONE, observer);
            }
        }
    }

    /// Follows the effects of the maximum rate just set for `transition`.
    #[inline]
    pub(crate) fn switch(&mut self, transition: usize, now: f64, observer: &mut impl Observer) {
        let ended = self.next_level(transition);
        self.review(transition, now, ended, None, observer);
        self.spread(now, ended, observer);
    }

    /// Follows the effects of `place` running empty.
    #[inline]
    pub(crate) fn empty(&mut self, place: usize, now: f64, observer: &mut impl Observer) {
        self.places[place].settle(now);
        self.places[place].empty = true;
        observer.emptying(place, &self.places[place]);
        self.pending.push_back(place);
        self.spread(now, Level::NONE, observer);
    }

    /// Brings everything up to `now`, and hands over each transition's firing and each place's
    /// integral of marking since the last call.
    pub(crate) fn collect(&mut self, now: f64, observer: &mut impl Observer) -> Totals {
        let fired = self.transitions.iter_mut().map(|state| {
            let elapsed = now - std::mem::replace(&mut state.since, now);
            std::mem::take(&mut state.fired) + state.rate.value * elapsed
        });
        let areas = self.places.iter_mut().enumerate().map(|(index, place)| {
            let elapsed = place.settle(now);
            observer.touch(index, place, elapsed);
            let area = std::mem::take(&mut place.area);
            // Not `max`, which would hide an overflow's NaN.
            if area < 0.0 { 0.0 } else { area }
        });
        Totals { fired: fired.collect(), areas: areas.collect() }
    }

    #[inline]
    fn spread(&mut self, now: f64, ended: Level, observer: &mut impl Observer) {
        while let Some(place) = self.pending.pop_front() {
            self.review(self.places[place].ends.to, now, ended, Some(place), observer);
        }
    }

    /// Applies the paper's (1) to one transition, reached `through` an input place. Inputs still at
    /// the level that has `ended` are passed over: they are about to change, and will call again.
    #[inline]
    fn review(
        &mut self,
        transition: usize,
        now: f64,
        ended: Level,
        through: Option<usize>,
        observer: &mut impl Observer,
    ) {
        let state = &self.transitions[transition];
        let (mut rate, mut level, mut bound_by) = (state.max_rate, state.own_level, None);
        for &index in self.graph.inputs(transition) {
            let place = &mut self.places[index];
            let elapsed = place.settle(now);
            observer.touch(index, place, elapsed);
            let input = &self.transitions[place.ends.from];
            let keeps_hold = place.binding & bound_by.is_some() & (input.rate == rate);
            if place.empty & (input.level != ended) & (input.rate.is_below(rate) | keeps_hold) {
                (rate, level, bound_by) = (input.rate, input.level, Some(index));
            }
        }
        if let Some(place) = bound_by
            && rate.value == state.max_rate.value
        {
            observer.barely_binds(place, now, [state.own_level, level]);
        }
        if level != state.level || bound_by != state.bound_by || bound_by == through {
            self.fire(transition, now, rate, level, bound_by, observer);
        }
    }

    /// Sets the firing rate of a transition whose input places are up to date.
    #[inline]
    fn fire(
        &mut self,
        transition: usize,
        now: f64,
        rate: Rate,
        level: Level,
        bound_by: Option<usize>,
        observer: &mut impl Observer,
    ) {
        let state = &mut self.transitions[transition];
        let change = Change {
            time: now,
            transition,
            was_bound_by: state.bound_by,
            bound_by,
            level,
            drop: state.rate.value - rate.value,
        };
        state.fired += state.rate.value * (now - state.since);
        (state.rate, state.level, state.bound_by, state.since) = (rate, level, bound_by, now);

        for &index in self.graph.outputs(transition) {
            let place = &mut self.places[index];
            let elapsed = place.settle(now);
            observer.touch(index, place, elapsed);
            let outflow = self.transitions[place.ends.to].rate;
            place.net_flow = rate.value - outflow.value;
            self.agenda.set(index, place.emptying_time());
            if place.binding | (place.empty & rate.is_below(outflow)) {
                self.pending.push_back(index);
            }
        }
        for &index in self.graph.inputs(transition) {
            let place = &mut self.places[index];
            place.binding = bound_by == Some(index);
            place.net_flow = self.transitions[place.ends.from].rate.value - rate.value;
            self.agenda.set(index, place.emptying_time());
        }
        observer.change(change);
    }
}

/// Integrals over a stretch of time.
#[derive(Debug)]
pub(crate) struct Totals {
    /// Of each transition's firing rate.
    pub(crate) fired: Vec<f64>,
    /// Of each place's marking.
    pub(crate) areas: Vec<f64>,
}
