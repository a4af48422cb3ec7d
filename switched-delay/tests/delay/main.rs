//! The switched system, against exact values, differences and the general engine.

mod bias;
mod estimator;
mod exact;
mod paths;
mod refusals;

use switched_delay::{Distribution, Estimate, Phase, Process, SwitchedDelay, SwitchedDelayBuilder};

const METRICS: [&str; 3] = ["distance", "squared_distance", "unsafe"];

/// A system that the tests vary, with the threshold as the parameter `theta`.
fn system() -> SwitchedDelayBuilder {
    let builder = SwitchedDelay::builder().growth(0.0).input(1.0).retreat(3.0);
    builder.threshold("theta").safety(3.0).target(4.0).delay(0.5)
}

/// An input that takes each level for an exponential time of mean 1.
fn alternating(levels: [f64; 2]) -> Process {
    Process::cycle(levels.map(|level| Phase::new(level, Distribution::exponential(1.0))))
}

#[track_caller]
fn assert_covers(found: Estimate, exact: f64, allowance: f64) {
    let error = 4.0 * found.std_error().unwrap_or(0.0) + allowance;
    assert!((found.mean() - exact).abs() <= error, "found {found}, expected {exact}");
}
