//! The net of Giua, Seatzu and Wardi's Section IV: a table like their Table I, and the best θ.
//!
//! Their path of orders is unpublished, so this draws its own. Once supplies never run out the
//! slope does not depend on the orders, and is theirs: 1.5 (220 − 10θ).

use petri_fluid::{Distribution, Gradient, Net, Parameters, Phase, Process, Result, Study};

const HORIZON: f64 = 40.0;

fn main() -> Result<()> {
    let orders = Process::cycle([
        Phase::new(0.0, Distribution::uniform(4.0, 9.0)),
        Phase::new(Distribution::uniform(8.0, 12.0), 0.5),
    ]);
    let net = Net::builder()
        .transition("orders", orders)
        .transition("supplies", Process::pulse(1.5, 4.0, "theta"))
        .transition("plant", 1.0)
        .place("backlog", "orders", "plant", 0.0)
        .place("stock", "supplies", "plant", 0.0)
        .build()?;
    // The paper's J is an integral, and the workload is an average.
    let study = |theta| {
        let parameters = Parameters::new().bounded("theta", theta, 0.5..=3.5);
        Study::new(&net, &parameters).horizon(HORIZON).cost("workload", HORIZON)
    };

    println!("On one path of orders:");
    println!("{:>5} {:>9} {:>11} {:>9} {:>7}", "θ", "J", "difference", "IPA", "err %");
    for theta in (2..=14).map(|quarters| f64::from(quarters) / 4.0) {
        let path = study(theta).replications(1);
        let summary = path.estimate()?;
        let (cost, ipa) = (summary.value("cost")?.mean(), summary.slope("cost", "theta")?.mean());
        let differences = path.gradient(Gradient::Differences).difference_step("theta", 0.2);
        let difference = differences.estimate()?.slope("cost", "theta")?.mean();
        let error = 100.0 * ((difference - ipa) / difference).abs();
        println!("{theta:5.2} {cost:9.3} {difference:11.3} {ipa:9.3} {error:7.2}");
    }

    let optimum = study(0.5).replications(2000).optimize()?;
    let (theta, cost) = (optimum.parameters().get("theta")?, optimum.summary().value("cost")?);
    println!("\nOver all paths of orders the best θ is {theta:.3}, where J is {cost}.");
    Ok(())
}
