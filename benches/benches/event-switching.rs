//! The switching integrator on the workloads of Mihăiţă and Mocanu's tables 3 to 5.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::with_and_without_gradient;
use benches::workloads::{self, Workload};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use event_switching::Method;

fn system(states: usize, method: Method) -> Workload {
    workloads::switching(states, method, &|_| true).expect("the system is valid")
}

fn horizons(criterion: &mut Criterion) {
    let work = system(2, Method::Potentials);
    let mut group = criterion.benchmark_group("switching/horizon");
    for horizon in [10.0, 50.0, 100.0, 1000.0, 5000.0] {
        let study = work.study().horizon(horizon).replications(100);
        with_and_without_gradient(&mut group, horizon, &study);
    }
}

fn replications(criterion: &mut Criterion) {
    let work = system(2, Method::Potentials);
    let mut group = criterion.benchmark_group("switching/replications");
    for count in [100, 1000, 5000, 10_000, 50_000] {
        with_and_without_gradient(&mut group, count, &work.study().replications(count));
    }
}

fn states(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("switching/states");
    for states in [2, 5, 10, 15, 20, 30] {
        let work = system(states, Method::Potentials);
        with_and_without_gradient(&mut group, states, &work.study().replications(1000));
    }
}

fn exact(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("switching/exact");
    for states in [2, 10, 30] {
        let work = system(states, Method::Exact);
        group.sample_size(10).bench_function(BenchmarkId::from_parameter(states), |bencher| {
            bencher.iter(|| work.study().estimate().expect("the study is valid"));
        });
    }
}

criterion_group!(all, horizons, replications, states, exact);
criterion_main!(all);
