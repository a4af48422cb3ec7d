//! Tunes the two switching points of a boiler that answers its thermostat after random delays.
//!
//! `cargo run --release -p ipa-core --example thermostat`

use ipa_core::automaton::*;
use ipa_core::model::Domain;
use ipa_core::{Distribution, Parameters, Process, Result, Study};

/// Time is in hours, and temperature in degrees Celsius.
struct Thermostat {
    room: State,
    outside: Feed,
    low: Constant,
    high: Constant,
    lag: Variate,
    discomfort: Metric,
    fuel: Metric,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Boiler {
    Off,
    /// It burns fuel, but gives no heat yet.
    Warming,
    On,
    /// It burns none, but still gives heat.
    Cooling,
}

impl Automaton for Thermostat {
    type Mode = Boiler;
    /// Each event is named for the mode that it leads to.
    type Event = Boiler;

    fn start<S: Scalar>(&self, _: &Now<S>, next: &mut Jump<S, Boiler>) -> Boiler {
        next[self.room] = S::from(20.0);
        Boiler::Off
    }

    fn flow<S: Scalar>(&self, boiler: &Boiler, now: &Now<S>, rate: &mut Rates<S>) {
        let heat = if matches!(boiler, Boiler::On | Boiler::Cooling) { 8.0 } else { 0.0 };
        rate[self.room] = (now[self.outside] - now[self.room]) / 5.0 + heat;
        rate[self.discomfort] = (now[self.room] - 20.0).powi(2);
        rate[self.fuel] = S::from(f64::from(matches!(boiler, Boiler::Warming | Boiler::On)));
    }

    fn guards<S: Scalar>(&self, boiler: &Boiler, now: &Now<S>, watch: &mut Guards<S, Boiler>) {
        match boiler {
            Boiler::Off => watch.falling(Boiler::Warming, now[self.room] - now[self.low]),
            Boiler::On => watch.rising(Boiler::Cooling, now[self.room] - now[self.high]),
            Boiler::Warming | Boiler::Cooling => {}
        }
    }

    fn jump<S: Scalar>(
        &self,
        _: &Boiler,
        event: Boiler,
        _: &Now<S>,
        next: &mut Jump<S, Boiler>,
    ) -> Boiler {
        let (then, share) = match event {
            Boiler::Warming => (Boiler::On, 1.0),
            Boiler::Cooling => (Boiler::Off, 0.2),
            Boiler::On | Boiler::Off => return event,
        };
        let lag = next.draw(self.lag) * share;
        next.start_timer(then, lag);
        event
    }
}

fn main() -> Result<()> {
    let mut parts = Parts::new();
    let thermostat = Thermostat {
        room: parts.state("room"),
        outside: parts.process("outside", Process::sine(5.0, 4.0, 24.0), Domain::Finite)?,
        low: parts.number("low", "low", Domain::Finite)?,
        high: parts.number("high", "high", Domain::Finite)?,
        lag: parts.distribution("lag", Distribution::gamma(4.0, 0.05), Domain::NON_NEGATIVE)?,
        discomfort: parts.average("discomfort"),
        fuel: parts.average("fuel"),
    };
    let model = parts.build("thermostat", thermostat)?.tolerance(1e-7)?;

    let parameters =
        Parameters::new().bounded("low", 17.0, 15.0..=20.0).bounded("high", 23.0, 20.0..=25.0);
    let study = Study::new(&model, &parameters).horizon(24.0).replications(400);
    let study = study.cost("discomfort", 1.0).cost("fuel", 20.0);

    let check = study.check()?;
    println!("From 17 to 23 degrees the cost is {}.", check.summary().value("cost")?);
    for name in ["low", "high"] {
        println!("  its slope in `{name}` is {}", check.summary().slope("cost", name)?);
    }
    println!("  against differences: {:?}", check.verdict());

    let best = study.optimize()?;
    let (low, high) = (best.parameters().get("low")?, best.parameters().get("high")?);
    println!("From {low:.2} to {high:.2} degrees it is {}.", best.summary().value("cost")?);
    Ok(())
}
