//! Describing a fluid buffer with deadlines.

use std::f64::consts::{PI, TAU};

use ipa_core::{
    Error, Fault, Number, Piece, Process, Result,
    model::{Binder, Domain, Input, Signature, Sine, Slot},
};
use sfm_queue::buffer::{self, Buffer};

use super::{FluidQueue, PIECES, automaton::FluidAutomaton, model::Solver};

/// How a [`FluidQueue`] gets its gradient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FluidMethod {
    /// The sample derivatives, averaged over the deadline wherever that has a density. Where even
    /// those are biased, differences on common random numbers.
    #[default]
    Best,
    /// The sample derivatives alone (Lemmas 4.2 to 4.4), with a warning where they are biased.
    Ipa,
}

/// Describes a [`FluidQueue`]. It needs an inflow, a service rate and a deadline.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FluidQueueBuilder {
    inflow: Option<Process>,
    service: Option<Process>,
    deadline: Option<Process>,
    capacity: Option<Number>,
    method: FluidMethod,
}

impl FluidQueueBuilder {
    /// The rate α(t) at which fluid arrives.
    pub fn inflow(self, inflow: impl Into<Process>) -> Self {
        Self { inflow: Some(inflow.into()), ..self }
    }

    /// The greatest rate β(t) at which fluid is served. It can stop, but must resume.
    pub fn service(self, service: impl Into<Process>) -> Self {
        Self { service: Some(service.into()), ..self }
    }

    /// The longest wait d(t) that is on time for fluid that arrives at t.
    pub fn deadline(self, deadline: impl Into<Process>) -> Self {
        Self { deadline: Some(deadline.into()), ..self }
    }

    /// How much the buffer holds, θ. By default there is no limit.
    pub fn capacity(self, capacity: impl Into<Number>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// Chooses the estimator.
    pub fn estimator(self, method: FluidMethod) -> Self {
        Self { method, ..self }
    }

    /// Checks the description.
    ///
    /// # Errors
    /// If an input is missing or can be negative. The error names its key.
    pub fn build(&self) -> Result<FluidQueue> {
        self.assemble(false)
    }

    /// The model on the general engine, even where it has a closed form.
    #[cfg(test)]
    pub(super) fn build_on_engine(&self) -> Result<FluidQueue> {
        self.assemble(true)
    }

    fn assemble(&self, prefers_engine: bool) -> Result<FluidQueue> {
        let (inflow, service) = (given("inflow", &self.inflow)?, given("service", &self.service)?);
        let mut binder = Binder::new();
        let buffer = Buffer::bind(&mut binder, inflow, service, self.capacity.as_ref())?;
        let deadline =
            binder.process("deadline", given("deadline", &self.deadline)?, Domain::NON_NEGATIVE)?;
        binder.identify(&[f64::from(self.method as u8)]);

        let is_smooth = [buffer.inflow(), buffer.service(), &deadline]
            .iter()
            .any(|input| input.sine().is_some());
        let is_foreseeable =
            buffer.service().constant().is_some() || buffer.service().sine().is_some();
        let solver = if (is_smooth || prefers_engine) && is_foreseeable {
            Solver::Engine(Box::new(FluidAutomaton::engine(binder.clone(), &buffer, &deadline)?))
        } else if let Some(sine) = buffer.inflow().sine() {
            let steps = staircase(sine, &finish(binder.clone())?);
            let stepped = Buffer::bind(&mut binder, &steps, service, self.capacity.as_ref())?;
            if ![buffer.service(), &deadline].into_iter().any(Input::is_random) {
                binder.mark_deterministic();
            }
            Solver::ClosedForm(stepped)
        } else {
            Solver::ClosedForm(buffer.clone())
        };
        Ok(FluidQueue { signature: finish(binder)?, buffer, deadline, method: self.method, solver })
    }
}

fn given<'a>(key: &str, process: &'a Option<Process>) -> Result<&'a Process> {
    process.as_ref().ok_or_else(|| Error::input(key, Fault::Missing))
}

fn finish(binder: Binder) -> Result<Signature> {
    binder.finish("deadline-fluid", buffer::METRICS.into_iter().chain(["late", "tardiness"]))
}

/// Short steps that each carry as much fluid as the sine does meanwhile.
fn staircase(sine: Sine, signature: &Signature) -> Process {
    let number = |slot| match slot {
        Slot::Fixed(value) => Number::from(value),
        Slot::Parameter(index) => Number::from(&signature.parameters()[index]),
    };
    let (pieces, mut step) = (f64::from(PIECES), 0);
    let flattening = (PI / pieces).sin() / (PI / pieces);
    Process::custom([sine.mean, sine.amplitude, sine.period].map(number), move |_, wave| {
        let height = flattening * (TAU * (f64::from(step) + 0.5) / pieces).sin();
        step = (step + 1) % PIECES;
        Piece { level: wave[0] + wave[1] * height, duration: wave[2] / pieces }
    })
}
