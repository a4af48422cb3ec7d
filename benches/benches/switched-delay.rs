//! The switched system, in closed form and on the engine.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::{with_and_without_gradient, workloads};
use criterion::{Criterion, criterion_group, criterion_main};
use ipa_core::Process;

fn inputs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("switched-delay");
    for (name, growth, input) in [
        ("constant", -0.2, Process::from(1.0)),
        ("markov", 0.0, Process::markov([1.5, 0.5], [[-1.0, 1.0], [1.0, -1.0]])),
        ("sine", 0.15, Process::sine(1.0, 0.6, 5.0)),
    ] {
        let work = workloads::delay(growth, input, &|_| true).expect("the system is valid");
        with_and_without_gradient(&mut group, name, &work.study().replications(10));
    }
}

criterion_group!(all, inputs);
criterion_main!(all);
