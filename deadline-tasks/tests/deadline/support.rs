//! What several tests need.

use deadline_tasks::{
    Error, Estimate, Model, Parameters, Study, Summary, TaskError, TaskMetrics, Warning,
};
use proptest::test_runner::{Config, RngSeed};

pub(crate) const TASK_METRICS: [&str; 4] = ["loss", "late", "tardiness", "sojourn"];

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

pub(crate) fn as_array(metrics: TaskMetrics) -> [f64; 4] {
    [metrics.loss, metrics.late, metrics.tardiness, metrics.sojourn]
}

pub(crate) fn parameters(values: &[(&str, f64)]) -> Parameters {
    values.iter().fold(Parameters::new(), |all, &(name, value)| all.with(name, value))
}

pub(crate) fn estimate(
    model: &dyn Model,
    values: &[(&str, f64)],
    horizon: f64,
    replications: u64,
) -> Summary {
    Study::new(model, &parameters(values))
        .horizon(horizon)
        .replications(replications)
        .estimate()
        .unwrap()
}

pub(crate) fn value(summary: &Summary, metric: &str) -> f64 {
    summary.value(metric).unwrap().mean()
}

pub(crate) fn slope(summary: &Summary, metric: &str, parameter: &str) -> f64 {
    summary.slope(metric, parameter).unwrap().mean()
}

/// The truth lies within four standard errors, and those are small enough to mean something.
#[track_caller]
pub(crate) fn assert_estimates(estimate: deadline_tasks::Result<Estimate>, truth: f64) {
    let estimate = estimate.unwrap();
    let error = estimate.std_error().unwrap();
    assert!((estimate.mean() - truth).abs() <= 4.0 * error, "{estimate:?} misses {truth}");
    assert!(error <= 0.03 * truth.abs(), "{estimate:?} is too noisy to test {truth}");
}

pub(crate) fn is_called_biased(summary: &Summary) -> bool {
    summary.warnings().iter().any(|warning| matches!(warning, Warning::Biased { .. }))
}

#[track_caller]
pub(crate) fn refused_key<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result.unwrap_err() {
        Error::Input { key, .. } => key,
        other => panic!("not a fault in the input: {other}"),
    }
}

#[track_caller]
pub(crate) fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> TaskError {
    *result.unwrap_err().downcast_ref().expect("a task's fault")
}
