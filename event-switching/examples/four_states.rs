//! The four-state study of Mihăiţă and Mocanu (their figure 8). The paper gives neither weights nor
//! generator, so these are ours.

use event_switching::{Grid, Method, Parameters, Process, Result, Study, SwitchingIntegrator};

const GENERATOR: [[f64; 4]; 4] =
    [[-9.0, 4.0, 2.0, 3.0], [3.0, -7.0, 2.0, 2.0], [1.0, 5.0, -10.0, 4.0], [2.0, 1.0, 3.0, -6.0]];

fn main() -> Result<()> {
    let system =
        SwitchingIntegrator::builder().drift(Process::markov([7.0, -4.0, 5.0, -2.0], GENERATOR));
    let system = system.x_min(0.0).stop_low("stop_low").push_low("push_low");
    let system = system.x_max(1.0).stop_high("stop_high").push_high("push_high");
    let (simulator, solver) = (system.clone().build()?, system.estimator(Method::Exact).build()?);
    let paper = Parameters::new()
        .bounded("stop_low", 0.4, 0.1..=0.7)
        .bounded("stop_high", 0.8, 0.3..=0.9)
        .bounded("push_low", 4.8, 4.1..=5.0)
        .bounded("push_high", 7.2, 7.1..=8.0);
    let exact = Study::new(&solver, &paper).cost("state_energy", 1.0).cost("control_energy", 1.0);
    let simulated =
        Study::new(&simulator, &paper).cost("state_energy", 1.0).cost("control_energy", 1.0);

    let tenths = |from: i32, to: i32| (from..=to).map(|tenth| f64::from(tenth) / 10.0);
    let stops = Grid::new(&paper).axis("stop_low", tenths(1, 7)).axis("stop_high", tenths(3, 9));
    let points =
        stops.axis("push_low", tenths(41, 50)).axis("push_high", tenths(71, 80)).search(&exact)?;
    let (best, worst) = (&points[0], &points[points.len() - 1]);
    println!("{} grid points cost from {} to {}\n", points.len(), best.cost, worst.cost);

    println!(
        "{:<20}{}      cost",
        "",
        paper.iter().map(|(name, _)| format!("{name:>11}")).collect::<String>()
    );
    for (method, settings) in [
        ("the paper's choice", &paper),
        ("grid, exact", &best.parameters),
        ("descent, exact", exact.optimize()?.parameters()),
        ("descent, simulated", simulated.horizon(500.0).replications(20).optimize()?.parameters()),
    ] {
        let values = paper.iter().map(|(name, _)| Ok(format!("{:>11.3}", settings.get(name)?)));
        let cost = exact.clone().parameters(settings).estimate()?.value("cost")?.mean();
        println!("{method:<20}{}{cost:>10.4}", values.collect::<Result<String>>()?);
    }
    Ok(())
}
