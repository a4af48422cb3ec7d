//! The paper's estimator, for events observed in a real system.

mod accumulators;
mod event;

use std::collections::BTreeSet;

use ipa_core::Result;

pub(crate) use accumulators::Accumulators;
pub use event::{Event, EventError};

use crate::graph::{EventGraph, PlaceId, TransitionId};

/// Algorithm 1 of Giua, Seatzu and Wardi, "IPA for Continuous Petri Nets" (WODES 2010): the
/// derivatives of every transition's firing and every place's workload, from events alone.
///
/// It needs no distribution, and no rate except the jump Δv at an event that a parameter moves.
/// Each event at a transition T yields a term Δv·dz/dθ. D_T sums them. For a place p from U to T,
/// A_p sums T's and B_p sums U's since p was last empty, at ξ_p. At all times
///
/// ```text
/// dJ_T/dθ = D_T + ∫₀ᵗ ∂v_T/∂θ        ∂m_p/∂θ = B_p − A_p + ∫_ξᵗ (∂v_U/∂θ − ∂v_T/∂θ)
/// ```
///
/// where J_T is T's cumulative firing and m_p is p's marking. The results are integrals over the
/// time observed, not averages, with one entry for each parameter.
///
/// A supplier delivers at rate 3 until θ = 1, to a plant that works at rate 2:
///
/// ```
/// use petri_fluid::{Estimator, Event, EventGraph};
///
/// let graph = EventGraph::new(["supplier", "plant"], [("stock", "supplier", "plant")])?;
/// let supplier = graph.transition("supplier").unwrap();
/// let (plant, stock) = (graph.transition("plant").unwrap(), graph.place("stock").unwrap());
///
/// let mut estimator = Estimator::new(&graph, 1);
/// let (time_slope, rate_slope) = (&[1.0], &[0.0]);
/// let stop = Event::ExogenousII { transition: supplier, drop: 3.0, time_slope, rate_slope };
/// estimator.observe(1.0, stop)?;
/// estimator.observe(1.5, Event::Endogenous { place: stock })?;
/// estimator.advance(4.0)?;
///
/// assert_eq!(estimator.firing_slope(plant)?, [3.0]); // The plant makes 3θ.
/// assert_eq!(estimator.workload_slope(stock)?, [1.5]); // The stock's integral is 0.75 θ².
/// # Ok::<(), petri_fluid::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "Algorithm1")]
pub struct Estimator<'a> {
    sums: Accumulators<'a>,
    parameters: usize,
    /// The places through which an induced event is due at the present time.
    identified: BTreeSet<usize>,
}

impl<'a> Estimator<'a> {
    /// An estimator at time 0 for so many parameters, with no place binding.
    pub fn new(graph: &'a EventGraph, parameters: usize) -> Self {
        let sums = Accumulators::new(graph, parameters);
        Self { sums, parameters, identified: BTreeSet::new() }
    }

    /// The same for a net whose initial markings depend on the parameters, with these slopes.
    pub fn with_marking_slopes<'s>(
        graph: &'a EventGraph,
        parameters: usize,
        slopes: impl IntoIterator<Item = (PlaceId, &'s [f64])>,
    ) -> Result<Self> {
        let mut estimator = Self::new(graph, parameters);
        for (place, slope) in slopes {
            let place = estimator.place(place)?;
            estimator.check_slope(slope)?;
            for (parameter, &slope) in slope.iter().enumerate() {
                estimator.sums.set_marking_slope(place, parameter, slope);
            }
        }
        Ok(estimator)
    }

    /// Takes the next event. Those of one instant come in the order of cause and effect.
    pub fn observe(&mut self, time: f64, event: Event) -> Result<()> {
        let transition = self.check(event)?;
        self.advance(time)?;
        let graph = self.sums.graph;
        let was_bound_by = self.sums.bound_by[transition];
        self.sums.apply(event);

        // Step 7.
        if let Some(place) = was_bound_by.filter(|_| !matches!(event, Event::ExogenousI { .. })) {
            self.identified.remove(&place);
        }
        if self.sums.term.iter().any(|&term| term != 0.0) {
            let outputs = graph.outputs(transition).iter();
            self.identified.extend(outputs.filter(|&&place| self.sums.binds(place)));
        }
        Ok(())
    }

