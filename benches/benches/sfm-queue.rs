//! The on/off buffer, with a gradient in each kind of parameter and without.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::{with_and_without_gradient, workloads};
use criterion::{Criterion, criterion_group, criterion_main};

fn buffer(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sfm-queue");
    for parameter in ["capacity", "service", "peak"] {
        let work = workloads::buffer(&|name| name == parameter).expect("the buffer is valid");
        with_and_without_gradient(&mut group, parameter, &work.study());
    }
}

criterion_group!(all, buffer);
criterion_main!(all);
