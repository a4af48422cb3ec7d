//! The estimator on observed events.

use switched_delay::{
    DelayError, Distribution, Estimator, Event, Method, Observation, Parameters, Phase, Process,
    Study,
};

use crate::{METRICS, alternating, system};

#[test]
fn observed_events_give_the_simulators_derivatives_under_any_delay() {
    let delays = [0.7.into(), Distribution::exponential(1.0), Distribution::pareto(1.5, 0.3)];
    let regimes = [(0.0, [1.5, 0.5], false), (-0.2, [2.0, -1.5], true), (0.3, [3.5, 0.2], true)];
    let parameters = Parameters::new().with("theta", 2.0);
    for (delay, (growth, levels, is_biased)) in
        delays.iter().flat_map(|delay| regimes.map(|regime| (delay, regime)))
    {
        let builder = system().growth(growth).input(alternating(levels)).delay(delay.clone());
        let model = builder.hold_at_zero(true).estimator(Method::Ipa).build().unwrap();
        let [mut full, mut sparse] = [(); 2].map(|()| Estimator::new(growth, 3.0, 4.0).unwrap());
        let observer = |seen: Observation| {
            if seen.event != Event::Reading || seen.time == 60.0 {
                sparse.observe(seen)?;
            }
            full.observe(seen)
        };
        model.observe(&parameters, 7, 0, 60.0, observer).unwrap();
        assert_eq!(full.is_biased(), is_biased);

        let summary = Study::new(&model, &parameters)
            .horizon(60.0)
            .replications(1)
            .seed(7)
            .estimate()
            .unwrap();
        let [distance, squared, share] =
            METRICS.map(|metric| summary.slope(metric, "theta").unwrap().mean());
        let (full, sparse) = (full.take().unwrap(), sparse.take().unwrap());
        let found = [
            full.distance,
            full.squared_distance,
            full.unsafe_share,
            sparse.distance,
            sparse.unsafe_share,
        ];
        for (found, expected) in found.into_iter().zip([distance, squared, share, distance, share])
        {
            assert!(
                (found - expected).abs() < 1e-9 * (1.0 + expected.abs()),
                "{found} and {expected}"
            );
        }
    }
}

#[test]
fn a_refused_observation_changes_nothing() {
    let mut estimator = Estimator::new(0.0, 3.0, 4.0).unwrap();
    assert!(estimator.take().is_err());
    let command = Observation { time: 2.0, event: Event::Command, level: 2.0, input: 1.0 };
    let mut refusal = |observation| estimator.observe(observation).unwrap_err();
    let early = refusal(Observation { event: Event::DelayEnds, ..command });
    assert_eq!(early.downcast_ref(), Some(&DelayError::OutOfTurn(Event::DelayEnds)));
    assert!(matches!(
        refusal(Observation { input: 0.0, ..command }).downcast_ref(),
        Some(DelayError::WrongDrift { .. })
    ));
    assert!(refusal(Observation { time: -1.0, ..command }).to_string().contains("`time`"));
    assert!(refusal(Observation { level: f64::NAN, ..command }).to_string().contains("`level`"));

    estimator.observe(command).unwrap();
    estimator.observe(Observation { event: Event::DelayEnds, ..command }).unwrap();
    estimator
        .observe(Observation { time: 2.5, event: Event::Reading, level: 1.0, ..command })
        .unwrap();
    assert_eq!(estimator.take().unwrap().distance, -3.0 * 0.5 / 2.5);
}

#[test]
fn restarts_let_one_long_record_give_the_long_run_slope() {
    // The input's switches change nothing, and put a reading at the end of each stretch.
    let input = Process::cycle([Phase::new(1.0, 50.0)]);
    let builder = system().growth(-0.2).input(input).delay(Distribution::exponential(1.0));
    let mut estimator = Estimator::new(-0.2, 3.0, 4.0).unwrap();
    let mut sum = 0.0;
    let observer = |seen: Observation| {
        estimator.observe(seen)?;
        if seen.event == Event::Reading {
            sum += estimator.take()?.distance;
            estimator.restart();
        }
        Ok(())
    };
    let parameters = Parameters::new().with("theta", 2.0);
    builder.build().unwrap().observe(&parameters, 1, 0, 1e6, observer).unwrap();
    let mean = sum / 20_000.0;
    assert!((mean + 0.4571).abs() < 0.03, "{mean}");
}

#[test]
fn bias_is_judged_by_every_input_seen() {
    let command = Observation { time: 9.0, event: Event::Command, level: 2.0, input: 1.0 };
    let is_biased = |early_input, input| {
        let mut estimator = Estimator::new(0.0, 3.0, 4.0).unwrap();
        let early =
            Observation { time: 1.0, event: Event::Reading, level: 0.5, input: early_input };
        estimator.observe(early).and(estimator.observe(Observation { input, ..command })).unwrap();
        estimator.is_biased()
    };
    assert!(is_biased(-0.5, 1.0) && is_biased(3.5, 1.0));
    assert!(!is_biased(0.5, 1.0) && !is_biased(3.5, 3.5));
}

#[test]
fn a_long_wait_on_zero_is_no_runaway() {
    let mut estimator = Estimator::new(1.0, 3.0, 4.0).unwrap();
    let reading = Observation { time: 1e4, event: Event::Reading, level: 0.0, input: 0.0 };
    estimator.observe(reading).unwrap();
    assert_eq!(estimator.take().unwrap().distance, 0.0);
}
