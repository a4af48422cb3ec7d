//! The shape of a net: which place joins which two transitions.

use std::collections::HashMap;

use ipa_core::{Error, Fault, Result};

use crate::error::NetError;

/// The most transitions and places, together, that a graph may have.
pub(crate) const MAX_NODES: usize = 10_000_000;

/// A transition of an [`EventGraph`], from [`EventGraph::transition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TransitionId(pub(crate) usize);

/// A place of an [`EventGraph`], from [`EventGraph::place`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaceId(pub(crate) usize);

/// A Petri net in which every place has one input transition and one output transition.
///
/// This is the shape alone, without rates or markings, which is all that
/// [`Estimator`](crate::Estimator) needs to know of a system.
///
/// ```
/// use petri_fluid::EventGraph;
///
/// let graph = EventGraph::new(["cut", "weld"], [("stock", "cut", "weld")])?;
/// assert!(graph.place("stock").is_some());
/// # Ok::<(), petri_fluid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EventGraph {
    transitions: Names,
    places: Names,
    ends: Vec<Ends>,
    inputs: Adjacency,
    outputs: Adjacency,
}

/// The transitions that fill and drain a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ends {
    pub(crate) from: usize,
    pub(crate) to: usize,
}

impl EventGraph {
    /// Builds a graph from the transitions' names and each place's `(name, from, to)`.
    ///
    /// # Errors
    ///
    /// If there is no transition, a name is blank or repeated among the transitions or among the
    /// places, a place names an unknown transition, or there are over ten million nodes.
    pub fn new<S: AsRef<str>>(
        transitions: impl IntoIterator<Item = S>,
        places: impl IntoIterator<Item = (S, S, S)>,
    ) -> Result<Self> {
        Self::named(transitions, places).map_err(|error| Error::input("graph", Fault::model(error)))
    }

    pub(crate) fn named<S: AsRef<str>>(
        transitions: impl IntoIterator<Item = S>,
        places: impl IntoIterator<Item = (S, S, S)>,
    ) -> Result<Self, NetError> {
        let mut transition_names = Names::default();
        for name in transitions {
            let name = name.as_ref();
            if !transition_names.insert(name, MAX_NODES)? {
                return Err(NetError::RepeatedTransition { name: name.into() });
            }
        }
        let count = transition_names.list.len();
        if count == 0 {
            return Err(NetError::NoTransitions);
        }

        let (mut place_names, mut ends) = (Names::default(), Vec::new());
        for (name, from, to) in places {
            let (name, from, to) = (name.as_ref(), from.as_ref(), to.as_ref());
            let find = |transition: &str| {
                let index = transition_names.find(transition);
                index.ok_or_else(|| NetError::DanglingPlace {
                    place: name.into(),
                    transition: transition.into(),
                })
            };
            if !place_names.insert(name, MAX_NODES - count)? {
                return Err(NetError::RepeatedPlace { name: name.into() });
            }
            ends.push(Ends { from: find(from)?, to: find(to)? });
        }
        Ok(Self {
            inputs: Adjacency::new(count, &ends, |ends| ends.to),
            outputs: Adjacency::new(count, &ends, |ends| ends.from),
            transitions: transition_names,
            places: place_names,
            ends,
        })
    }

    /// Looks up a transition by name.
    pub fn transition(&self, name: &str) -> Option<TransitionId> {
        self.transitions.find(name).map(TransitionId)
    }

    /// Looks up a place by name.
    pub fn place(&self, name: &str) -> Option<PlaceId> {
        self.places.find(name).map(PlaceId)
    }

    /// The transitions' names, in the order given.
    pub fn transitions(&self) -> &[String] {
        &self.transitions.list
    }

    /// The places' names, in the order given.
    pub fn places(&self) -> &[String] {
        &self.places.list
    }

    #[inline]
    pub(crate) fn ends(&self, place: usize) -> Ends {
        self.ends[place]
    }

    /// The places that `transition` drains.
    #[inline]
    pub(crate) fn inputs(&self, transition: usize) -> &[usize] {
        self.inputs.of(transition)
    }

    /// The places that `transition` fills.
    #[inline]
    pub(crate) fn outputs(&self, transition: usize) -> &[usize] {
        self.outputs.of(transition)
    }

    /// Orders the transitions so that every empty place leads forwards.
    ///
    /// # Errors
    ///
    /// If the empty places close a circuit.
    pub(crate) fn order(&self, is_empty: impl Fn(usize) -> bool) -> Result<Vec<usize>, NetError> {
        let transitions = 0..self.transitions().len();
        let empty_inputs = |t| self.inputs(t).iter().copied().filter(|&p| is_empty(p));
        let mut waiting: Vec<_> = transitions.clone().map(|t| empty_inputs(t).count()).collect();
        let mut order: Vec<_> = transitions.filter(|&t| waiting[t] == 0).collect();
        let mut done = 0;
        while let Some(&transition) = order.get(done) {
            done += 1;
            for &place in self.outputs(transition).iter().filter(|&&p| is_empty(p)) {
                let next = self.ends(place).to;
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    order.push(next);
                }
            }
        }
        let Some(mut transition) = waiting.iter().position(|&count| count > 0) else {
            return Ok(order);
        };

        // Each transition left over waits for another, so walking upstream must come round.
        let mut reached_after = vec![None; waiting.len()];
        let mut walk = Vec::new();
        let start = loop {
            if let Some(steps) = reached_after[transition] {
                break steps;
            }
            reached_after[transition] = Some(walk.len());
            let place = empty_inputs(transition)
                .find(|&place| waiting[self.ends(place).from] > 0)
                .expect("a waiting transition has a waiting predecessor");
            walk.push(place);
            transition = self.ends(place).from;
        };
        let circuit = walk[start..].iter().rev();
        Err(NetError::EmptyCircuit {
            places: circuit.map(|&place| self.places()[place].clone()).collect(),
        })
    }
}

#[derive(Clone, Debug, Default)]
struct Names {
    list: Vec<String>,
    index: HashMap<String, usize>,
}

impl Names {
    /// Adds a name, and says whether it is new.
    fn insert(&mut self, name: &str, room: usize) -> Result<bool, NetError> {
        if name.trim().is_empty() {
            return Err(NetError::BlankName);
        }
        if self.list.len() >= room {
            return Err(NetError::TooLarge { limit: MAX_NODES });
        }
        self.list.push(name.into());
        Ok(self.index.insert(name.into(), self.list.len() - 1).is_none())
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }
}

/// The places at each transition, in one allocation.
#[derive(Clone, Debug)]
struct Adjacency {
    starts: Vec<usize>,
    places: Vec<usize>,
}

impl Adjacency {
    fn new(transitions: usize, ends: &[Ends], end: impl Fn(Ends) -> usize) -> Self {
        let mut places: Vec<_> = (0..ends.len()).collect();
        places.sort_by_key(|&place| end(ends[place]));
        let starts = (0..=transitions)
            .map(|transition| places.partition_point(|&place| end(ends[place]) < transition))
            .collect();
        Self { starts, places }
    }

    #[inline]
    fn of(&self, transition: usize) -> &[usize] {
        &self.places[self.starts[transition]..self.starts[transition + 1]]
    }
}
