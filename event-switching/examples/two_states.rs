//! The two-state study of Mihăiţă and Mocanu (their figure 7), with x² and u² weighted equally:
//! the paper's grid, and then descents that need none.

use event_switching::{Grid, Method, Parameters, Process, Result, Study, SwitchingIntegrator};

const STOPS: [f64; 4] = [0.0, 10.0, 20.0, 30.0];

fn main() -> Result<()> {
    let system = SwitchingIntegrator::builder()
        .drift(Process::markov([5.0, -5.0], [[-0.4, 0.4], [0.6, -0.6]]))
        .x_min(-100.0)
        .x_max(100.0)
        .stop_low(-20.0)
        .stop_high("stop")
        .push_low(14.9)
        .push_high("push");
    let (simulator, solver) = (system.clone().build()?, system.estimator(Method::Exact).build()?);
    let start =
        Parameters::new().bounded("stop", 20.0, -90.0..=90.0).bounded("push", 14.9, 5.1..=100.0);
    let study =
        |model| Study::new(model, &start).cost("state_energy", 1.0).cost("control_energy", 1.0);
    let (simulated, exact) = (study(&simulator).horizon(20_000.0).replications(40), study(&solver));

    println!("Long-run cost, by the high push (down) and the high stop (across)");
    println!("{:>6}{}", "", STOPS.map(|stop| format!("{stop:>9}")).concat());
    for push in [5.1, 7.5, 10.0, 14.9, 20.0, 25.0, 30.0] {
        print!("{push:>6}");
        for stop in STOPS {
            let settings = Parameters::new().with("stop", stop).with("push", push);
            print!(
                "{:>9.1}",
                exact.clone().parameters(&settings).estimate()?.value("cost")?.mean()
            );
        }
        println!();
    }

    println!("\n{:<22}{:>8}{:>8}{:>12}{:>12}", "method", "stop", "push", "exact cost", "events");
    let report = |method: &str, best: &Parameters, events: u64| -> Result<()> {
        let cost = exact.clone().parameters(best).estimate()?.value("cost")?.mean();
        let (stop, push) = (best.get("stop")?, best.get("push")?);
        println!("{method:<22}{stop:>8.2}{push:>8.2}{cost:>12.2}{events:>12}");
        Ok(())
    };
    let pushes = (0..50).map(|step| 5.5 + 0.5 * f64::from(step));
    let points = Grid::new(&start).axis("stop", STOPS).axis("push", pushes).search(&simulated)?;
    report(
        "grid, simulated",
        &points[0].parameters,
        points.iter().map(|point| point.events).sum(),
    )?;
    for (method, study) in [("descent, simulated", &simulated), ("descent, exact", &exact)] {
        let optimum = study.optimize()?;
        report(
            method,
            optimum.parameters(),
            optimum.history().iter().map(|step| step.events).sum(),
        )?;
    }
    Ok(())
}
