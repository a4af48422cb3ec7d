//! The potentials estimator on the events of a real system.

mod batches;

use ipa_core::model::{Domain, values_of};
use ipa_core::{Error, Fault, Parameters, Result, Study, Summary, Warning};

use crate::error::SwitchingError;
use crate::event::{Event, Listener, Observation, Segment};
use crate::integrals::Integrals;
use crate::model::SwitchingIntegrator;
use crate::potentials::{Gatherer, Leg};
use crate::system::{Controller, Side, System};
use batches::{Batches, Replay};

/// The share by which events may depart from the model before the summary warns of it.
const MISFIT: f64 = 0.02;

/// Reads the gradient off one observed path, event by event, in constant memory.
///
/// The model gives the drift's levels and the controller's settings, and says which stops and
/// pushes are parameters. Whole legs between control stops count, so the events can begin and end
/// anywhere. The intervals come from a jackknife over up to 32 batches of legs.
///
/// ```
/// use event_switching::{Estimator, Parameters, Process, SwitchingIntegrator};
///
/// let model = SwitchingIntegrator::builder()
///     .drift(Process::markov([3.0, -2.0], [[-0.4, 0.4], [0.6, -0.6]]))
///     .x_min(0.0).stop_low(4.0).push_low(4.0)
///     .x_max(10.0).stop_high("stop").push_high(5.0)
///     .build()?;
/// let parameters = Parameters::new().with("stop", 8.0);
/// let log = model.record(&parameters, 100_000.0, 1)?;
///
/// let mut estimator = Estimator::new(&model, &parameters)?.estimate_generator();
/// for &observation in log.events() {
///     estimator.observe(observation)?;
/// }
/// println!("{}", estimator.summary()?.slope("state_energy", "stop")?);
/// # Ok::<(), event_switching::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Estimator<'a> {
    model: &'a SwitchingIntegrator,
    parameters: Parameters,
    drift: Vec<f64>,
    controllers: [Controller<f64>; 2],
    weights: Vec<(String, f64)>,
    estimates_generator: bool,
    last: Option<Observation>,
    state: Option<usize>,
    control: Option<Side>,
    /// Whether `control` is known, as it is from its first start or stop.
    oriented: bool,
    leg: Option<OpenLeg>,
    batches: Batches,
    fit: Fit,
}

#[derive(Debug, Clone)]
struct OpenLeg {
    leg: Leg,
    integrals: Integrals,
}

/// How far the events are from what the model says, and what to compare that with.
#[derive(Debug, Clone, Copy, Default)]
struct Fit {
    travel_error: f64,
    travel: f64,
    stop_error: f64,
    stop_distance: f64,
}

impl<'a> Estimator<'a> {
    /// An estimator that has seen nothing yet. Parameters may stand for stops and pushes only.
    pub fn new(model: &'a SwitchingIntegrator, parameters: &Parameters) -> Result<Self> {
        model.require_solvable()?;
        let values = values_of(model, parameters)?;
        let System { drift, control, .. } = model.slots.map(|slot| slot.value(&values));
        let controllers = control.ok_or_else(|| SwitchingError::NoLongRun.at("x_max"))?;
        // A limit's slope counts crossings of the stop level, which measurement noise would forge.
        let others = (0..values.len()).filter_map(|it| Some((model.beyond_potentials(it)?, it)));
        if let Some((key, parameter)) = model.tuned_limits().chain(others).next() {
            let name = model.signature.parameters()[parameter].clone();
            return Err(Error::input(key, Fault::NoDerivative { name }));
        }
        Ok(Estimator {
            model,
            parameters: parameters.clone(),
            drift,
            controllers,
            weights: Vec::new(),
            estimates_generator: false,
            last: None,
            state: None,
            control: None,
            oriented: false,
            leg: None,
            batches: Batches::new(model),
            fit: Fit::default(),
        })
    }

    /// Adds `weight` times a metric to the cost.
    #[must_use]
    pub fn cost(mut self, metric: impl Into<String>, weight: f64) -> Self {
        self.weights.push((metric.into(), weight));
        self
    }

    /// Takes the generator from the observed switches, with its error in the intervals. The model's
    /// own is then not used, so any of the right size will do.
    #[must_use]
    pub fn estimate_generator(self) -> Self {
        Estimator { estimates_generator: true, ..self }
    }

