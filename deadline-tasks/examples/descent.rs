//! Figure 8 of Cassandras, Wardi, Panayiotou and Yao: descent along one path, from a short queue and
//! from a long one, beside an exhaustive search.
//!
//! The paper gives only the means of service times and deadlines, and no weight. Here both are
//! uniform, and the cost is loss + 0.1 × tardiness.

use deadline_tasks::{
    Distribution, Gradient, Number, Parameters, Phase, Process, Result, Study, TaskMethod,
    TaskQueue,
};

fn main() -> Result<()> {
    // The mean gap between arrivals is uniform from 0.6 to 1.4, and changes every 10 on average.
    let rate = Distribution::custom(Vec::<Number>::new(), |share, _| 1.0 / (1.4 - 0.8 * share));
    let description = TaskQueue::builder()
        .arrival_rate(Process::cycle([Phase::new(rate, Distribution::exponential(10.0))]))
        .service_time(Distribution::uniform(0.6, 1.2))
        .deadline(Distribution::uniform(2.5, 4.5))
        .capacity("K");
    let finite = description.build()?;
    let fluid = description.estimator(TaskMethod::Fluid).build()?;
    let study = |queue, start| {
        let parameters = Parameters::new().bounded("K", start, 1.0..=20.0);
        Study::new(queue, &parameters).cost("loss", 1.0).cost("tardiness", 0.1)
    };

    println!("Exhaustive search, on 100 paths of 4 hours each:\n K  cost");
    let capacities = (1..=12).map(f64::from);
    let curve = study(&finite, 1.0)
        .horizon(14_400.0)
        .gradient(Gradient::None)
        .sweep("K", capacities.clone())?;
    let mut best = (0.0, f64::INFINITY);
    for (capacity, summary) in capacities.zip(&curve) {
        let cost = summary.value("cost")?;
        println!("{capacity:>2}  {cost}");
        if cost.mean() < best.1 {
            best = (capacity, cost.mean());
        }
    }
    println!(
        "The best capacity is {}.\n\nDescent along one path of 100,000 tasks, every fifth step:",
        best.0
    );

    for (name, queue) in [("finite perturbation", &finite), ("fluid rules", &fluid)] {
        for start in [1.0, 18.0] {
            let optimum = study(queue, start)
                .horizon(100_000.0)
                .replications(1)
                .update_every(1000.0)
                .tune_online()?;
            let steps: Vec<_> = optimum
                .history()
                .iter()
                .step_by(5)
                .map(|step| format!("{:>2}", step.values[0]))
                .collect();
            println!("{name:<20} {}  ends at {}", steps.join(" "), optimum.parameters().get("K")?);
        }
    }
    Ok(())
}
