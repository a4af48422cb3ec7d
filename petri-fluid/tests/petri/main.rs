//! The crate as its users see it.

mod algorithm1;
mod graphs;
mod lines;
mod nets;
#[cfg(feature = "pnml")]
mod pnml;
mod random_graphs;
mod refusals;
mod smooth;
mod ties;

use petri_fluid::Summary;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

fn value(summary: &Summary, metric: &str) -> f64 {
    summary.value(metric).unwrap().mean()
}

fn slope(summary: &Summary, metric: &str, parameter: &str) -> f64 {
    summary.slope(metric, parameter).unwrap().mean()
}

fn has_tie(summary: &Summary) -> bool {
    use petri_fluid::Warning::{EventAtHorizon, Tie};
    summary.warnings().iter().any(|warning| matches!(warning, Tie { .. } | EventAtHorizon { .. }))
}
