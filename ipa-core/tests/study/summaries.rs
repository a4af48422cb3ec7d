use approx::assert_relative_eq;
use ipa_core::model::{Binder, Domain, Path, Signature, Start, Tally};
use ipa_core::{Error, Estimate, Fault, Gradient, Model, Result, Stream, Study, Summary, Warning};

use crate::formula::{Formula, Reading, x};

#[test]
fn an_interval_uses_students_quantile() {
    let summary = Formula::square().study(&x(1.0)).replications(5).estimate().unwrap();
    let estimate = summary.value("y").unwrap();
    assert_relative_eq!(
        estimate.half_width().unwrap() / estimate.std_error().unwrap(),
        2.776445,
        epsilon = 1e-5
    );
    assert_relative_eq!(
        Estimate::with_std_error(0.0, 1.0, 1_000_000).high().unwrap(),
        1.959966,
        epsilon = 1e-6
    );
    assert_eq!(Estimate::with_std_error(0.136217, 0.0002, 1000).to_string(), "0.13622 ± 0.00039");
}

#[test]
fn one_path_has_no_interval_unless_it_is_cut_into_batches() {
    let model = Formula::square();
    let study = model.study(&x(1.0)).replications(1);
    assert_eq!(study.estimate().unwrap().value("y").unwrap().std_error(), None);
    let batched = study.batches(400).estimate().unwrap().value("y").unwrap();
    assert_relative_eq!(batched.std_error().unwrap(), 0.05, max_relative = 0.2);
}

#[test]
fn a_system_without_randomness_runs_once_and_its_warm_up_is_discarded() {
    let clock = Formula::new(&[("x", Domain::Finite)], false, |at| Reading {
        value: at.time,
        slopes: vec![0.0],
    });
    let summary = clock.study(&x(0.0)).horizon(10.0).warm_up(4.0).batches(2).estimate().unwrap();
    assert_eq!((summary.replications(), summary.value("y").unwrap().mean()), (1, 8.5));
}

#[test]
fn summaries_of_parts_merge_into_that_of_the_whole() {
    let model = Formula::square();
    let part = |first, count| {
        model.study(&x(2.0)).first_replication(first).replications(count).estimate().unwrap()
    };
    let (whole, merged) = (
        part(0, 3000),
        part(2000, 1000).merge(&part(0, 1)).unwrap().merge(&part(1, 1999)).unwrap(),
    );
    assert_eq!((merged.replications(), merged.events()), (3000, 3000));
    let (whole, merged) = (whole.slope("y", "x").unwrap(), merged.slope("y", "x").unwrap());
    assert_relative_eq!(whole.mean(), merged.mean(), max_relative = 1e-12);
    assert_relative_eq!(whole.high().unwrap(), merged.high().unwrap(), max_relative = 1e-12);

    assert!(matches!(
        part(0, 10).merge(&part(9, 5)),
        Err(Error::Input { fault: Fault::Overlap { replication: 9 }, .. })
    ));
    let elsewhere = model.study(&x(3.0)).first_replication(10).estimate().unwrap();
    assert!(matches!(
        part(0, 10).merge(&elsewhere),
        Err(Error::Input { fault: Fault::DifferentStudy, .. })
    ));
}

#[test]
fn a_summary_survives_storage_bit_for_bit() {
    let summary =
        Formula::square().study(&x(0.1)).gradient(Gradient::Differences).estimate().unwrap();
    assert_eq!(
        serde_json::from_str::<Summary>(&serde_json::to_string(&summary).unwrap()).unwrap(),
        summary
    );
}

/// Stored by the first release. Every later one must read it.
const VERSION_1: &str = include_str!("summary-version-1.json");

#[test]
fn a_summary_of_format_version_1_opens_whole() {
    let summary: Summary = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!(summary.metrics().collect::<Vec<_>>(), ["loss", "cost"]);
    assert_eq!((summary.replications(), summary.events(), summary.horizon()), (4, 1234, 100.0));
    let slope = summary.slope("cost", "theta").unwrap();
    assert_eq!((slope.mean(), slope.std_error()), (-0.5, Some(0.25)));
    assert_eq!(summary.warnings(), [Warning::Tie { subject: "two events".into(), time: 3.0 }]);
    assert_eq!(
        serde_json::to_value(&summary).unwrap(),
        serde_json::from_str::<serde_json::Value>(VERSION_1).unwrap()
    );
}

#[test]
fn a_damaged_or_later_summary_is_refused() {
    let refusal = |from, to| {
        serde_json::from_str::<Summary>(&VERSION_1.replace(from, to)).unwrap_err().to_string()
    };
    assert!(refusal("\"format_version\": 1", "\"format_version\": 2").contains("format version 2"));
    assert!(refusal("\"count\": 4", "\"count\": 5").contains("count"));
    assert!(refusal(", -0.5]", "]").contains("moments"));
    assert!(refusal("0.75]", "-0.75]").contains("negative"));
}

#[test]
fn differences_are_central_or_keep_to_the_side_that_the_model_allows() {
    let model = Formula::square();
    for at in [3.0, 0.0] {
        let slope = |gradient| {
            model.study(&x(at)).gradient(gradient).estimate().unwrap().slope("y", "x").unwrap()
        };
        assert_relative_eq!(
            slope(Gradient::Differences).mean(),
            slope(Gradient::Model).mean(),
            epsilon = 1e-11
        );
    }
    assert!(!model.study(&x(1.0)).gradient(Gradient::None).estimate().unwrap().has_gradient("y"));
}

#[test]
fn a_slope_that_noise_hides_is_warned_of() {
    let noise = Formula::new(&[("x", Domain::Finite)], true, |at| Reading {
        value: 0.0,
        slopes: vec![at.stream.normal()],
    });
    let summary = noise.study(&x(1.0)).estimate().unwrap();
    assert!(matches!(summary.warnings(), [Warning::Noisy { .. }]));
    assert_eq!(Formula::square().study(&x(1.0)).estimate().unwrap().warnings(), []);
}

/// Its slope is a ratio of sums, E[A] / E[B] = 0.5, which the mean of each path's ratio misses.
struct Ratio(Signature);
struct RatioPath(Stream);

impl Model for Ratio {
    fn signature(&self) -> &Signature {
        &self.0
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(Box::new(RatioPath(start.stream("noise"))))
    }

    fn pool(&self, _: &[f64], statistics: &[f64], tally: &mut Tally) -> Result<()> {
        tally.add_slope(0, 0, statistics[0] / statistics[1]);
        Ok(())
    }
}

impl Path for RatioPath {
    fn advance(&mut self, _: f64, _: &[f64], tally: &mut Tally) -> Result<()> {
        let statistics = tally.statistics(2);
        statistics[0] += self.0.uniform();
        statistics[1] += self.0.exponential();
        Ok(())
    }
}

#[test]
fn jackknife_intervals_of_pooled_slopes_cover_95_percent() {
    let mut binder = Binder::new();
    binder.number("x", &"x".into(), Domain::Finite).unwrap();
    binder.mark_random();
    let model = Ratio(binder.finish("ratio", ["y"]).unwrap());
    let study = Study::new(&model, &x(1.0)).horizon(1.0);
    for study in [study.clone().replications(150), study.replications(1).batches(150)] {
        let covers = |&seed: &u64| {
            study.clone().seed(seed).estimate().unwrap().slope("y", "x").unwrap().covers(0.5)
        };
        let covered = (0..600).filter(covers).count();
        assert!((552..=586).contains(&covered), "{covered} of 600");
    }
}
