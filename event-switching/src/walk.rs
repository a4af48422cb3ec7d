//! The dynamics: x moves in straight lines from event to event.

use ipa_core::Result;
use ipa_core::model::Signal;

use crate::event::{Event, Listener, Observation, Segment};
use crate::integrals::Integrals;
use crate::system::{Side, System};

/// How many events pass between two looks at the study's limit.
pub(crate) const BURST: u64 = 4096;

/// One sample path, as far as it has come.
#[derive(Debug, Clone)]
pub(crate) struct Walk {
    pub drift: Signal,
    pub time: f64,
    pub x: f64,
    pub control: Option<Side>,
    /// Since control last stopped.
    leg: Integrals,
    /// What [`Walk::take_integrals`] has yet to hand over, less `leg`.
    earlier: Integrals,
}

/// The levels between which one regime lasts, and the control in it.
#[derive(Clone, Copy)]
struct Regime<'a> {
    floor: f64,
    ceiling: f64,
    control: Option<(Side, &'a [f64])>,
}

impl Walk {
    pub(crate) fn new(drift: Signal, x: f64) -> Self {
        let none = Integrals::default();
        Walk { drift, time: 0.0, x, control: None, leg: none, earlier: none }
    }

    /// The integrals since the last call.
    pub(crate) fn take_integrals(&mut self) -> Integrals {
        self.leg + std::mem::replace(&mut self.earlier, self.leg * -1.0)
    }

    /// The key of the level that ends the present regime, if x is exactly on it.
    pub(crate) fn level_reached(&self, system: &System<f64>) -> Option<&'static str> {
        let mut sides = Side::BOTH.into_iter().zip(system.control.iter().flatten());
        sides.find_map(|(side, controller)| match self.control {
            None => (self.x == controller.limit).then(|| side.limit_key()),
            Some(on) => (on == side && self.x == controller.stop).then(|| side.stop_key()),
        })
    }

    /// Goes on to `until`, or until [`BURST`] events have happened, and says how many did.
    pub(crate) fn run(
        &mut self,
        system: &System<f64>,
        until: f64,
        listener: &mut impl Listener,
    ) -> Result<u64> {
        let open = Regime { floor: f64::NEG_INFINITY, ceiling: f64::INFINITY, control: None };
        let mut left = BURST;
        while left > 0 {
            // Each arm inlines its own copy of the loop, with no test of the regime inside.
            let crossed = match (&system.control, self.control) {
                (None, _) => self.follow(open, until, &mut left, listener),
                (Some([low, high]), None) => {
                    let regime = Regime { floor: low.limit, ceiling: high.limit, ..open };
                    self.follow(regime, until, &mut left, listener)
                }
                (Some([low, _]), Some(Side::Low)) => {
                    let control = Some((Side::Low, &low.push[..]));
                    self.follow(
                        Regime { ceiling: low.stop, control, ..open },
                        until,
                        &mut left,
                        listener,
                    )
                }
                (Some([_, high]), Some(Side::High)) => {
                    let control = Some((Side::High, &high.push[..]));
                    self.follow(
                        Regime { floor: high.stop, control, ..open },
                        until,
                        &mut left,
                        listener,
                    )
                }
            };
            let Some(side) = crossed? else { break };
            self.change_control(side, listener);
            left -= 1;
        }
        Ok(BURST - left)
    }

    /// Follows one regime, and says at which end x left it, unless time or events ran out first.
    #[inline(always)]
    fn follow(
        &mut self,
        Regime { floor, ceiling, control }: Regime,
        until: f64,
        left: &mut u64,
        listener: &mut impl Listener,
    ) -> Result<Option<Side>> {
        // A level that was moved past x between two advances takes effect at once.
        if self.x > ceiling || self.x < floor {
            return Ok(Some(Side::ahead(self.x - floor)));
        }
        let (mut time, mut from, mut leg) = (self.time, self.x, self.leg);
        let crossed = loop {
            let state = self.drift.phase();
            let control = control.map(|(side, push)| (side, push[state]));
            let drift = self.drift.level();
            let rate = control.map_or(drift, |(side, push)| drift + side.inward() * push);
            let switches = self.drift.end() < until;
            let end = if switches { self.drift.end() } else { until };
            let duration = end - time;
            let mut segment =
                Segment { state, control, duration, from, to: from + rate * duration };
            if segment.to > ceiling || segment.to < floor {
                segment.to = if rate > 0.0 { ceiling } else { floor };
                segment.duration = (segment.to - from) / rate;
                listener.segment(&segment, &leg);
                segment.add_to(&mut leg);
                (time, from) = (end.min(time + segment.duration), segment.to);
                break Some(Side::ahead(rate));
            }
            listener.segment(&segment, &leg);
            segment.add_to(&mut leg);
            (time, from) = (end, segment.to);
            if !switches {
                break None;
            }
            self.drift.step()?;
            listener.event(
                Observation { time, event: Event::Switch(self.drift.phase()), level: from },
                state,
                &leg,
            );
            *left -= 1;
            if *left == 0 {
                break None;
            }
        };
        (self.time, self.x, self.leg) = (time, from, leg);
        Ok(crossed)
    }

    #[inline(always)]
    fn change_control(&mut self, crossed: Side, listener: &mut impl Listener) {
        let event = self.control.map_or(Event::ControlStarts(crossed), Event::ControlStops);
        listener.event(
            Observation { time: self.time, event, level: self.x },
            self.drift.phase(),
            &self.leg,
        );
        if self.control.take().is_some() {
            self.earlier += std::mem::take(&mut self.leg);
        } else {
            self.control = Some(crossed);
        }
    }
}
