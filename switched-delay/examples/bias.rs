//! IPA misses most of the derivative once the drift can reverse. The default estimator does not.
//!
//! `cargo run --release -p switched-delay --example bias`

use switched_delay::{Method, Parameters, Process, Result, Study, SwitchedDelay};

fn main() -> Result<()> {
    let plant = SwitchedDelay::builder().growth(0.0).retreat(3.0).safety(3.0).target(4.0);
    let parameters = Parameters::new().with("theta", 2.0);

    for low in [0.5, -0.3] {
        println!(
            "The input alternates between 1.5 and {low}. The distance's slope in the threshold:"
        );
        let input = Process::markov([1.5, low], [[-1.0, 1.0], [1.0, -1.0]]);
        for method in [Method::Ipa, Method::Best] {
            let system = plant
                .clone()
                .input(input.clone())
                .threshold("theta")
                .delay(0.5)
                .estimator(method)
                .build()?;
            let check =
                Study::new(&system, &parameters).horizon(20.0).replications(100_000).check()?;
            let summary = check.summary();
            let by = if summary.difference_step("theta").is_some() { "differences" } else { "IPA" };
            let slope = summary.slope("distance", "theta")?;
            println!("  {method:?}: {slope} by {by}; the check says {:?}", check.verdict());
            summary.warnings().iter().for_each(|warning| println!("    warning: {warning}"));
        }
    }
    Ok(())
}
