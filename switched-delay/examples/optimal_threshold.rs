//! Finds the threshold that best trades nearness to the target against time above the safety level.
//!
//! `cargo run --release -p switched-delay --example optimal_threshold`

use switched_delay::{Distribution, Parameters, Result, Study, SwitchedDelay};

fn main() -> Result<()> {
    let plant =
        SwitchedDelay::builder().growth(-0.2).input(1.0).retreat(3.0).safety(3.0).target(4.0);
    let system = plant.threshold("theta").delay(Distribution::exponential(1.0)).build()?;
    let study = |theta| {
        let parameters = Parameters::new().bounded("theta", theta, 0.1..=2.99);
        let study = Study::new(&system, &parameters).horizon(200.0).replications(5000);
        study.cost("distance", 1.0).cost("unsafe", 4.0)
    };

    println!("{:<12}{:<24}slope", "threshold", "cost");
    for theta in [0.5, 1.0, 1.5, 2.0, 2.5, 2.9] {
        let summary = study(theta).estimate()?;
        let cost = summary.value("cost")?.to_string();
        println!("{theta:<12}{cost:<24}{}", summary.slope("cost", "theta")?);
    }

    let best = study(0.5).optimize()?;
    let (theta, cost) = (best.parameters().get("theta")?, best.summary().value("cost")?);
    println!(
        "\nFrom 0.5, {} iterations lead to {theta:.3}, at a cost of {cost}.",
        best.history().len()
    );
    println!("Over an endless horizon, renewal theory puts the best threshold at 2.604.");
    Ok(())
}
