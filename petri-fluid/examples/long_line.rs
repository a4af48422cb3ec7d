//! Finds the weak machine in a line of 1,000, from the slopes in all 1,999 speeds and buffers.

use petri_fluid::{Machine, Parameters, Result, Stream, Study, TransferLine};

const MACHINES: usize = 1000;
const WEAK: usize = 617;

fn main() -> Result<()> {
    let mut random = Stream::new(1, 0, "factory");
    let (mut line, mut parameters) = (TransferLine::builder(), Parameters::new());
    for number in 1..=MACHINES {
        let (speed, size) = (format!("speed {number}"), format!("size {number}"));
        let mean_down = if number == WEAK { 9.0 } else { 1.0 + random.uniform() };
        line = line.machine(Machine::new(&speed).mean_up(20.0).mean_down(mean_down));
        parameters = parameters.with(speed, 1.0 + 0.2 * random.uniform());
        if number < MACHINES {
            line = line.buffer(&size);
            parameters = parameters.with(size, 3.0 + 4.0 * random.uniform());
        }
    }
    let line = line.build()?;

    let study = Study::new(&line, &parameters).horizon(20_000.0).replications(4);
    let summary = study.estimate()?;
    println!("{} events: throughput {}", summary.events(), summary.value("throughput")?);

    let ranking = line.bottlenecks_in(&summary).expect("each speed and size is a parameter");
    for (kind, gains) in [("machine", ranking.machines()), ("buffer", ranking.buffers())] {
        println!("\nThroughput gained for each unit more of a {kind}:");
        for gain in &gains[..4] {
            println!("{kind} {:4}   {}", gain.index + 1, gain.slope);
        }
    }
    Ok(())
}
