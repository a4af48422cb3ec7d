//! Plain IPA: the derivative of the sample path, carried through every event.

use ipa_core::model::Slot;

use crate::event::{Event, Listener, Observation, Segment};
use crate::integrals::Integrals;
use crate::system::System;

/// How the path moves with one parameter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Perturbation {
    /// The derivative of x.
    pub x: f64,
    /// Those of the integrals over this advance.
    pub integrals: Integrals,
}

impl Perturbation {
    pub(crate) fn at_start(system: &System<Slot>, parameter: usize) -> Self {
        let x = system.map(|slot| slot.slope(parameter)).origin();
        Perturbation { x, integrals: Integrals::default() }
    }
}

pub(crate) struct Plain<'a> {
    pub slots: &'a System<Slot>,
    pub system: &'a System<f64>,
    /// One for each parameter.
    pub perturbations: &'a mut [Perturbation],
}

impl Plain<'_> {
    /// Adds the effect of a parameter that changes the rate of x by `sign` along `segment`.
    #[inline(always)]
    fn tilt(&mut self, parameter: usize, sign: f64, segment: &Segment) {
        let perturbation = &mut self.perturbations[parameter];
        let ramp = sign * segment.duration * segment.duration;
        perturbation.x += sign * segment.duration;
        perturbation.integrals.state += 0.5 * ramp;
        perturbation.integrals.square += (1.0 / 3.0) * ramp * (segment.from + 2.0 * segment.to);
    }
}

impl Listener for Plain<'_> {
    #[inline(always)]
    fn segment(&mut self, segment: &Segment, _: &Integrals) {
        for Perturbation { x, integrals } in self.perturbations.iter_mut() {
            integrals.state += *x * segment.duration;
            integrals.square += *x * segment.duration * (segment.from + segment.to);
        }
        if let Slot::Parameter(parameter) = self.slots.drift[segment.state] {
            self.tilt(parameter, 1.0, segment);
        }
        if let (Some((side, push)), Some(control)) = (segment.control, &self.slots.control)
            && let Slot::Parameter(parameter) = control[side as usize].push[segment.state]
        {
            self.tilt(parameter, side.inward(), segment);
            self.perturbations[parameter].integrals.effort[side as usize] +=
                2.0 * push * segment.duration;
        }
    }

    #[inline(always)]
    fn event(&mut self, seen: Observation, state: usize, _: &Integrals) {
        let (side, starts) = match seen.event {
            Event::Switch(_) => return,
            Event::ControlStarts(side) => (side, true),
            Event::ControlStops(side) => (side, false),
        };
        let (Some(slots), Some(control)) = (&self.slots.control, &self.system.control) else {
            return;
        };
        let (slots, controller) = (&slots[side as usize], &control[side as usize]);
        let (drift, push) = (self.system.drift[state], controller.push[state]);
        let pushed = drift + side.inward() * push;
        let (slot, level, before, after, effort_drop) = if starts {
            (slots.limit, controller.limit, drift, pushed, -push * push)
        } else {
            (slots.stop, controller.stop, pushed, drift, push * push)
        };
        // An event that a change of values forced happens at a fixed time.
        if seen.level != level {
            return;
        }
        for (parameter, perturbation) in self.perturbations.iter_mut().enumerate() {
            let delay = (slot.slope(parameter) - perturbation.x) / before;
            perturbation.x += (before - after) * delay;
            perturbation.integrals.effort[side as usize] += effort_drop * delay;
        }
    }
}
