//! A ball with air drag, dropped from 10 metres.

use ipa_core::Result;
use ipa_core::automaton::*;
use ipa_core::model::Domain;

struct Ball {
    height: State,
    speed: State,
    restitution: Constant,
    drag: Constant,
    area: Metric,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Bounce;

impl Automaton for Ball {
    type Mode = ();
    type Event = Bounce;

    fn start<S: Scalar>(&self, _: &Now<S>, next: &mut Jump<S, Bounce>) {
        next[self.height] = S::from(10.0);
    }

    fn flow<S: Scalar>(&self, _: &(), now: &Now<S>, rate: &mut Rates<S>) {
        rate[self.height] = now[self.speed];
        rate[self.speed] = -now[self.drag] * now[self.speed] - 9.81;
        rate[self.area] = now[self.height];
    }

    fn guards<S: Scalar>(&self, _: &(), now: &Now<S>, watch: &mut Guards<S, Bounce>) {
        watch.falling(Bounce, now[self.height]);
    }

    fn jump<S: Scalar>(&self, _: &(), _: Bounce, now: &Now<S>, next: &mut Jump<S, Bounce>) {
        next[self.speed] = -now[self.restitution] * now[self.speed];
    }
}

/// The model, with the restitution `e` and the drag `k` as its parameters.
pub(crate) fn model() -> Result<Engine<impl Automaton>> {
    let mut parts = Parts::new();
    let ball = Ball {
        height: parts.state("height"),
        speed: parts.state("speed"),
        restitution: parts.number("restitution", "e", Domain::Between(0.0, 1.0))?,
        drag: parts.number("drag", "k", Domain::NON_NEGATIVE)?,
        area: parts.total("area"),
    };
    parts.build("ball", ball)?.tolerance(1e-8)
}
