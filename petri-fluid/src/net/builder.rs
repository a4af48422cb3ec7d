//! From a description of a net to a checked one.

use ipa_core::model::{Binder, Domain, Input, Slot};
use ipa_core::{Error, Fault, Number, Process, Result};

use super::Net;
use crate::graph::EventGraph;
use crate::system::{Kind, Parts, System};
use crate::{Method, NetError};

/// Describes a [`Net`]. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug, Default)]
#[must_use = "a builder does nothing until it is built"]
pub struct NetBuilder {
    import: Option<Import>,
    transitions: Vec<Transition>,
    places: Vec<Place>,
    default_rate: Option<Process>,
    method: Method,
}

#[derive(Clone, Debug)]
struct Transition {
    name: String,
    rate: Option<Process>,
}

#[derive(Clone, Debug)]
struct Place {
    name: String,
    /// `None` if this only sets the marking of a place that exists.
    ends: Option<[String; 2]>,
    marking: Number,
}

/// A net read from a file, which the builder's own entries amend.
#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub(crate) transitions: Vec<ImportedTransition>,
    pub(crate) places: Vec<ImportedPlace>,
}

#[derive(Clone, Debug)]
pub(crate) struct ImportedTransition {
    pub(crate) name: String,
    pub(crate) rate: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct ImportedPlace {
    pub(crate) name: String,
    pub(crate) ends: [String; 2],
    pub(crate) marking: f64,
}

impl NetBuilder {
    #[cfg(feature = "pnml")]
    pub(crate) fn importing(import: Import) -> Self {
        Self { import: Some(import), ..Self::default() }
    }

    /// Adds a transition with this maximum rate. In a net read from a file, it sets the rate of the
    /// transition with this id.
    pub fn transition(mut self, name: impl Into<String>, rate: impl Into<Process>) -> Self {
        self.transitions.push(Transition { name: name.into(), rate: Some(rate.into()) });
        self
    }

    /// Adds a transition whose maximum rate is the [`default_rate`](Self::default_rate).
    pub fn default_transition(mut self, name: impl Into<String>) -> Self {
        self.transitions.push(Transition { name: name.into(), rate: None });
        self
    }

    /// The maximum rate of every transition that is not given its own here. It overrides the rates
    /// in a file. If it is random, each transition draws its own path of it.
    pub fn default_rate(self, rate: impl Into<Process>) -> Self {
        Self { default_rate: Some(rate.into()), ..self }
    }

    /// Adds a place that the transition `from` fills and `to` drains, with its initial marking.
    pub fn place(
        mut self,
        name: impl Into<String>,
        from: impl Into<String>,
        to: impl Into<String>,
        marking: impl Into<Number>,
    ) -> Self {
        let ends = Some([from.into(), to.into()]);
        self.places.push(Place { name: name.into(), ends, marking: marking.into() });
        self
    }

    /// Replaces the initial marking of a place, such as one read from a file.
    pub fn marking(mut self, place: impl Into<String>, marking: impl Into<Number>) -> Self {
        self.places.push(Place { name: place.into(), ends: None, marking: marking.into() });
        self
    }

