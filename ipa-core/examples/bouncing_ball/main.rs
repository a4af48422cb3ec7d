//! A ball with air drag: the integral of its height, and the gradient in restitution and drag.
//!
//! `cargo run --release -p ipa-core --example bouncing_ball`

mod ball;

use std::time::Instant;

use ipa_core::automaton::Tracked;
use ipa_core::{Parameters, Result};

fn main() -> Result<()> {
    let model = ball::model()?;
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