    /// Moves on to `time` with no event, as at the end of the observation.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        let last = self.sums.time;
        if !(time >= last && time.is_finite()) {
            return Err(EventError::OutOfOrder { time, last }.into());
        }
        if time > last {
            self.check_complete()?;
        }
        self.sums.advance(time);
        Ok(())
    }

    /// dJ_T/dθ: the derivative of all that the transition has fired so far.
    pub fn firing_slope(&self, transition: TransitionId) -> Result<Vec<f64>> {
        let transition = self.transition(transition)?;
        self.each(|parameter| self.sums.firing_slope(transition, parameter))
    }

    /// dJ_p/dθ: the derivative of the integral of the place's marking so far.
    pub fn workload_slope(&self, place: PlaceId) -> Result<Vec<f64>> {
        let place = self.place(place)?;
        self.each(|parameter| self.sums.workload_slope(place, parameter))
    }

    /// ∂m_p/∂θ: the derivative of the place's present marking.
    pub fn marking_slope(&self, place: PlaceId) -> Result<Vec<f64>> {
        let place = self.place(place)?;
        self.each(|parameter| self.sums.marking_slope(place, parameter))
    }

    /// The accumulator D_T: the sum of the terms of all events at the transition.
    pub fn d(&self, transition: TransitionId) -> Result<&[f64]> {
        Ok(&self.sums.d[self.transition(transition)?])
    }

    /// The accumulator A_p: the terms at the place's output since the place last bound it.
    pub fn a(&self, place: PlaceId) -> Result<&[f64]> {
        Ok(&self.sums.a[self.place(place)?])
    }

    /// The accumulator B_p: the terms at the place's input over the same time. It starts at the
    /// slope of the initial marking.
    pub fn b(&self, place: PlaceId) -> Result<&[f64]> {
        Ok(&self.sums.b[self.place(place)?])
    }

    fn each(&self, slope: impl Fn(usize) -> f64) -> Result<Vec<f64>> {
        self.check_complete()?;
        Ok((0..self.parameters).map(slope).collect())
    }

    /// Returns the transition at which a sound event happens.
    fn check(&self, event: Event) -> Result<usize> {
        match event {
            Event::ExogenousI { transition, rate_slope } => {
                self.check_slope(rate_slope)?;
                self.transition(transition)
            }
            Event::ExogenousII { transition, drop, time_slope, rate_slope } => {
                check_finite(&[drop])?;
                self.check_slope(time_slope)?;
                self.check_slope(rate_slope)?;
                self.transition(transition)
            }
            Event::Endogenous { place } => self.check_can_bind(place),
            Event::InducedRelease { place, drop } => {
                check_finite(&[drop])?;
                self.check_binds(place)
            }
            Event::Induced { place } | Event::Null { place } => self.check_binds(place),
        }
    }

    fn check_slope(&self, slope: &[f64]) -> Result<()> {
        let (expected, found) = (self.parameters, slope.len());
        if found != expected {
            return Err(EventError::SlopeLength { expected, found }.into());
        }
        check_finite(slope)
    }

    fn check_binds(&self, place: PlaceId) -> Result<usize> {
        let place = self.place(place)?;
        if !self.sums.binds(place) {
            return Err(EventError::NotBinding { place: self.name(place) }.into());
        }
        Ok(self.sums.graph.ends(place).to)
    }

    fn check_can_bind(&self, place: PlaceId) -> Result<usize> {
        let (place, graph) = (self.place(place)?, self.sums.graph);
        let upstream = |&place: &usize| self.sums.bound_by[graph.ends(place).from];
        let transition = graph.ends(place).to;
        if std::iter::successors(Some(place), upstream).any(|p| graph.ends(p).from == transition) {
            return Err(EventError::EmptyCircuit { place: self.name(place) }.into());
        }
        Ok(transition)
    }

    fn check_complete(&self) -> Result<()> {
        self.identified.first().map_or(Ok(()), |&place| {
            let (place, time) = (self.name(place), self.sums.time);
            Err(EventError::MissingInduced { place, time }.into())
        })
    }

    fn transition(&self, TransitionId(index): TransitionId) -> Result<usize> {
        let known = index < self.sums.graph.transitions().len();
        known.then_some(index).ok_or_else(|| EventError::OtherGraph.into())
    }

    fn place(&self, PlaceId(index): PlaceId) -> Result<usize> {
        let known = index < self.sums.graph.places().len();
        known.then_some(index).ok_or_else(|| EventError::OtherGraph.into())
    }

    fn name(&self, place: usize) -> String {
        self.sums.graph.places()[place].clone()
    }
}

fn check_finite(values: &[f64]) -> Result<()> {
    let finite = values.iter().all(|value| value.is_finite());
    finite.then_some(()).ok_or_else(|| EventError::NotFinite.into())
}
