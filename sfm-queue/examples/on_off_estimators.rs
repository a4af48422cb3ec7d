//! The paper's estimators beside the exact solution for an on/off source.

#[allow(dead_code, reason = "each example uses a part")]
#[path = "shared/on_off.rs"]
mod on_off;

use on_off::{EXAMPLE, OnOff};
use sfm_queue::{Parameters, Result, Study};

fn main() -> Result<()> {
    let queue = EXAMPLE.queue()?;
    let study = Study::new(&queue, &Parameters::new().with("theta", 1.0))
        .horizon(20_000.0)
        .replications(200);

    println!(
        "{:>5}  {:<8}  {:>20} {:>9}  {:>22} {:>10}",
        "theta", "metric", "simulated", "exact", "IPA slope", "exact"
    );
    let capacities = [1.0, 2.0, 4.0, 8.0, 16.0];
    for (capacity, summary) in capacities.into_iter().zip(study.sweep("theta", capacities)?) {
        let exact = OnOff { capacity, ..EXAMPLE };
        for metric in ["workload", "loss"] {
            println!(
                "{capacity:>5}  {metric:<8}  {:>20} {:>9.5}  {:>22} {:>10.6}",
                summary.value(metric)?,
                exact.metric(metric),
                summary.slope(metric, "theta")?,
                exact.slope(metric, |system| &mut system.capacity),
            );
        }
    }
    Ok(())
}
