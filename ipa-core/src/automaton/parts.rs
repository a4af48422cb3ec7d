//! Declaring what an automaton is made of.

use std::collections::HashSet;

use super::{Automaton, Engine};
use crate::model::{Binder, Domain, Input, Sampler, Slot};
use crate::{Distribution, Error, Fault, Number, Process, Result};

/// A continuous state, from [`Parts::state`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct State(pub(super) usize);

/// A number that is fixed or stands for a parameter, from [`Parts::number`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Constant(pub(super) usize);

/// An input process, from [`Parts::process`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Feed(pub(super) usize);

/// A source of random draws, from [`Parts::distribution`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Variate(pub(super) usize);

/// A running or lump cost, from [`Parts::average`] or [`Parts::total`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Metric(pub(super) usize);

/// How a metric's value over an advance is found.
#[derive(Debug, Clone, Copy)]
pub(super) enum Measure {
    Average(Metric),
    Total(Metric),
    Final(State),
}

/// Everything that the handles point to.
#[derive(Debug, Clone, Default)]
pub(super) struct Inventory {
    pub(super) states: Vec<String>,
    pub(super) metrics: Vec<String>,
    pub(super) constants: Vec<Slot>,
    pub(super) feeds: Vec<Input>,
    pub(super) variates: Vec<(String, Sampler)>,
    /// In the order of the signature's metrics.
    pub(super) measures: Vec<Measure>,
}

impl Inventory {
    /// The states, and then the metrics that accumulate.
    pub(super) fn rows(&self) -> usize {
        self.states.len() + self.metrics.len()
    }

    pub(super) fn row_name(&self, row: usize) -> &str {
        self.states.get(row).unwrap_or_else(|| &self.metrics[row - self.states.len()])
    }
}

/// Declares an automaton's states, numbers, inputs and metrics, in any order and any number.
///
/// Each declaration gives a handle, which the [`Automaton`] keeps and uses as an index. Like any
/// index, a handle means nothing, and can panic, in another automaton than its own.
#[derive(Debug, Clone, Default)]
pub struct Parts {
    binder: Binder,
    inventory: Inventory,
    measure_names: Vec<String>,
}

impl Parts {
    /// No parts yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A continuous state. It starts at zero unless [`Automaton::start`] sets it.
    pub fn state(&mut self, name: impl Into<String>) -> State {
        State(push(&mut self.inventory.states, name.into()))
    }

    /// A number in `domain`: a value, or the name of a parameter. Errors name it by `key`.
    pub fn number(
        &mut self,
        key: &str,
        number: impl Into<Number>,
        domain: Domain,
    ) -> Result<Constant> {
        let slot = self.binder.number(key, &number.into(), domain)?;
        Ok(self.slot(slot))
    }

    /// An input whose levels lie in `domain`. It draws from the stream called `key`.
    pub fn process(
        &mut self,
        key: &str,
        process: impl Into<Process>,
        domain: Domain,
    ) -> Result<Feed> {
        let input = self.binder.process(key, &process.into(), domain)?;
        Ok(self.input(&input))
    }

    /// A distribution whose draws lie in `domain`. It draws from the stream called `key`.
    pub fn distribution(
        &mut self,
        key: &str,
        distribution: impl Into<Distribution>,
        domain: Domain,
    ) -> Result<Variate> {
        let sampler = self.binder.distribution(key, &distribution.into(), domain)?;
        Ok(self.sampler(key, &sampler))
    }

    /// A metric that is the integral of its rate, plus its lumps, over the time that has passed.
    pub fn average(&mut self, name: impl Into<String>) -> Metric {
        self.accumulator(name.into(), Measure::Average)
    }

    /// A metric that is the integral of its rate, plus its lumps.
    pub fn total(&mut self, name: impl Into<String>) -> Metric {
        self.accumulator(name.into(), Measure::Total)
    }

    /// A metric that is the value of `state` at the horizon.
    pub fn final_value(&mut self, name: impl Into<String>, state: State) {
        self.measure_names.push(name.into());
        self.inventory.measures.push(Measure::Final(state));
    }

    /// Joins the parts and the `automaton` that holds their handles into a model called `name`.
    pub fn build<A: Automaton>(self, name: &str, automaton: A) -> Result<Engine<A>> {
        let Inventory { states, feeds, variates, .. } = &self.inventory;
        refuse_repeats("states", states.iter().map(String::as_str))?;
        // Two sources with one key would draw the same numbers.
        let keys = feeds.iter().map(Input::key).chain(variates.iter().map(|(key, _)| key.as_str()));
        refuse_repeats("inputs", keys)?;
        let signature = self.binder.finish(name, self.measure_names)?;
        Ok(Engine::new(automaton, signature, self.inventory))
    }

    fn accumulator(&mut self, name: String, measure: fn(Metric) -> Measure) -> Metric {
        let metric = Metric(push(&mut self.inventory.metrics, name.clone()));
        self.measure_names.push(name);
        self.inventory.measures.push(measure(metric));
        metric
    }
}

/// For a model that also has a closed form. Both forms then have the same parameters and rules,
/// and see the same random paths.
impl Parts {
    /// Goes on from a binder that has bound the model's inputs.
    pub fn with_binder(binder: Binder) -> Self {
        Self { binder, ..Self::default() }
    }

    /// A number that the binder has bound.
    pub fn slot(&mut self, slot: Slot) -> Constant {
        Constant(push(&mut self.inventory.constants, slot))
    }

    /// A process that the binder has bound.
    pub fn input(&mut self, input: &Input) -> Feed {
        Feed(push(&mut self.inventory.feeds, input.clone()))
    }

    /// A distribution that the binder has bound. It draws from the stream called `key`.
    pub fn sampler(&mut self, key: &str, sampler: &Sampler) -> Variate {
        Variate(push(&mut self.inventory.variates, (key.into(), sampler.clone())))
    }
}

fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

fn refuse_repeats<'a>(key: &str, mut names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = HashSet::new();
    match names.find(|&name| !seen.insert(name)) {
        Some(name) => Err(Error::input(key, Fault::Repeated { name: name.into() })),
        None => Ok(()),
    }
}
