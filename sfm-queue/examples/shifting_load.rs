//! Tunes the capacity of a running buffer, whose bursts grow halfway without the tuner being told.

#[allow(dead_code, reason = "each example uses a part")]
#[path = "shared/on_off.rs"]
mod on_off;

use on_off::{EXAMPLE, OnOff};
use sfm_queue::{Number, Parameters, Process, Queue, Result, StepRule, Study, Tuner};

const PRICE_OF_LOSS: f64 = 20.0;
const STEPS: u32 = 400;
const INTERVAL: f64 = 2000.0;

fn main() -> Result<()> {
    let source = Process::markov(["peak".into(), Number::Fixed(0.0)], [[-1.0, 1.0], [0.5, -0.5]]);
    let queue =
        Queue::builder().inflow(source).service(EXAMPLE.service).capacity("theta").build()?;
    let tuned = Parameters::new().bounded("theta", 1.0, 0.1..=30.0);
    let mut tuner = Tuner::new(&tuned, StepRule::tracking())?;
    // This path stands in for the real system.
    let study = Study::new(&queue, &tuned.with("peak", EXAMPLE.peak));
    let mut path = study.cost("workload", 1.0).cost("loss", PRICE_OF_LOSS).path()?;

    println!("{:>8} {:>5} {:>6} {:>8}", "time", "peak", "theta", "optimum");
    for step in 1..=STEPS {
        let peak = if step <= STEPS / 2 { EXAMPLE.peak } else { 5.0 };
        path.set("peak", peak)?;
        path.set("theta", tuner.ask().get("theta")?)?;
        let stretch = path.advance(f64::from(step) * INTERVAL)?;
        tuner.tell(&[stretch.slope("cost", "theta")?.mean()])?;
        if step % 25 == 0 {
            let optimum = OnOff { peak, ..EXAMPLE }.best_capacity(PRICE_OF_LOSS);
            println!(
                "{:>8} {peak:>5} {:>6.2} {optimum:>8.2}",
                path.time(),
                tuner.ask().get("theta")?
            );
        }
    }
    Ok(())
}
