use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::error::Status;
use crate::testing::{damage, seeded};

/// Loads a scenario and runs it briefly, however long it asks for.
fn try_briefly(bytes: Vec<u8>, estimator: Option<&str>) -> Result<ipa_core::Summary> {
    let overrides = Overrides {
        horizon: Some(20.0),
        replications: Some(2),
        max_events: Some(20_000),
        estimator: estimator.map(str::to_owned),
        ..Overrides::default()
    };
    let document = Document::parse(Path::new("test.toml"), bytes)?;
    let run = || Ok(Scenario::load(&document, &overrides)?.study().estimate()?);
    run().map_err(|error| locate(error, &document, &overrides))
}

/// A template without its comments, where damage would do nothing.
fn bare(template: &str) -> &'static str {
    let lines = template.lines().map(|line| line.split('#').next().unwrap().trim_end());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n").leak()
}

#[test]
fn every_model_takes_the_common_estimators_and_refuses_an_unknown_one() {
    for entry in MODELS {
        let with = |estimator| try_briefly(entry.template.into(), Some(estimator));
        for estimator in ["ipa", "difference"] {
            assert_eq!(with(estimator).expect(entry.name).model(), entry.name);
        }
        let refusal = with("guess").expect_err(entry.name).to_string();
        assert!(refusal.starts_with("--estimator: "), "{refusal}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let text = format!("model = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert!(matches!(try_briefly(text.into(), None), Err(Error::Input { .. })));
}

fn damaged_templates() -> impl Strategy<Value = Vec<u8>> {
    let templates: Vec<_> = MODELS.iter().map(|entry| bare(entry.template)).collect();
    prop::sample::select(templates).prop_flat_map(damage)
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn a_damaged_scenario_gives_finite_results_or_an_error_with_its_place(
        bytes in damaged_templates(),
    ) {
        match try_briefly(bytes, None) {
            Ok(summary) => {
                for metric in summary.metrics() {
                    prop_assert!(summary.value(metric).unwrap().mean().is_finite());
                }
            }
            Err(Error::Input { place, .. }) => {
                prop_assert!(place.source == "test.toml" || place.source.starts_with("--"));
            }
            Err(error) => prop_assert_eq!(error.status(), Status::Failure),
        }
    }
}
