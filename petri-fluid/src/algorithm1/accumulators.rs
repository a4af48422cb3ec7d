//! The steps of Algorithm 1, on events known to be sound. Numbers in brackets are the paper's.

use std::ops::{Index, IndexMut};

use super::Event;
use crate::graph::{Ends, EventGraph};

/// One value for each parameter, at each transition or at each place.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    width: usize,
    values: Vec<f64>,
}

impl Rows {
    fn new(rows: usize, width: usize) -> Self {
        let values = vec![0.0; rows * width];
        Self { width, values }
    }
}

impl Index<usize> for Rows {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.values[row * self.width..][..self.width]
    }
}

impl IndexMut<usize> for Rows {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.width..][..self.width]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Accumulators<'a> {
    pub(super) graph: &'a EventGraph,
    pub(super) time: f64,

    /// D_T: the sum of Δv·dz/dθ over the events at T.
    pub(super) d: Rows,
    /// A_p and B_p: the same sums at p's output and input, since p last bound.
    pub(super) a: Rows,
    pub(super) b: Rows,
    /// The place that binds each transition.
    pub(super) bound_by: Vec<Option<usize>>,

    /// ∂V/∂θ and ∂v/∂θ.
    max_rate_slope: Rows,
    rate_slope: Rows,
    /// The integral of ∂v/∂θ, and that of D plus it, both up to `since`.
    integral: Rows,
    area: Rows,
    since: Vec<f64>,
    /// The input's `integral` less the output's when p last bound, which stands in for ξ_p.
    integral_at_xi: Rows,
    initial_marking_slope: Rows,

    /// dz/dθ of the last exogenous event.
    time_slope: Vec<f64>,
    /// Δv·dz/dθ of the last event.
    pub(super) term: Vec<f64>,
    stack: Vec<usize>,
}

impl<'a> Accumulators<'a> {
    pub(crate) fn new(graph: &'a EventGraph, parameters: usize) -> Self {
        let transitions = graph.transitions().len();
        let per_transition = || Rows::new(transitions, parameters);
        let per_place = || Rows::new(graph.places().len(), parameters);
        Self {
            graph,
            time: 0.0,
            d: per_transition(),
            a: per_place(),
            b: per_place(),
            bound_by: vec![None; transitions],
            max_rate_slope: per_transition(),
            rate_slope: per_transition(),
            integral: per_transition(),
            area: per_transition(),
            since: vec![0.0; transitions],
            integral_at_xi: per_place(),
            initial_marking_slope: per_place(),
            time_slope: vec![0.0; parameters],
            term: vec![0.0; parameters],
            stack: Vec::new(),
        }
    }

    /// Sets m_p(0)′, before any event.
    pub(crate) fn set_marking_slope(&mut self, place: usize, parameter: usize, slope: f64) {
        self.initial_marking_slope[place][parameter] = slope;
        self.b[place][parameter] = slope;
    }

    /// Step 1.
    pub(crate) fn advance(&mut self, time: f64) {
        if time > self.time {
            self.time_slope.fill(0.0);
        }
        self.time = time;
    }

    /// Steps 2 to 5 find the event's term, and steps 6 and 8 add it up.
    pub(crate) fn apply(&mut self, event: Event) {
        match event {
            Event::ExogenousI { transition, rate_slope } => {
                self.time_slope.fill(0.0);
                self.term.fill(0.0);
                self.max_rate_slope[transition.0].copy_from_slice(rate_slope);
                self.spread_rate_slope(transition.0);
            }
            // Step 2. The ratio in (19) cancels, which leaves no 0/0.
            Event::ExogenousII { transition, drop, time_slope, rate_slope } => {
                self.time_slope.copy_from_slice(time_slope);
                self.max_rate_slope[transition.0].copy_from_slice(rate_slope);
                self.release(transition.0, drop);
            }
            // Steps 3 and 4. Inside an empty period m_p′ is the trigger's term: (20) gives (21).
            Event::Endogenous { place } | Event::Induced { place } => self.bind(place.0),
            // Step 4, (22).
            Event::InducedRelease { place, drop } => {
                self.release(self.graph.ends(place.0).to, drop)
            }
            // Step 5.
            Event::Null { place } => self.release(self.graph.ends(place.0).to, 0.0),
        }
    }

    /// X_T′, by (9).
    pub(crate) fn firing_slope(&self, transition: usize, parameter: usize) -> f64 {
        self.d[transition][parameter] + self.integral_now(transition, parameter)
    }

