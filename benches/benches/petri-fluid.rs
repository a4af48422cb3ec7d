//! Transfer lines of 10, 100 and 1,000 machines: the time for each event with no gradient, with
//! that in one buffer, and with that in every speed and buffer.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use petri_fluid::{Gradient, Machine, Number, Parameters, Stream, Study, TransferLine};

/// Machines times horizon, which gives about a million events at any length.
const WORK: f64 = 6e6;

/// A line of unlike machines, with a parameter for each speed and size whose name `is_free`.
fn line(machines: u32, is_free: impl Fn(&str) -> bool) -> (TransferLine, Parameters) {
    let (mut random, mut parameters) = (Stream::new(1, 0, "line"), Parameters::new());
    let mut number = |name: String, value: f64| {
        if !is_free(&name) {
            return Number::from(value);
        }
        parameters = std::mem::take(&mut parameters).with(&name, value);
        Number::from(name)
    };
    let mut line = TransferLine::builder();
    for index in 0..machines {
        if index > 0 {
            line = line.buffer(number(format!("size {index}"), 3.0 + 4.0 * random.uniform()));
        }
        let speed = number(format!("speed {index}"), 1.0 + 0.2 * random.uniform());
        line = line.machine(Machine::new(speed).mean_up(15.0).mean_down(2.0));
    }
    (line.build().expect("a sound line"), parameters)
}

fn lines(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("transfer-line");
    group.sample_size(10);
    for machines in [10, 100, 1000] {
        let (all, one) = (line(machines, |_| true), line(machines, |name| name == "size 5"));
        for (name, (line, parameters), gradient) in [
            ("values", &all, Gradient::None),
            ("one slope", &one, Gradient::Model),
            ("all slopes", &all, Gradient::Model),
        ] {
            let study = Study::new(line, parameters).horizon(WORK / f64::from(machines));
            let study = study.replications(1).threads(1).gradient(gradient);
            let run = || study.estimate().expect("a sound study");
            group.throughput(Throughput::Elements(run().events()));
            group.bench_function(BenchmarkId::new(name, machines), |bencher| bencher.iter(run));
        }
    }
    group.finish();
}

criterion_group!(benches, lines);
criterion_main!(benches);
