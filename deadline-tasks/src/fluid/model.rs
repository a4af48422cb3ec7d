//! The fluid model, and the doubts that go with its results.

use ipa_core::{
    Result, Warning,
    automaton::Engine,
    model::{Derivatives, Input, Model, Path, Signature, Start, Tally},
};
use sfm_queue::buffer::Buffer;

use super::{
    FluidMethod, FluidQueueBuilder, PIECES,
    automaton::FluidAutomaton,
    path::ClosedPath,
    regime::{Bias, Regime},
};
use crate::DeadlineError;

/// A fluid buffer whose contents have deadlines. It starts empty.
///
/// Fluid that arrives at t waits for the time ω(t) that it takes to serve what is there, past the
/// horizon if need be. Beside the `workload`, `loss` and `throughput` of the buffer:
///
/// | Metric | Average over time of |
/// | --- | --- |
/// | `late` (D1, a hard deadline) | 1 if ω > d, else 0 |
/// | `tardiness` (D2, a soft one) | max(ω − d, 0) |
///
/// With a fixed deadline, `late` jumps where the wait of a full buffer passes it, at θ = βd. No
/// derivative shows that, so it comes as a [`Warning::Jump`], which the optimiser heeds.
///
/// ```
/// use deadline_tasks::{FluidQueue, Parameters, Study};
///
/// let queue = FluidQueue::builder().inflow(2.0).service(1.0).capacity("theta").deadline(1.0).build()?;
/// let summary = Study::new(&queue, &Parameters::new().with("theta", 3.0)).horizon(10.0).estimate()?;
/// // The wait passes 1 at time 1, and from time 3 on it is θ.
/// assert!((summary.value("late")?.mean() - 0.9).abs() < 1e-9);
/// assert!((summary.slope("tardiness", "theta")?.mean() - 0.7).abs() < 1e-9);
/// # Ok::<(), deadline_tasks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FluidQueue {
    pub(super) signature: Signature,
    pub(super) buffer: Buffer,
    pub(super) deadline: Input,
    pub(super) method: FluidMethod,
    pub(super) solver: Solver,
}

#[derive(Clone, Debug)]
pub(super) enum Solver {
    /// On this buffer, in which steps stand for an inflow that is a sine.
    ClosedForm(Buffer),
    Engine(Box<Engine<FluidAutomaton>>),
}

impl FluidQueue {
    /// Starts a description.
    pub fn builder() -> FluidQueueBuilder {
        FluidQueueBuilder::default()
    }

    fn regime<'a>(&'a self, values: &'a [f64]) -> Regime<'a> {
        Regime { buffer: &self.buffer, deadline: &self.deadline, values }
    }

    fn conditions(&self) -> bool {
        self.method == FluidMethod::Best && matches!(self.solver, Solver::ClosedForm(_))
    }

    fn doubts(&self, values: &[f64], wants_slopes: bool) -> Vec<Warning> {
        let mut doubts = self.regime(values).jumps(&self.signature);
        if wants_slopes && self.method == FluidMethod::Ipa {
            doubts.extend(self.regime(values).bias(false).map(Bias::warning));
        }
        let has_sine = self.buffer.inflow().sine().or(self.deadline.sine()).is_some();
        if has_sine && matches!(self.solver, Solver::ClosedForm(_)) {
            let note = format!(
                "beside a service that switches, a sine is followed in {PIECES} pieces a period: \
                 trust the derivatives to about three digits"
            );
            doubts.push(Warning::Assumption { note });
        }
        doubts
    }
}

impl Model for FluidQueue {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        let path = match &self.solver {
            Solver::ClosedForm(buffer) => {
                Box::new(ClosedPath::new(buffer, &self.deadline, self.method, start)?)
            }
            Solver::Engine(engine) => engine.start(start)?,
        };
        Ok(Box::new(FluidPath {
            queue: self,
            path,
            wants_slopes: start.derivatives() != Derivatives::None,
        }))
    }

    fn validate(&self, values: &[f64]) -> Result<()> {
        let peak = |input: &Input| *input.range(values).end();
        if peak(self.buffer.service()) == 0.0 && peak(self.buffer.inflow()) > 0.0 {
            return Err(DeadlineError::ServiceNeverResumes { time: 0.0 }.at("service"));
        }
        Ok(())
    }

    fn needs_differences(&self, parameter: usize, values: &[f64], _horizon: f64) -> bool {
        let (regime, conditions) = (self.regime(values), self.conditions());
        self.method == FluidMethod::Best
            && (regime.bias(conditions).is_some() || conditions && !regime.conditions_in(parameter))
    }
}

struct FluidPath<'a> {
    queue: &'a FluidQueue,
    path: Box<dyn Path + 'a>,
    wants_slopes: bool,
}

impl Path for FluidPath<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        self.queue
            .doubts(values, self.wants_slopes)
            .into_iter()
            .for_each(|doubt| tally.warn(doubt));
        self.path.advance(until, values, tally)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use ipa_core::{Distribution, Parameters, Phase, Process, Study};

    use super::*;

    #[test]
    fn the_automaton_agrees_with_the_closed_form_on_the_same_paths() {
        let off = Phase::new(0.2, Distribution::exponential("off"));
        let inflow = Process::cycle([
            Phase::new(Distribution::uniform(1.5, "peak"), Distribution::exponential(1.0)),
            off,
        ]);
        let drawn = Phase::new(Distribution::uniform("d", 5.0), Distribution::exponential("off"));
        let parameters = [("theta", 4.0), ("beta", 1.25), ("peak", 4.0), ("off", 2.0), ("d", 1.5)];
        let parameters = parameters
            .into_iter()
            .fold(Parameters::new(), |all, (name, value)| all.with(name, value));
        for deadline in [Process::from("d"), Process::cycle([drawn])] {
            let builder =
                FluidQueue::builder().inflow(inflow.clone()).service("beta").capacity("theta");
            let builder = builder.deadline(deadline).estimator(FluidMethod::Ipa);
            let [closed, engine] = [builder.build(), builder.build_on_engine()].map(|queue| {
                Study::new(&queue.unwrap(), &parameters)
                    .horizon(300.0)
                    .replications(4)
                    .estimate()
                    .unwrap()
            });
            for metric in closed.metrics() {
                let values =
                    [&closed, &engine].map(|summary| summary.value(metric).unwrap().mean());
                assert_relative_eq!(values[0], values[1], max_relative = 1e-8);
                for (name, _) in parameters.iter() {
                    let slopes = [&closed, &engine]
                        .map(|summary| summary.slope(metric, name).unwrap().mean());
                    assert_relative_eq!(slopes[0], slopes[1], epsilon = 1e-10, max_relative = 1e-8);
                }
            }
        }
    }
}
