//! The general engine on the bouncing ball, at a tolerance of 1e-8.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

#[path = "../../ipa-core/examples/bouncing_ball/ball.rs"]
mod ball;

use criterion::{Criterion, criterion_group, criterion_main};
use ipa_core::{Gradient, Parameters, Study};

fn bouncing_ball(criterion: &mut Criterion) {
    let model = ball::model().unwrap();
    let study = Study::new(&model, &Parameters::new().with("e", 0.9).with("k", 0.1));
    let mut group = criterion.benchmark_group("engine/ball");
    for (name, gradient) in [("value", Gradient::None), ("gradient", Gradient::Model)] {
        let study = study.clone().gradient(gradient);
        group.bench_function(name, |bench| bench.iter(|| study.path()?.advance(10.0)));
    }
}

criterion_group!(benches, bouncing_ball);
criterion_main!(benches);
