use ipa_core::Result;
use ipa_core::model::Domain;

use crate::buffer::Boundary;
use crate::track::{Course, Drive, Shift, Track};

/// IPA in one parameter, from the observed events of a buffer that starts empty.
///
/// It needs no model of the traffic. For the capacity θ it needs only the times at which the
/// buffer fills and empties. Over a time T:
///
/// - workload′ is the time from the first overflow of each busy period to that period's end, over T;
/// - loss′ is minus the number of busy periods with an overflow, over T.
///
/// Both are unbiased if the rates do not depend on the level.
///
/// ```
/// use sfm_queue::{Estimator, Event};
///
/// let mut estimator = Estimator::for_capacity();
/// estimator.observe(2.0, Event::Full)?;
/// estimator.observe(7.0, Event::Empty)?;
/// let slopes = estimator.take(10.0)?;
/// assert_eq!((slopes.workload, slopes.loss), (0.5, -0.1));
/// # Ok::<(), sfm_queue::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Estimator {
    capacity_slope: f64,
    rate_slopes: Rates,
    boundary: Option<Boundary>,
    track: Track,
    /// The derivative of the fluid that was there at `since` or has arrived after it.
    supplied: f64,
    since: f64,
    time: f64,
}

/// Something that a buffer is seen to do.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It becomes full.
    Full,
    /// It becomes empty.
    Empty,
    /// It stops being full or empty. The derivative in the capacity does not need this.
    Leaves,
    /// From now on the rates have these derivatives in the parameter.
    RateSlopes(Rates),
    /// The rates jump, at a time that the parameter moves. If the jump takes the buffer off a
    /// boundary, that needs no [`Leaves`](Self::Leaves), and none may come before it.
    Switch {
        /// The rates just before.
        before: Rates,
        /// The rates just after.
        after: Rates,
        /// The derivative of the jump's time.
        shift: f64,
    },
}

/// An inflow and a service rate, or their derivatives.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rates {
    /// α, or α′.
    pub inflow: f64,
    /// β, or β′.
    pub service: f64,
}

/// The derivative of each metric in one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Slopes {
    /// Of the mean level.
    pub workload: f64,
    /// Of the mean loss rate.
    pub loss: f64,
    /// Of the mean outflow.
    pub throughput: f64,
}

impl Rates {
    fn net(self) -> f64 {
        self.inflow - self.service
    }

    fn check(self) -> Result<Self> {
        Domain::Finite.check("inflow", self.inflow)?;
        Domain::Finite.check("service", self.service)?;
        Ok(self)
    }
}

impl Estimator {
    /// For the derivative in the capacity.
    pub fn for_capacity() -> Self {
        Self { capacity_slope: 1.0, ..Self::for_rates() }
    }

    /// For the derivative in a parameter of the rates. Say how they depend on it with
    /// [`Event::RateSlopes`] and [`Event::Switch`].
    pub fn for_rates() -> Self {
        let (rate_slopes, track) = (Rates::default(), Track::default());
        let boundary = Some(Boundary::Empty);
        Self {
            capacity_slope: 0.0,
            rate_slopes,
            boundary,
            track,
            supplied: 0.0,
            since: 0.0,
            time: 0.0,
        }
    }

    /// Takes in an event. Time counts from 0 and never goes back; a refused event changes nothing.
    pub fn observe(&mut self, time: f64, event: Event) -> Result<()> {
        let mut next = self.clone();
        next.wait_until(Domain::AtLeast(self.time).check("time", time)?);
        match event {
            Event::Full => next.boundary = Some(Boundary::Full),
            Event::Empty => next.boundary = Some(Boundary::Empty),
            Event::Leaves => next.boundary = None,
            Event::RateSlopes(slopes) => next.rate_slopes = slopes.check()?,
            Event::Switch { before, after, shift } => {
                next.switch(before.check()?, after.check()?, Domain::Finite.check("shift", shift)?);
            }
        }
        next.follow(0.0, Drive::default());
        *self = next;
        Ok(())
    }

    /// The derivatives of the averages from the last call, or from 0, up to `time`.
    ///
    /// The level's derivative carries over, so a busy period can straddle two calls.
    pub fn take(&mut self, time: f64) -> Result<Slopes> {
        Domain::Above(self.since).check("time", time)?;
        self.wait_until(Domain::AtLeast(self.time).check("time", time)?);
        let slopes = Slopes::of(self.track, self.supplied, time - self.since);
        self.track = Track { level: self.track.level, ..Track::default() };
        (self.supplied, self.since) = (self.track.level, time);
        Ok(slopes)
    }

    fn wait_until(&mut self, time: f64) {
        let length = time - std::mem::replace(&mut self.time, time);
        self.supplied += self.rate_slopes.inflow * length;
        self.follow(length, Drive { rate: Some(self.rate_slopes.net()), shift: None });
    }

    fn switch(&mut self, before: Rates, after: Rates, shift: f64) {
        self.supplied += (before.inflow - after.inflow) * shift;
        self.gain(before.net() * shift);
        self.boundary = self.boundary.filter(|boundary| match boundary {
            Boundary::Full => after.net() >= 0.0,
            Boundary::Empty => after.net() <= 0.0,
        });
        self.gain(-after.net() * shift);
    }

    fn gain(&mut self, fluid: f64) {
        self.follow(0.0, Drive { rate: None, shift: Some(Shift { head: fluid, tail: 0.0 }) });
    }

    fn follow(&mut self, length: f64, drive: Drive) {
        self.track.follow(Course::at(self.boundary, length), self.capacity_slope, drive);
    }
}

impl Slopes {
    /// What was supplied, and is neither lost nor still there, has been served.
    pub(crate) fn of(track: Track, supplied: f64, length: f64) -> Self {
        let throughput = (supplied - track.loss - track.level) / length;
        Self { workload: track.workload / length, loss: track.loss / length, throughput }
    }
}
