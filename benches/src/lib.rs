//! The work that the criterion benchmarks and the `compare` command both time.

#[path = "../../ipa-core/examples/bouncing_ball/ball.rs"]
mod ball;
pub mod workloads;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, BenchmarkId, Throughput};
use ipa_core::{Gradient, Study};

/// Times a study with its gradient and without, in events a second.
pub fn with_and_without_gradient(
    group: &mut BenchmarkGroup<WallTime>,
    case: impl ToString,
    study: &Study,
) {
    group.sample_size(10);
    for (name, gradient) in [("gradient", Gradient::Model), ("values", Gradient::None)] {
        let study = study.clone().gradient(gradient);
        let run = || study.estimate().expect("the study is valid");
        group.throughput(Throughput::Elements(run().events()));
        group.bench_function(BenchmarkId::new(name, case.to_string()), |bencher| bencher.iter(run));
    }
}

/// The manual's Rust code, which the tests compile and run.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/studies.md")]
    struct Studies;
    #[doc = include_str!("../../docs/live.md")]
    struct Live;
}
