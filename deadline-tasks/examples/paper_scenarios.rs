//! Scenarios 1 and 2 of Cassandras, Wardi, Panayiotou and Yao (figures 6 and 7): the effect of one
//! more place, from a second run, from finite perturbation, and from the paper's fluid rules.

use deadline_tasks::{
    Distribution, Parameters, Phase, Process, Result, Study, TaskMethod, TaskQueue,
    TaskQueueBuilder,
};

fn main() -> Result<()> {
    println!("Scenario 1: 50 tasks a second, served in 18 ms, due in 90 ms. 30 paths of an hour.");
    let first = TaskQueue::builder().arrival_rate(50.0).service_time(0.018).deadline(0.09);
    compare(first, 3600.0, 30, &[4, 5, 6, 8, 10, 12, 15])?;

    println!(
        "\nScenario 2: 33 to 100 tasks a second, served in 20 ms, due in 100 to 300 ms. One path of 5 hours."
    );
    let rate = Process::cycle([Phase::new(
        Distribution::uniform(33.0, 100.0),
        Distribution::exponential(1.0),
    )]);
    let second = TaskQueue::builder()
        .arrival_rate(rate)
        .service_time(0.02)
        .deadline(Distribution::uniform(0.1, 0.3));
    compare(second, 18_000.0, 1, &[4, 6, 8, 10, 12, 14, 16, 20])
}

fn compare(
    queue: TaskQueueBuilder,
    horizon: f64,
    replications: u64,
    capacities: &[u8],
) -> Result<()> {
    const METRICS: [(&str, f64); 3] = [("loss", 100.0), ("late", 100.0), ("tardiness", 1000.0)];
    let run = |method, capacity: u8| {
        let queue = queue.clone().capacity("K").estimator(method).build()?;
        let parameters = Parameters::new().with("K", capacity.into());
        Study::new(&queue, &parameters).horizon(horizon).replications(replications).estimate()
    };

    println!("  {:>27}{:>27}{:>27}", "loss, %", "late, %", "tardiness, ms");
    println!(" K{}", format!("{:>11}{:>8}{:>8}", "rerun", "finite", "fluid").repeat(3));
    for &capacity in capacities {
        let (here, next) = (run(TaskMethod::Best, capacity)?, run(TaskMethod::Best, capacity + 1)?);
        let fluid = run(TaskMethod::Fluid, capacity)?;
        print!("{capacity:>2}");
        for (metric, unit) in METRICS {
            let rerun = unit * (next.value(metric)?.mean() - here.value(metric)?.mean());
            let (finite, fluid) =
                (here.slope(metric, "K")?.mean(), fluid.slope(metric, "K")?.mean());
            print!("{rerun:>11.3}{:>8.3}{:>8.3}", unit * finite, unit * fluid);
        }
        println!();
    }
    Ok(())
}
