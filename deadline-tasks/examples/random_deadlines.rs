//! The fluid model with deadlines between 1 and 5. While the wait of a full buffer lies among them,
//! Lemma 4.3 misses the full periods that turn late at once, and conditioning on the deadline does not.

use deadline_tasks::{
    Distribution, FluidMethod, FluidQueue, Gradient, Parameters, Phase, Process, Result, Study,
};

fn main() -> Result<()> {
    let deadline = Phase::new(Distribution::uniform(1.0, 5.0), Distribution::exponential(3.0));
    let description = FluidQueue::builder()
        .inflow(Process::markov([3.0, 0.0], [[-1.0, 1.0], [0.5, -0.5]]))
        .service(1.25)
        .deadline(Process::cycle([deadline]))
        .capacity("theta");
    let (conditioned, lemma) =
        (description.build()?, description.estimator(FluidMethod::Ipa).build()?);

    println!("The derivative of the share of time that is late:");
    println!("capacity  full wait{:>22}{:>22}{:>22}", "Lemma 4.3", "conditioned", "differences");
    for capacity in [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0] {
        print!("{capacity:>8}{:>11.1}", capacity / 1.25);
        for (queue, gradient) in [
            (&lemma, Gradient::Model),
            (&conditioned, Gradient::Model),
            (&lemma, Gradient::Differences),
        ] {
            let study =
                Study::new(queue, &Parameters::new().with("theta", capacity)).horizon(10_000.0);
            print!(
                "{:>22}",
                study.gradient(gradient).estimate()?.slope("late", "theta")?.to_string()
            );
        }
        println!();
    }
    Ok(())
}
