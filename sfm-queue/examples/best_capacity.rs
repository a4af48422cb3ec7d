//! Finds the capacity that balances workload against loss, from far below and from far above.

#[allow(dead_code, reason = "each example uses a part")]
#[path = "shared/on_off.rs"]
mod on_off;

use on_off::EXAMPLE;
use sfm_queue::{Parameters, Result, Study};

const PRICE_OF_LOSS: f64 = 20.0;

fn main() -> Result<()> {
    let queue = EXAMPLE.queue()?;
    for start in [0.5, 25.0] {
        let optimum = Study::new(&queue, &Parameters::new().bounded("theta", start, 0.1..=30.0))
            .horizon(20_000.0)
            .cost("workload", 1.0)
            .cost("loss", PRICE_OF_LOSS)
            .optimize()?;
        println!(
            "from {start:>4}: theta = {:.3} after {} steps, at a cost of {}",
            optimum.parameters().get("theta")?,
            optimum.history().len(),
            optimum.summary().value("cost")?,
        );
    }
    println!("    exact: theta = {:.3}", EXAMPLE.best_capacity(PRICE_OF_LOSS));
    Ok(())
}
