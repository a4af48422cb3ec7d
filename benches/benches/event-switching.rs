//! The switching integrator on the workloads of Mihăiţă and Mocanu's tables 3 to 5, on one thread.

use criterion::measurement::WallTime;
use criterion::{
    BenchmarkGroup, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main,
};
use event_switching::{Gradient, Method, Parameters, Process, Study, SwitchingIntegrator};

/// The paper's study case for two states. More have levels spread from 5 to −5, and the same
/// rates between each pair, so switches grow more frequent with their number.
fn system(states: usize, method: Method) -> SwitchingIntegrator {
    let levels = (0..states).map(|state| 5.0 - 10.0 * state as f64 / (states - 1) as f64);
    let row = |from: usize| {
        let mut row: Vec<f64> = (0..states).map(|to| if to > from { 0.4 } else { 0.6 }).collect();
        row[from] = 0.0;
        row[from] = -row.iter().sum::<f64>();
        row
    };
    let system =
        SwitchingIntegrator::builder().drift(Process::markov(levels, (0..states).map(row)));
    let system = system.x_min(-100.0).stop_low("stop_low").push_low("push_low");
    let system = system.x_max(100.0).stop_high("stop_high").push_high("push_high");
    system.estimator(method).build().expect("the system is valid")
}

fn study(model: &SwitchingIntegrator) -> Study<'_> {
    let stops = Parameters::new().with("stop_low", -20.0).with("stop_high", 20.0);
    let parameters = stops.with("push_low", 14.9).with("push_high", 14.9);
    Study::new(model, &parameters).cost("state_energy", 1.0).cost("control_energy", 1.0).threads(1)
}

fn with_and_without_gradient(
    group: &mut BenchmarkGroup<WallTime>,
    size: impl ToString,
    study: Study,
) {
    group.sample_size(10);
    for (name, gradient) in [("gradient", Gradient::Model), ("values", Gradient::None)] {
        let study = study.clone().gradient(gradient);
        let run = || study.estimate().expect("the study is valid");
        group.throughput(Throughput::Elements(run().events()));
        group.bench_function(BenchmarkId::new(name, size.to_string()), |bencher| bencher.iter(run));
    }
}

fn horizons(criterion: &mut Criterion) {
    let (model, mut group) =
        (system(2, Method::Potentials), criterion.benchmark_group("switching/horizon"));
    for horizon in [10.0, 50.0, 100.0, 1000.0, 5000.0] {
        with_and_without_gradient(
            &mut group,
            horizon,
            study(&model).horizon(horizon).replications(100),
        );
    }
}

fn replications(criterion: &mut Criterion) {
    let (model, mut group) =
        (system(2, Method::Potentials), criterion.benchmark_group("switching/replications"));
    for count in [100, 1000, 5000, 10_000, 50_000] {
        with_and_without_gradient(
            &mut group,
            count,
            study(&model).horizon(1000.0).replications(count),
        );
    }
}

fn states(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("switching/states");
    for states in [2, 5, 10, 15, 20, 30] {
        let model = system(states, Method::Potentials);
        with_and_without_gradient(
            &mut group,
            states,
            study(&model).horizon(1000.0).replications(1000),
        );
    }
}

fn exact(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("switching/exact");
    for states in [2, 10, 30] {
        let model = system(states, Method::Exact);
        group.sample_size(10).bench_function(BenchmarkId::from_parameter(states), |bencher| {
            bencher.iter(|| study(&model).estimate().expect("the study is valid"));
        });
    }
}

criterion_group!(benches, horizons, replications, states, exact);
criterion_main!(benches);
