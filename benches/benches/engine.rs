//! The general engine on the bouncing ball, at a tolerance of 1e-8.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::workloads;
use criterion::{Criterion, criterion_group, criterion_main};
use ipa_core::Gradient;

fn bouncing_ball(criterion: &mut Criterion) {
    let ball = workloads::ball().expect("the ball is valid");
    let mut group = criterion.benchmark_group("engine/ball");
    for (name, gradient) in [("gradient", Gradient::Model), ("values", Gradient::None)] {
        let study = ball.study().gradient(gradient);
        let drop_ball = || study.path()?.advance(ball.horizon);
        group.bench_function(name, |bencher| bencher.iter(|| drop_ball().expect("it bounces")));
    }
}

criterion_group!(all, bouncing_ball);
criterion_main!(all);
