//! A ball with air drag: the integral of its height, and the gradient in restitution and drag.
//!
//! `cargo run --release -p ipa-core --example bouncing_ball`

use std::time::Instant;

use ipa_core::automaton::*;
use ipa_core::model::Domain;
use ipa_core::{Parameters, Result};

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

fn main() -> Result<()> {
    let mut parts = Parts::new();
    let ball = Ball {
        height: parts.state("height"),
        speed: parts.state("speed"),
        restitution: parts.number("restitution", "e", Domain::Between(0.0, 1.0))?,
        drag: parts.number("drag", "k", Domain::NON_NEGATIVE)?,
        area: parts.total("area"),
    };
    let model = parts.build("ball", ball)?.tolerance(1e-8)?;
    let parameters = Parameters::new().with("e", 0.9).with("k", 0.1);
    let drop_ball = || {
        let mut run = model.run(&parameters, 0, 0)?;
        run.advance(10.0).map(|()| run)
    };

    let run = drop_ball()?;
    println!("{:<8}{:>12}{:>12}{:>12}", "", "value", "d/de", "d/dk");
    let show = |name: &str, number: &Tracked| {
        let (value, slopes) = (number.value(), number.slopes());
        println!("{name:<8}{value:>12.6}{:>12.6}{:>12.6}", slopes[0], slopes[1]);
    };
    run.events().iter().for_each(|event| show(&event.name, &event.time));
    show("∫height", &run.metric("area")?);

    let (paths, clock) = (5000, Instant::now());
    (0..paths).try_for_each(|_| drop_ball().map(drop))?;
    println!(
        "{} steps and {:.1?} per path, event log included",
        run.steps(),
        clock.elapsed() / paths
    );
    Ok(())
}
