use ipa_core::model::Domain;
use ipa_core::{Error, Fault, Result};

use crate::DelayError;
use crate::flight::{Flight, Shape, reach};
use crate::mode::{Event, Mode};
use crate::plant::Plant;
use crate::track::{Track, Transition};

/// IPA in the threshold θ, from the observed events of a system that starts growing from zero.
///
/// It knows nothing of the delay's distribution, nor of the input between events. With x′ for the
/// level's derivative and ẋ⁻, ẋ⁺ for its drift before and after an event:
///
/// - between events x′ grows as eᵃᵗ, and during a retreat it stands still;
/// - the command moves by τ′ = (1 − x′) / ẋ⁻, the delay's end by as much, and any other arrival at a
///   level by τ′ = −x′ / ẋ⁻;
/// - each event adds (ẋ⁻ − ẋ⁺) τ′ to x′.
///
/// Only `squared_distance` needs the level between events. It is exact if the input is constant
/// from one observation to the next, so add a [`Reading`](Event::Reading) when the input changes.
///
/// The estimate is unbiased unless the drift can reverse at a limit: see [`Method`](crate::Method).
///
/// ```
/// use switched_delay::{Estimator, Event, Observation};
///
/// // No growth, a retreat of 3 and a target of 4.
/// let mut estimator = Estimator::new(0.0, 3.0, 4.0)?;
/// estimator.observe(Observation { time: 2.0, event: Event::Command, level: 2.0, input: 1.0 })?;
/// estimator.observe(Observation { time: 2.5, event: Event::DelayEnds, level: 2.5, input: 1.0 })?;
/// estimator.observe(Observation { time: 3.0, event: Event::Reading, level: 1.5, input: 1.0 })?;
/// assert_eq!(estimator.take()?.distance, -0.5);
/// # Ok::<(), switched_delay::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Estimator {
    plant: Plant<f64>,
    track: Track,
    mode: Mode,
    level: f64,
    time: f64,
    since: f64,
    /// The least and the greatest input seen.
    inputs: [f64; 2],
    has_reversed: bool,
}

/// An event, and what was measured at it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Observation {
    /// The time since the system started.
    pub time: f64,
    /// What happened.
    pub event: Event,
    /// The level x.
    pub level: f64,
    /// The input λ.
    pub input: f64,
}

/// The derivative of each metric in the threshold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Slopes {
    /// Of the mean of c − x.
    pub distance: f64,
    /// Of the mean of (c − x)².
    pub squared_distance: f64,
    /// Of the share of time with x ≥ b: the metric `unsafe`.
    pub unsafe_share: f64,
}

impl Estimator {
    /// For a system with this growth a, retreat u and target c.
    pub fn new(growth: f64, retreat: f64, target: f64) -> Result<Self> {
        let plant = Plant {
            growth: Domain::Finite.check("growth", growth)?,
            retreat: Domain::POSITIVE.check("retreat", retreat)?,
            target: Domain::Finite.check("target", target)?,
            ..Plant::default()
        };
        Ok(Self {
            plant,
            track: track_of_threshold(),
            mode: Mode::Growing,
            level: 0.0,
            time: 0.0,
            since: 0.0,
            inputs: [f64::INFINITY, f64::NEG_INFINITY],
            has_reversed: false,
        })
    }

    /// Takes in an event. Time never goes back; a refused observation changes nothing.
    pub fn observe(&mut self, observation: Observation) -> Result<()> {
        let Observation { time, event, level, input } = observation;
        let length = Domain::AtLeast(self.time).check("time", time)? - self.time;
        Domain::Finite.check("level", level)?;
        Domain::Finite.check("input", input)?;
        let refuse = |error| Error::input("event", Fault::model(error));
        let (from, to) = (
            self.mode,
            self.mode.after(event).ok_or_else(|| refuse(DelayError::OutOfTurn(event)))?,
        );
        let [drift_before, drift_after] =
            [from, to].map(|mode| self.plant.drift(mode, level, input));
        if Some(event) == from.ceiling() && drift_before <= 0.0
            || Some(event) == from.floor(true) && drift_before >= 0.0
        {
            return Err(refuse(DelayError::WrongDrift { event, drift: drift_before }));
        }

        if length > 0.0 && self.track.level != 0.0 {
            self.fly(length, level);
        }
        self.track.jump(&Transition { event, from, to, drift_before, drift_after });
        (self.mode, self.level, self.time) = (to, level, time);
        self.note(observation);
        Ok(())
    }

    /// Follows the one constant input that leads to `level` after `length`.
    fn fly(&mut self, length: f64, level: f64) {
        let (growth, target) = (self.plant.growth_in(self.mode), self.plant.target);
        let shape = Shape::new(growth, length, reach(growth, length));
        let drift = (level - self.level) / shape.end;
        let flight = Flight { level: self.level, drift, growth, length, shape };
        self.track.fly(self.mode, &flight, target, flight.moments(target));
    }

    /// Learns the limits and the input's range.
    fn note(&mut self, Observation { event, level, input, .. }: Observation) {
        match event {
            Event::Command => self.plant.threshold = level,
            Event::RisesToSafety => self.plant.safety = level,
            _ => {}
        }
        self.inputs = [self.inputs[0].min(input), self.inputs[1].max(input)];
        let Plant { threshold, safety, .. } = self.plant;
        let reverses = |mode, level| self.plant.reverses(mode, level, self.inputs);
        self.has_reversed |= threshold > 0.0 && reverses(Mode::Growing, threshold)
            || safety > 0.0 && reverses(Mode::Waiting, safety)
            || reverses(Mode::Retreating, 0.0);
    }

    /// Whether the inputs seen so far can stop or reverse the drift at the threshold, at the safety
    /// level or in a retreat. The estimates are then biased.
    pub fn is_biased(&self) -> bool {
        self.has_reversed
    }

    /// Counts the derivatives from the last observation on, as if the threshold first moved there.
    /// Call it after [`take`](Self::take) whenever the threshold is changed; if the change sends the
    /// command at once, observe that first.
    ///
    /// Each cycle shifts all later ones, so one long record gives no sharper a slope than a short
    /// one. To gain from its length, restart every ten cycles or so, at times that are fixed
    /// beforehand, and average the stretches' slopes. The mean misses the long-run slope by a share
    /// of the order of one cycle in a stretch.
    pub fn restart(&mut self) {
        (self.track, self.since) = (track_of_threshold(), self.time);
    }

    /// The derivatives of the averages from the last call, or from 0, up to the last observation.
    /// End a stretch with a [`Reading`](Event::Reading) at a time that is fixed beforehand: ending it
    /// at an event would bias the result.
    pub fn take(&mut self) -> Result<Slopes> {
        let length = Domain::Above(self.since).check("time", self.time)? - self.since;
        let [distance, squared_distance, unsafe_share] = self.track.sums.averages(length);
        if !squared_distance.is_finite() {
            return Err(Error::run(self.time, ipa_core::Failure::model(DelayError::RunsAway)));
        }
        (self.track.sums, self.since) = (Default::default(), self.time);
        Ok(Slopes { distance, squared_distance, unsafe_share })
    }
}

fn track_of_threshold() -> Track {
    Track { plant: Plant { threshold: 1.0, ..Plant::default() }, ..Track::default() }
}
