//! Events a second of the switched system, in closed form and on the engine.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use switched_delay::{Distribution, Gradient, Parameters, Process, Study, SwitchedDelay};

fn switched_delay(criterion: &mut Criterion) {
    let systems = [
        ("constant", -0.2, Process::from(1.0)),
        ("markov", 0.0, Process::markov([1.5, 0.5], [[-1.0, 1.0], [1.0, -1.0]])),
        ("sine", 0.15, Process::sine(1.0, 0.6, 5.0)),
    ];
    for (name, growth, input) in systems {
        let plant = SwitchedDelay::builder().growth(growth).input(input).retreat(3.0).target(4.0);
        let model = plant
            .threshold("theta")
            .safety(3.0)
            .delay(Distribution::exponential(1.0))
            .build()
            .unwrap();
        let study =
            Study::new(&model, &Parameters::new().with("theta", 2.0)).horizon(1e4).replications(1);
        let mut group = criterion.benchmark_group(format!("switched-delay/{name}"));
        group.throughput(Throughput::Elements(study.estimate().unwrap().events()));
        for (work, gradient) in [("value", Gradient::None), ("gradient", Gradient::Model)] {
            let study = study.clone().gradient(gradient);
            group.bench_function(work, |bench| bench.iter(|| study.estimate()));
        }
    }
}

criterion_group!(benches, switched_delay);
criterion_main!(benches);
