//! One estimator, which sees only events, is right under three very different delays of mean 1.
//!
//! `cargo run --release -p switched-delay --example three_delays`

use switched_delay::{
    Distribution, Estimator, Gradient, Parameters, Phase, Process, Result, Study, SwitchedDelay,
};

const HORIZON: f64 = 20.0;
const PATHS: u64 = 100_000;

fn main() -> Result<()> {
    let (growth, retreat, target) = (0.1, 3.0, 4.0);
    let input =
        Process::cycle([1.5, 0.5].map(|level| Phase::new(level, Distribution::exponential(1.0))));
    let plant = SwitchedDelay::builder().growth(growth).retreat(retreat).target(target);
    let plant = plant.input(input).threshold("theta").safety(3.0);
    let parameters = Parameters::new().with("theta", 2.0);
    let delays = [
        ("fixed", Distribution::from(1.0)),
        ("exponential", Distribution::exponential(1.0)),
        ("Pareto", Distribution::pareto(2.5, 0.6)),
    ];

    println!("The derivative of the unsafe share in the threshold\n");
    println!("{:<14}{:<14}by differences", "delay", "from events");
    for (name, delay) in delays {
        let system = plant.clone().delay(delay).build()?;
        let mut sum = 0.0;
        for path in 0..PATHS {
            let mut estimator = Estimator::new(growth, retreat, target)?;
            system.observe(&parameters, 1, path, HORIZON, |seen| estimator.observe(seen))?;
            sum += estimator.take()?.unsafe_share;
        }
        let study = Study::new(&system, &parameters).horizon(HORIZON).replications(PATHS).seed(2);
        let difference =
            study.gradient(Gradient::Differences).estimate()?.slope("unsafe", "theta")?;
        println!("{name:<14}{:<14.4}{difference}", sum / PATHS as f64);
    }
    Ok(())
}
