use ipa_core::automaton::{Automaton, Engine};
use ipa_core::model::{Domain, Input, Path, Sampler, Signature, Slot, Start, values_of};
use ipa_core::{Error, Fault, Model, Parameters, Result};

use crate::automaton::DelayAutomaton;
use crate::doubts::Doubted;
use crate::path::{ClosedPath, Listener};
use crate::plant::Plant;
use crate::{Event, Observation, SwitchedDelayBuilder};

/// The switched system. It starts growing from zero.
///
/// | Metric | Average over time of |
/// | --- | --- |
/// | `distance` | c − x |
/// | `squared_distance` | (c − x)² |
/// | `unsafe` | 1 while x ≥ b, and otherwise 0 |
///
/// Each cycle shifts all later ones, so a longer horizon does not narrow a gradient's interval.
/// More replications do. Under a varying input a longer horizon widens it, and a warning tells when
/// [`Gradient::Differences`](crate::Gradient::Differences) would be sharper.
#[derive(Debug, Clone)]
pub struct SwitchedDelay {
    pub(crate) inputs: Inputs,
    pub(crate) engine: Engine<DelayAutomaton>,
    pub(crate) method: Method,
}

#[derive(Debug, Clone)]
pub(crate) struct Inputs {
    pub plant: Plant<Slot>,
    pub input: Input,
    pub delay: Sampler,
    pub hold_at_zero: bool,
}

/// How a [`SwitchedDelay`] finds its gradients.
///
/// IPA is unbiased unless the input can make the drift stop or reverse at the threshold, at the
/// safety level or during the retreat. Then a peak that just misses a limit changes the whole path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// IPA, but differences on common random numbers where IPA is biased, or where a varying input
    /// over many cycles makes it heavy-tailed.
    #[default]
    Best,
    /// IPA always, with a warning where it is biased.
    Ipa,
}

/// An error of this model's own: see [`Error::downcast_ref`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DelayError {
    /// Under positive growth, the level left the range of floating-point numbers.
    #[error(
        "the level has run away under its own growth: set `hold_at_zero` if it fell below zero, \
         and otherwise shorten the delay"
    )]
    RunsAway,
    /// An [`Estimator`](crate::Estimator) was given an event that cannot follow the earlier ones.
    #[error("`{0:?}` cannot follow the events so far: one is missing or out of order")]
    OutOfTurn(Event),
    /// An [`Estimator`](crate::Estimator) was given a level and an input that contradict the event.
    #[error(
        "at `{event:?}` the level and the input give the drift {drift}, which does not lead there"
    )]
    WrongDrift {
        /// The event.
        event: Event,
        /// The level's rate of change just before it.
        drift: f64,
    },
}

impl SwitchedDelay {
    /// Starts on a system. It needs every input but `hold_at_zero` and `estimator`.
    pub fn builder() -> SwitchedDelayBuilder {
        SwitchedDelayBuilder::default()
    }

    /// The same system on the general engine, with the same random paths, and plain IPA. It is
    /// slower, but has an event log. A sine input runs on it anyway.
    pub fn automaton(&self) -> Engine<impl Automaton + use<>> {
        self.engine.clone()
    }

    /// Simulates one path, and reports each event as a real system would, with a last reading at the
    /// horizon. It is the path that a study with this `seed` has as this `replication`, counted from
    /// 0. The input must be piecewise constant.
    pub fn observe(
        &self,
        parameters: &Parameters,
        seed: u64,
        replication: u64,
        horizon: f64,
        observer: impl FnMut(Observation) -> Result<()>,
    ) -> Result<()> {
        let values = values_of(self, parameters)?;
        let horizon = Domain::POSITIVE.check("horizon", horizon)?;
        let mut path = ClosedPath::new(&self.inputs, &Start::new(seed, replication, &values))?;
        path.run(horizon, &mut Observer { observer, events: 0, horizon })
    }

    /// Whether the one path that the inputs describe stands for many.
    pub(crate) fn is_sampled(&self) -> bool {
        self.signature().is_random() || self.signature().horizon().is_some()
    }
}

impl Model for SwitchedDelay {
    fn signature(&self) -> &Signature {
        self.engine.signature()
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        let path = match self.inputs.input.sine() {
            Some(_) => self.engine.start(start)?,
            None => Box::new(ClosedPath::new(&self.inputs, start)?),
        };
        Ok(Box::new(Doubted::new(self, path, start)))
    }

    fn needs_differences(&self, parameter: usize, values: &[f64], horizon: f64) -> bool {
        let is_biased = self.is_sampled() && self.inputs.reversal(parameter, values).is_some();
        let is_wild =
            self.signature().is_random() && self.inputs.scatters(parameter, values, horizon);
        self.method == Method::Best && (is_biased || is_wild)
    }
}

struct Observer<F> {
    observer: F,
    events: u64,
    horizon: f64,
}

impl<F: FnMut(Observation) -> Result<()>> Listener for Observer<F> {
    fn count(&mut self, time: f64) -> Result<()> {
        const LIMIT: f64 = 1e10;
        self.events += 1;
        let expected = self.events as f64 * self.horizon / time;
        if self.events.is_multiple_of(1 << 24) && expected > LIMIT {
            return Err(Error::input(
                "horizon",
                Fault::TooMany { what: "events", found: expected, limit: LIMIT },
            ));
        }
        Ok(())
    }

    fn event(&mut self, observation: Observation) -> Result<()> {
        (self.observer)(observation)
    }
}
