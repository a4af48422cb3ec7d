use ipa_core::automaton::{Automaton, Engine};
use ipa_core::model::{Binder, Path, Signature, Start, Tally};
use ipa_core::{Error, Fault, Model, Number, Process, Result};

use crate::automaton::QueueAutomaton;
use crate::buffer::{Boundary, Buffer, BufferPath, Span};

/// The single-node stochastic flow model. It starts empty.
///
/// | Metric | Average over time of |
/// | --- | --- |
/// | `workload` | the buffer's level |
/// | `loss` | the rate at which fluid is turned away |
/// | `throughput` | the rate at which fluid is served |
///
/// IPA is unbiased for all three, in every parameter. At a tie, such as an empty buffer whose
/// inflow equals its service, the derivative is the one from the right, with a warning if the left
/// one differs.
#[derive(Debug, Clone)]
pub struct Queue {
    buffer: Buffer,
    engine: Engine<QueueAutomaton>,
}

/// Gathers the inputs of a [`Queue`].
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct QueueBuilder {
    inflow: Option<Process>,
    service: Option<Process>,
    capacity: Option<Number>,
}

impl Queue {
    /// Starts on a queue. It needs an inflow and a service rate.
    pub fn builder() -> QueueBuilder {
        QueueBuilder::default()
    }

    /// The same queue on the general engine, with the same random paths. It is slower, but has an
    /// event log. A queue with a sine among its rates runs on it anyway.
    pub fn automaton(&self) -> Engine<impl Automaton + use<>> {
        self.engine.clone()
    }
}

impl QueueBuilder {
    /// The rate α(t) at which fluid arrives.
    pub fn inflow(self, inflow: impl Into<Process>) -> Self {
        Self { inflow: Some(inflow.into()), ..self }
    }

    /// The greatest rate β(t) at which fluid can be served.
    pub fn service(self, service: impl Into<Process>) -> Self {
        Self { service: Some(service.into()), ..self }
    }

    /// How much the buffer holds, θ. It is unlimited if left out.
    pub fn capacity(self, capacity: impl Into<Number>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// Checks the inputs, none of which can be negative, and makes the model.
    pub fn build(&self) -> Result<Queue> {
        let inflow = self.inflow.as_ref().ok_or(Error::input("inflow", Fault::Missing))?;
        let service = self.service.as_ref().ok_or(Error::input("service", Fault::Missing))?;
        let mut binder = Binder::new();
        let buffer = Buffer::bind(&mut binder, inflow, service, self.capacity.as_ref())?;
        Ok(Queue { engine: QueueAutomaton::engine(binder, &buffer)?, buffer })
    }
}

impl Model for Queue {
    fn signature(&self) -> &Signature {
        self.engine.signature()
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        if self.buffer.inflow().sine().or(self.buffer.service().sine()).is_some() {
            return self.engine.start(start);
        }
        Ok(Box::new(QueuePath(self.buffer.start(start)?)))
    }
}

struct QueuePath(BufferPath);

impl Path for QueuePath {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        if tally.is_recording() {
            self.0.advance(until, values, tally, record)
        } else {
            self.0.advance(until, values, tally, |_, _| Ok(()))
        }
    }
}

fn record(span: Span<'_>, tally: &mut Tally) -> Result<()> {
    if !tally.is_recording() {
        return Ok(());
    }
    tally.record("level", span.start(), span.start_level());
    if let Some(Boundary::Empty | Boundary::Full) = span.boundary() {
        tally.record("level", span.start() + span.moving(), span.end_level());
    }
    tally.record("level", span.end(), span.end_level());
    for time in [span.start(), span.end()] {
        tally.record("inflow", time, span.inflow());
        tally.record("service", time, span.service());
    }
    Ok(())
}
