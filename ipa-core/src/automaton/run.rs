//! One path, open to inspection.

use std::fmt;
use std::sync::Arc;

use super::walker::Walker;
use super::{Automaton, Engine, State};
use crate::model::{Derivatives, Domain, EventLimit, Layout, Path, Start, Tally, admit};
use crate::{Error, Fault, Parameters, Result, Warning};

/// The log of one advance stays under about a gigabyte.
const MOST_EVENTS: u64 = 10_000_000;

/// A number with its derivative in each parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Tracked {
    value: f64,
    slopes: Vec<f64>,
    parameters: Arc<[String]>,
}

impl Tracked {
    /// The number itself.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its derivative in the parameter with this name.
    pub fn slope(&self, parameter: &str) -> Result<f64> {
        let index = self.parameters.iter().position(|name| name == parameter);
        let unknown =
            || Error::input("parameters", Fault::UnknownParameter { name: parameter.into() });
        index.map(|index| self.slopes[index]).ok_or_else(unknown)
    }

    /// All its derivatives, in the order of [`Signature::parameters`](crate::model::Signature::parameters).
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }
}

/// An entry of a [`Run`]'s event log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The event's `Debug` form, or the key of the input that switched.
    pub name: String,
    /// Its time τ, with τ′.
    pub time: Tracked,
}

/// One path with its event log, its states and their derivatives, from [`Engine::run`].
pub struct Run<'a, A: Automaton> {
    walker: Walker<'a, A::Mode, A::Event>,
    tally: Tally,
    parameters: Arc<[String]>,
    /// The last advance's events and length.
    events: Vec<Occurrence>,
    length: f64,
    /// A path that stopped halfway cannot go on.
    failure: Option<Error>,
}

impl<'a, A: Automaton> Run<'a, A> {
    pub(super) fn new(
        engine: &'a Engine<A>,
        parameters: &Parameters,
        seed: u64,
        replication: u64,
    ) -> Result<Self> {
        let signature = &engine.signature;
        let parameters = parameters.arranged_for(signature)?;
        let values = parameters.values();
        admit(engine, &values)?;
        if let Some(opaque) = (0..values.len()).find(|&parameter| signature.is_opaque(parameter)) {
            return Err(Error::input(parameters.entries[opaque].key(), Fault::NotOnline));
        }
        let weights: Arc<[f64]> = vec![0.0; signature.metrics().len()].into();
        let derivatives = if values.is_empty() { Derivatives::None } else { Derivatives::All };
        let start =
            Start { weights: &weights, derivatives, ..Start::new(seed, replication, &values) };
        let walker = Walker::new(engine, &start)?;
        let layout = Layout { metrics: weights.len(), blocks: values.len(), derivatives };
        let tally = Tally::new(
            layout,
            weights,
            EventLimit { most: MOST_EVENTS, origin: 0.0, horizon: 0.0, bursty: true },
        );
        let parameters = signature.parameters().into();
        Ok(Self { walker, tally, parameters, events: Vec::new(), length: 1.0, failure: None })
    }

    /// Runs on to `until`, through at most ten million events. After a failure, the log and the
    /// states show the path up to it.
    pub fn advance(&mut self, until: f64) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.length = Domain::Above(self.time()).check("horizon", until)? - self.time();
        self.tally.begin_path();
        self.tally.begin_advance();
        self.tally.warnings.clear();
        self.walker.log = Some(Vec::new());
        let values = self.walker.sources.values.clone();
        let outcome = self.walker.advance(until, &values, &mut self.tally);
        let log = self.walker.log.take().into_iter().flatten();
        self.events = log
            .map(|entry| Occurrence {
                name: entry.name,
                time: self.tracked(entry.time, entry.shift),
            })
            .collect();
        outcome.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// How far the path has run.
    pub fn time(&self) -> f64 {
        self.walker.time.rounded()
    }

    /// The present mode.
    pub fn mode(&self) -> &A::Mode {
        &self.walker.mode
    }

    /// A state where the last advance ended, with its row of the Jacobian.
    pub fn state(&self, state: State) -> Tracked {
        let row = &self.walker.stepper.state[state.0 * self.walker.width..][..self.walker.width];
        self.tracked(row[0], row[1..].to_vec())
    }

    /// A metric over the last advance.
    pub fn metric(&self, name: &str) -> Result<Tracked> {
        let known = self.walker.engine.signature.metrics();
        let unknown = || {
            Error::input(
                "metrics",
                Fault::UnknownMetric { name: name.into(), known: known.to_vec() },
            )
        };
        let index = known.iter().position(|metric| metric == name).ok_or_else(unknown)?;
        let (row, divisor) =
            self.walker.measure(self.walker.engine.inventory.measures[index], self.length);
        Ok(self.tracked(row[0] / divisor, row[1..].iter().map(|slope| slope / divisor).collect()))
    }

    /// The events of the last advance, in the order that they fired.
    pub fn events(&self) -> &[Occurrence] {
        &self.events
    }

    /// The warnings of the last advance.
    pub fn warnings(&self) -> &[Warning] {
        &self.tally.warnings
    }

    /// How many steps have been tried since time 0, rejected ones included.
    pub fn steps(&self) -> u64 {
        self.walker.pace.attempts
    }

    fn tracked(&self, value: f64, slopes: Vec<f64>) -> Tracked {
        Tracked { value, slopes, parameters: self.parameters.clone() }
    }
}

impl<A: Automaton> fmt::Debug for Run<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("time", &self.time())
            .field("mode", self.mode())
            .finish_non_exhaustive()
    }
}
