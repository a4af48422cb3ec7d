//! Shares 24 buffer slots along six machines, the problem that perturbation analysis began with.

use petri_fluid::{Machine, Parameters, Result, Study, TransferLine, whole_slots};

const BUFFERS: [&str; 5] = ["b1", "b2", "b3", "b4", "b5"];

fn main() -> Result<()> {
    let machine = |rate: f64, up: f64, down: f64| Machine::new(rate).mean_up(up).mean_down(down);
    let line = TransferLine::builder()
        .machine(machine(1.0, 20.0, 2.0))
        .machine(machine(1.1, 12.0, 3.0))
        .machine(machine(1.05, 15.0, 2.0))
        .machine(machine(1.0, 10.0, 2.5))
        .machine(machine(1.2, 25.0, 3.0))
        .machine(machine(1.02, 30.0, 2.0))
        .buffers(BUFFERS)
        .build()?;
    let even =
        BUFFERS.iter().fold(Parameters::new(), |all, name| all.bounded(*name, 4.8, 0.1..=24.0));
    let even = even.budget(BUFFERS, 24.0);
    let study =
        Study::new(&line, &even).horizon(10_000.0).replications(40).cost("throughput", -1.0);

    let optimum = study.optimize()?;
    let slots = whole_slots(optimum.parameters(), BUFFERS)?;
    for (label, sizes) in [("even", &even), ("best", optimum.parameters()), ("whole", &slots)] {
        let throughput = study.clone().parameters(sizes).estimate()?.value("throughput")?;
        let sizes: String = sizes.iter().map(|(_, size)| format!("{size:6.2}")).collect();
        println!("{label:5} {sizes}   throughput {throughput}");
    }

    println!("\nThroughput gained for each unit of speed:");
    for gain in line.bottlenecks(&slots, &study)?.machines() {
        println!("machine {}   {}", gain.index + 1, gain.slope);
    }
    Ok(())
}
