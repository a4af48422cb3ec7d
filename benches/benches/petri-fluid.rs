//! Transfer lines, with the gradient in one buffer and in every speed and buffer.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::{with_and_without_gradient, workloads};
use criterion::{Criterion, criterion_group, criterion_main};

fn lines(criterion: &mut Criterion) {
    for (title, only) in [("line/one buffer", Some("size 5")), ("line/all", None)] {
        let mut group = criterion.benchmark_group(title);
        for machines in [10, 100, 1000] {
            let is_free = |name: &str| only.is_none_or(|only| name == only);
            let line = workloads::line(machines, &is_free).expect("the line is valid");
            with_and_without_gradient(&mut group, machines, &line.study());
        }
    }
}

criterion_group!(all, lines);
criterion_main!(all);