    /// m_p′, by (28).
    pub(crate) fn marking_slope(&self, place: usize, parameter: usize) -> f64 {
        let Ends { from, to } = self.graph.ends(place);
        let integral = self.integral_now(from, parameter) - self.integral_now(to, parameter);
        let since_xi = integral - self.integral_at_xi[place][parameter];
        since_xi + self.b[place][parameter] - self.a[place][parameter]
    }

    /// The integral of m_p′, (27).
    pub(crate) fn workload_slope(&self, place: usize, parameter: usize) -> f64 {
        let area = |transition: usize| {
            let elapsed = self.time - self.since[transition];
            let half_rise = 0.5 * self.rate_slope[transition][parameter] * elapsed;
            let mean = self.firing_slope(transition, parameter) - half_rise;
            self.area[transition][parameter] + mean * elapsed
        };
        let Ends { from, to } = self.graph.ends(place);
        area(from) - area(to) + self.initial_marking_slope[place][parameter] * self.time
    }

    fn integral_now(&self, transition: usize, parameter: usize) -> f64 {
        let elapsed = self.time - self.since[transition];
        self.integral[transition][parameter] + self.rate_slope[transition][parameter] * elapsed
    }

    fn release(&mut self, transition: usize, drop: f64) {
        self.integrate(transition);
        for (term, time_slope) in self.term.iter_mut().zip(&self.time_slope) {
            *term = drop * time_slope;
        }
        self.bound_by[transition] = None;
        self.add_term(transition);
    }

    fn bind(&mut self, place: usize) {
        let Ends { from, to } = self.graph.ends(place);
        self.integrate(from);
        self.integrate(to);
        let sums = self.b[place].iter().zip(&self.a[place]);
        let integrals = self.integral[from].iter().zip(&self.integral[to]);
        let outputs = self.term.iter_mut().zip(&mut self.integral_at_xi[place]);
        for (((term, at_xi), (b, a)), (input, output)) in outputs.zip(sums).zip(integrals) {
            *term = (input - output) - *at_xi + b - a;
            *at_xi = input - output;
        }
        self.bound_by[to] = Some(place);
        self.add_term(to);
        // An empty place has m_p′ = 0. The paper omits to clear A_p.
        self.a[place].fill(0.0);
        self.b[place].fill(0.0);
    }

    /// Steps 6 and 8: (23), (25) and (26). Adding at the empty places too gives (24).
    fn add_term(&mut self, transition: usize) {
        let add = |sums: &mut [f64]| {
            sums.iter_mut().zip(&self.term).for_each(|(sum, term)| *sum += term);
        };
        if self.term.iter().any(|&term| term != 0.0) {
            self.graph.inputs(transition).iter().for_each(|&place| add(&mut self.a[place]));
            self.graph.outputs(transition).iter().for_each(|&place| add(&mut self.b[place]));
            add(&mut self.d[transition]);
        }
        self.spread_rate_slope(transition);
    }

    /// Proposition 3.3: ∂v/∂θ is the transition's own, or that of the input which binds it.
    fn spread_rate_slope(&mut self, transition: usize) {
        let graph = self.graph;
        self.stack.push(transition);
        while let Some(transition) = self.stack.pop() {
            let input = self.bound_by[transition].map(|place| graph.ends(place).from);
            let source =
                input.map_or(&self.max_rate_slope[transition], |input| &self.rate_slope[input]);
            // By bits, so that an overflow's NaN cannot look like a change for ever.
            let same = |(new, old): (&f64, &f64)| new.to_bits() == old.to_bits();
            if source.iter().zip(&self.rate_slope[transition]).all(same) {
                continue;
            }
            self.integrate(transition);
            let Rows { width, values } = &mut self.rate_slope;
            match input {
                Some(input) => {
                    values.copy_within(input * *width..(input + 1) * *width, transition * *width)
                }
                None => {
                    self.rate_slope[transition].copy_from_slice(&self.max_rate_slope[transition])
                }
            }
            for &place in graph.outputs(transition) {
                if self.binds(place) {
                    self.stack.push(graph.ends(place).to);
                }
            }
        }
    }

    pub(super) fn binds(&self, place: usize) -> bool {
        self.bound_by[self.graph.ends(place).to] == Some(place)
    }

    fn integrate(&mut self, transition: usize) {
        let elapsed = self.time - std::mem::replace(&mut self.since[transition], self.time);
        if elapsed == 0.0 {
            return;
        }
        let integrals = self.integral[transition].iter_mut().zip(&mut self.area[transition]);
        let integrands = self.d[transition].iter().zip(&self.rate_slope[transition]);
        for ((integral, area), (d, rate_slope)) in integrals.zip(integrands) {
            let rise = rate_slope * elapsed;
            *area += (d + *integral + 0.5 * rise) * elapsed;
            *integral += rise;
        }
    }
}