    /// Forgets what was gathered, and goes on from the next control stop under these settings. Call
    /// it whenever the controller is retuned.
    pub fn restart(&mut self, parameters: &Parameters) -> Result<()> {
        let fresh = Estimator::new(self.model, parameters)?;
        (self.parameters, self.controllers) = (fresh.parameters, fresh.controllers);
        (self.leg, self.batches, self.fit) = (fresh.leg, fresh.batches, fresh.fit);
        Ok(())
    }

    /// How many whole legs, from one control stop to the next, have been gathered.
    pub fn legs(&self) -> u64 {
        self.batches.legs()
    }

    /// Takes the next event. One that is refused changes nothing.
    pub fn observe(&mut self, seen: Observation) -> Result<()> {
        self.check(seen)?;
        if let (Some(last), Some(state)) = (self.last, self.state) {
            self.gather(last, seen, state);
        }
        match seen.event {
            Event::Switch(state) => self.state = Some(state),
            Event::ControlStarts(side) => (self.control, self.oriented) = (Some(side), true),
            Event::ControlStops(side) => {
                (self.control, self.oriented) = (None, true);
                self.leg = self.state.map(|state| OpenLeg {
                    leg: Leg::from_stop(&self.model.ledger, side, state),
                    integrals: Integrals::default(),
                });
            }
        }
        self.last = Some(seen);
        Ok(())
    }

    /// The long-run metrics and their slopes, from the legs so far.
    pub fn summary(&self) -> Result<Summary> {
        let replay =
            Replay::new(self.model, &self.batches, self.estimates_generator, self.misfit())
                .ok_or_else(|| SwitchingError::NoLeg.at("events"))?;
        let study = Study::new(&replay, &self.parameters).replications(1).max_events(u64::MAX);
        let study = study.horizon(replay.time()).batches(replay.batches());
        self.weights
            .iter()
            .fold(study, |study, (metric, weight)| study.cost(metric, *weight))
            .estimate()
    }

    fn check(&self, seen: Observation) -> Result<()> {
        let earliest = self.last.map_or(Domain::Finite, |last| Domain::AtLeast(last.time));
        earliest.check("time", seen.time)?;
        Domain::Finite.check("level", seen.level)?;
        let (event, states) = (seen.event, self.drift.len());
        let fault = match event {
            Event::Switch(state) if state >= states => {
                SwitchingError::UnknownState { state, states }
            }
            Event::ControlStarts(_) if self.control.is_some() => {
                SwitchingError::OutOfTurn { event }
            }
            Event::ControlStops(side) if self.oriented && self.control != Some(side) => {
                SwitchingError::OutOfTurn { event }
            }
            _ => return Ok(()),
        };
        Err(fault.at("event"))
    }

    fn gather(&mut self, last: Observation, seen: Observation, state: usize) {
        let Some(OpenLeg { leg, integrals }) = &mut self.leg else {
            return;
        };
        let control = self.control.map(|side| (side, self.controllers[side as usize].push[state]));
        let duration = seen.time - last.time;
        let segment = Segment { state, control, duration, from: last.level, to: seen.level };
        let sums = self.batches.note(&segment, seen.event);
        let mut gatherer = Gatherer { ledger: &self.model.ledger, leg, sums };
        gatherer.segment(&segment, integrals);
        segment.add_to(integrals);
        gatherer.event(seen, state, integrals);

        let travel = duration
            * (self.drift[state] + control.map_or(0.0, |(side, push)| side.inward() * push));
        self.fit.travel_error += (seen.level - last.level - travel).abs();
        self.fit.travel += travel.abs();
        if let Event::ControlStops(side) = seen.event {
            let controller = &self.controllers[side as usize];
            self.fit.stop_error += (seen.level - controller.stop).abs();
            self.fit.stop_distance += (controller.limit - controller.stop).abs();
            self.batches.close_leg(*integrals);
        }
    }

    fn misfit(&self) -> Option<Warning> {
        let Fit { travel_error, travel, stop_error, stop_distance } = self.fit;
        let share = (travel_error / travel).max(stop_error / stop_distance);
        (share > MISFIT).then(|| Warning::Assumption {
            note: format!(
                "the events depart by {:.0} % from the model's rates or stop levels, on which the gradient rests",
                100.0 * share
            ),
        })
    }
}