    /// How derivatives are taken.
    pub fn estimator(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Checks the description. A fault in its shape is a [`NetError`], which
    /// [`Error::downcast_ref`] gives.
    pub fn build(&self) -> Result<Net> {
        let graph = self.graph().map_err(|error| self.refuse(error))?;
        let mut binder = Binder::new();
        let rates = self.rates(&graph, &mut binder)?;
        let markings = self.markings(&graph, &mut binder)?;
        graph
            .order(|place| markings[place] == Slot::Fixed(0.0))
            .map_err(|error| self.refuse(error))?;
        let parts = Parts { kind: Kind::Net, graph, rates, markings, method: self.method };
        Ok(Net { system: System::new(parts, binder)? })
    }

    fn graph(&self) -> Result<EventGraph, NetError> {
        let transitions: Vec<_> = match &self.import {
            Some(import) => import.transitions.iter().map(|transition| &transition.name).collect(),
            None => self.transitions.iter().map(|transition| &transition.name).collect(),
        };
        let imported = self.imported_places().iter().map(|place| (&place.name, &place.ends));
        let added =
            self.places.iter().filter_map(|place| Some((&place.name, place.ends.as_ref()?)));
        EventGraph::named(
            transitions,
            imported.chain(added).map(|(name, [from, to])| (name, from, to)),
        )
    }

    fn rates(&self, graph: &EventGraph, binder: &mut Binder) -> Result<Vec<Input>> {
        let mut given = vec![None; graph.transitions().len()];
        for (index, Transition { name, rate }) in self.transitions.iter().enumerate() {
            let name = || name.clone();
            let Some(id) = graph.transition(&name()) else {
                return Err(self.refuse(NetError::UnknownTransition { name: name() }));
            };
            let Some(rate) = rate else { continue };
            let input = binder.process(
                &format!("transitions[{index}].rate"),
                rate,
                Domain::NON_NEGATIVE,
            )?;
            if given[id.0].replace(input).is_some() {
                return Err(self.refuse(NetError::RepeatedTransition { name: name() }));
            }
        }

        let default =
            self.default_rate.as_ref().map(|rate| DefaultRate::new(rate, binder)).transpose()?;
        let mut fall_back = |index: usize| {
            let name = &graph.transitions()[index];
            let in_file = self.import.as_ref().and_then(|import| import.transitions[index].rate);
            match (&default, in_file) {
                (Some(default), _) => default.bind(name, binder),
                (None, Some(rate)) => {
                    binder.process(&format!("pnml.{name}.rate"), &rate.into(), Domain::NON_NEGATIVE)
                }
                (None, None) => Err(self.refuse(NetError::MissingRate { name: name.clone() })),
            }
        };
        given
            .into_iter()
            .enumerate()
            .map(|(index, input)| input.map_or_else(|| fall_back(index), Ok))
            .collect()
    }

    fn markings(&self, graph: &EventGraph, binder: &mut Binder) -> Result<Vec<Slot>> {
        let in_file: Vec<_> = self.imported_places().iter().map(|place| place.marking).collect();
        binder.identify(&in_file);
        let mut markings: Vec<_> = in_file.into_iter().map(Slot::Fixed).collect();
        markings.resize(graph.places().len(), Slot::Fixed(0.0));

        let mut last = vec![None; markings.len()];
        for (index, Place { name, .. }) in self.places.iter().enumerate() {
            let unknown = || self.refuse(NetError::UnknownPlace { name: name.clone() });
            last[graph.place(name).ok_or_else(unknown)?.0] = Some(index);
        }
        for (marking, index) in markings.iter_mut().zip(last) {
            let Some(index) = index else { continue };
            let key = format!("places[{index}].marking");
            *marking = binder.number(&key, &self.places[index].marking, Domain::NON_NEGATIVE)?;
        }
        Ok(markings)
    }

    fn imported_places(&self) -> &[ImportedPlace] {
        self.import.as_ref().map_or(&[], |import| &import.places)
    }

    /// Points an error at the last entry with the name that it concerns.
    fn refuse(&self, error: NetError) -> Error {
        let transition = |name: &str| {
            let index = self.transitions.iter().rposition(|transition| transition.name == name);
            index.map(|index| format!("transitions[{index}]"))
        };
        let place = |name: &str| {
            let index = self.places.iter().rposition(|place| place.name == name);
            index.map(|index| format!("places[{index}]"))
        };
        let key = match &error {
            NetError::RepeatedTransition { name }
            | NetError::UnknownTransition { name }
            | NetError::MissingRate { name } => transition(name),
            NetError::RepeatedPlace { name }
            | NetError::UnknownPlace { name }
            | NetError::DanglingPlace { place: name, .. } => place(name),
            NetError::EmptyCircuit { places } => place(&places[0]),
            _ => None,
        };
        let whole = if self.import.is_some() { "pnml" } else { "transitions" };
        Error::input(key.unwrap_or(whole.into()), Fault::model(error))
    }
}

/// The rate that transitions share, unless it is random.
struct DefaultRate<'a> {
    process: &'a Process,
    shared: Option<Input>,
}

impl<'a> DefaultRate<'a> {
    const KEY: &'static str = "default_rate";

    fn new(process: &'a Process, binder: &mut Binder) -> Result<Self> {
        let input = binder.process(Self::KEY, process, Domain::NON_NEGATIVE)?;
        let mut alone = Binder::new();
        alone.process(Self::KEY, process, Domain::NON_NEGATIVE)?;
        let random = alone.finish(Self::KEY, [Self::KEY])?.is_random();
        Ok(Self { process, shared: (!random).then_some(input) })
    }

    /// The key names the random stream, so each transition needs its own.
    fn bind(&self, transition: &str, binder: &mut Binder) -> Result<Input> {
        match &self.shared {
            Some(input) => Ok(input.clone()),
            None => binder.process(
                &format!("{}.{transition}", Self::KEY),
                self.process,
                Domain::NON_NEGATIVE,
            ),
        }
    }
}
