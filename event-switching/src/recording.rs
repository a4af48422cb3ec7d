//! One simulated path, kept whole: its events, and its level at a fixed period.

use std::sync::OnceLock;

use ipa_core::model::{Domain, Model, Path, Signature, Start, Tally};
use ipa_core::{Error, Fault, Gradient, Parameters, Point, Result, Study};

use crate::event::{Event, EventKind, Listener};
use crate::integrals::Integrals;
use crate::model::SwitchingIntegrator;
use crate::walk::Walk;

/// The most events or samples to keep, which fill about a gigabyte.
const MOST_KEPT: u64 = 30_000_000;

/// A whole path, from [`SwitchingIntegrator::record`].
#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    events: Vec<Event>,
    end: Point,
}

impl Recording {
    /// Every event in order. The first is a switch at time 0 into the initial state.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The level at times 0, `period`, 2 `period` and so on, up to the horizon.
    pub fn sampled(&self, period: f64) -> Result<Vec<Point>> {
        // A horizon that is a whole number of periods keeps its last sample despite rounding.
        let periods =
            (self.end.time / Domain::POSITIVE.check("period", period)? * (1.0 + 1e-14)).floor();
        if periods > MOST_KEPT as f64 {
            let fault = Fault::TooMany { what: "samples", found: periods, limit: MOST_KEPT as f64 };
            return Err(Error::input("period", fault));
        }
        let corner = |index: usize| {
            self.events
                .get(index)
                .map_or(self.end, |event| Point { time: event.time, value: event.x })
        };
        let mut next = 1;
        let sample = |count: u64| {
            let time = self.end.time.min(count as f64 * period);
            while corner(next).time < time {
                next += 1;
            }
            let (before, after) = (corner(next - 1), corner(next));
            let share = if time > before.time {
                (time - before.time) / (after.time - before.time)
            } else {
                0.0
            };
            Point { time, value: before.value + share * (after.value - before.value) }
        };
        Ok((0..=periods as u64).map(sample).collect())
    }
}

impl SwitchingIntegrator {
    /// Simulates and keeps the path that a [`Study`] with this `seed` has as its first replication.
    /// It can have up to 3e7 events.
    pub fn record(&self, parameters: &Parameters, horizon: f64, seed: u64) -> Result<Recording> {
        let recorder = Recorder { model: self, recording: OnceLock::new() };
        let study = Study::new(&recorder, parameters).gradient(Gradient::None);
        study.seed(seed).max_events(MOST_KEPT).path()?.advance(horizon)?;
        recorder.recording.into_inner().ok_or(Error::input("horizon", Fault::Missing))
    }
}

/// Runs under a study for the sake of its checks, streams and limit on events.
struct Recorder<'a> {
    model: &'a SwitchingIntegrator,
    recording: OnceLock<Recording>,
}

impl Model for Recorder<'_> {
    fn signature(&self) -> &Signature {
        self.model.signature()
    }

    fn validate(&self, values: &[f64]) -> Result<()> {
        self.model.validate(values)
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        let origin = self.model.slots.map(|slot| slot.value(start.values())).origin();
        Ok(Box::new(Take {
            recorder: self,
            walk: Walk::new(self.model.drift.start(start)?, origin),
        }))
    }
}

struct Take<'a> {
    recorder: &'a Recorder<'a>,
    walk: Walk,
}

impl Path for Take<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let Take { recorder, walk } = self;
        let system = recorder.model.slots.map(|slot| slot.value(values));
        let mut events = vec![Event::new(walk.time, walk.x, EventKind::Switch(walk.drift.phase()))];
        while walk.time < until {
            tally.count(walk.run(&system, until, &mut events)?, walk.time)?;
        }
        recorder
            .recording
            .get_or_init(|| Recording { events, end: Point { time: until, value: walk.x } });
        Ok(())
    }
}

impl Listener for Vec<Event> {
    fn event(&mut self, event: Event, _: usize, _: &Integrals) {
        self.push(event);
    }
}
