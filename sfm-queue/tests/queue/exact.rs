//! Against the true expectation, which differences on one path cannot vouch for.

use approx::assert_relative_eq;
use sfm_queue::buffer::METRICS;
use sfm_queue::{
    Distribution, Error, Fault, Parameters, Phase, Piece, Process, Queue, Study, Verdict,
};

use crate::on_off::{EXAMPLE, OnOff};

fn queue(inflow: Process) -> Queue {
    Queue::builder().inflow(inflow).service(EXAMPLE.service).capacity("theta").build().unwrap()
}

fn theta(value: f64) -> Parameters {
    Parameters::new().bounded("theta", value, 0.1..=30.0)
}

#[test]
fn values_and_every_slope_match_the_on_off_solution() {
    let phases = [
        Phase::new("peak", Distribution::exponential("on")),
        Phase::new(0.0, Distribution::exponential("off")),
    ];
    let queue = Queue::builder()
        .inflow(Process::cycle(phases))
        .service("beta")
        .capacity("theta")
        .build()
        .unwrap();
    type Field = fn(&mut OnOff) -> &mut f64;
    let fields: [(&str, Field); 5] = [
        ("peak", |system| &mut system.peak),
        ("on", |system| &mut system.mean_on),
        ("off", |system| &mut system.mean_off),
        ("beta", |system| &mut system.service),
        ("theta", |system| &mut system.capacity),
    ];
    let parameters = fields
        .iter()
        .fold(Parameters::new(), |all, (name, field)| all.with(*name, *field(&mut { EXAMPLE })));
    let summary = Study::new(&queue, &parameters)
        .horizon(400.0)
        .warm_up(40.0)
        .replications(20_000)
        .estimate()
        .unwrap();
    for metric in METRICS {
        assert_relative_eq!(
            summary.value(metric).unwrap().mean(),
            EXAMPLE.metric(metric),
            max_relative = 0.01
        );
        for (name, field) in fields {
            let (slope, exact) =
                (summary.slope(metric, name).unwrap(), EXAMPLE.slope(metric, field));
            assert!(
                (slope.mean() - exact).abs() < 4.0 * slope.std_error().unwrap(),
                "{metric} in {name}: {slope}, not {exact}"
            );
            assert!(
                slope.half_width().unwrap() < 0.15 * exact.abs(),
                "{metric} in {name}: {slope}"
            );
        }
    }
}

#[test]
fn intervals_cover_about_95_percent_from_replications_and_from_batches() {
    let queue = EXAMPLE.queue().unwrap();
    let study = Study::new(&queue, &theta(4.0)).warm_up(100.0);
    let slope = EXAMPLE.slope("loss", |system| &mut system.capacity);
    for study in [
        study.clone().horizon(2100.0).replications(10),
        study.horizon(20_100.0).replications(1).batches(10),
    ] {
        let summaries: Vec<_> =
            (0..1000).map(|seed| study.clone().seed(seed).estimate().unwrap()).collect();
        let values = summaries
            .iter()
            .filter(|run| run.value("workload").unwrap().covers(EXAMPLE.metric("workload")));
        let slopes =
            summaries.iter().filter(|run| run.slope("loss", "theta").unwrap().covers(slope));
        for covered in [values.count(), slopes.count()] {
            assert!((928..=972).contains(&covered), "{covered} of 1000");
        }
    }
}

#[test]
fn one_thread_and_four_give_the_same_bits() {
    let queue = EXAMPLE.queue().unwrap();
    let study = Study::new(&queue, &theta(4.0))
        .horizon(100.0)
        .replications(2345)
        .cost("loss", 20.0)
        .cost("workload", 1.0);
    let (one, four) = (study.clone().threads(1), study.threads(4));
    assert_eq!(one.estimate().unwrap(), four.estimate().unwrap());
    assert_eq!(one.replications(50).optimize().unwrap(), four.replications(50).optimize().unwrap());
}

#[test]
fn the_optimum_is_found_from_both_sides_offline_and_online() {
    let queue = EXAMPLE.queue().unwrap();
    let best = EXAMPLE.best_capacity(20.0);
    for start in [0.5, 25.0] {
        let study = Study::new(&queue, &theta(start))
            .horizon(20_000.0)
            .cost("workload", 1.0)
            .cost("loss", 20.0);
        let offline = study.clone().replications(20).optimize().unwrap();
        assert_relative_eq!(offline.parameters().get("theta").unwrap(), best, max_relative = 0.02);
        assert_relative_eq!(
            study.tune_online().unwrap().parameters().get("theta").unwrap(),
            best,
            max_relative = 0.04
        );
    }
}

#[test]
fn the_check_agrees() {
    let queue = EXAMPLE.queue().unwrap();
    assert_eq!(
        Study::new(&queue, &theta(4.0)).horizon(2000.0).check().unwrap().verdict(),
        Verdict::Agrees
    );
}

#[test]
fn a_parameter_in_a_custom_process_gets_its_slope_by_differences() {
    let mut on = false;
    let queue = queue(Process::custom(["peak"], move |stream, arguments| {
        on = !on;
        let (level, mean) =
            if on { (arguments[0], EXAMPLE.mean_on) } else { (0.0, EXAMPLE.mean_off) };
        Piece { level, duration: mean * stream.exponential() }
    }));
    let summary = Study::new(&queue, &theta(4.0).with("peak", EXAMPLE.peak))
        .horizon(10_000.0)
        .estimate()
        .unwrap();
    assert_eq!(
        (summary.difference_step("peak"), summary.difference_step("theta")),
        (Some(0.06), None)
    );
    let exact = EXAMPLE.slope("loss", |system| &mut system.peak);
    assert_relative_eq!(summary.slope("loss", "peak").unwrap().mean(), exact, max_relative = 0.02);
}

#[test]
fn a_path_with_endless_events_is_refused_at_once() {
    for (inflow, horizon) in [(Process::pulse(2.0, 1e-300, 5e-301), 1.0), (EXAMPLE.source(), 1e15)]
    {
        let refusal = Study::new(&queue(inflow), &theta(4.0)).horizon(horizon).estimate();
        assert!(matches!(refusal, Err(Error::Input { fault: Fault::TooManyEvents { .. }, .. })));
    }
}
