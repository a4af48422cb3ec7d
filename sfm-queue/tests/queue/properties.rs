//! What must hold on every path of any system.

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sfm_queue::buffer::METRICS;
use sfm_queue::{Distribution, Gradient, Number, Parameters, Phase, Process, Queue, Study};

const HORIZON: f64 = 400.0;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// One process of each kind, with the parameter `level` in a level, and `time` in its timing if any.
fn process(kind: usize, level: &str, time: &str) -> Process {
    let number = |value: f64| Number::Fixed(value);
    match kind {
        0 => level.into(),
        1 => Process::markov(
            [level.into(), number(0.2), number(2.1)],
            [[-2.0, 1.5, 0.5], [1.0, -1.0, 0.0], [0.3, 0.7, -1.0]],
        ),
        2 => Process::cycle([
            Phase::new(level, Distribution::exponential(time)),
            Phase::new(0.3, Distribution::exponential(1.0)),
        ]),
        3 => Process::cycle([
            Phase::new(Distribution::uniform(0.1, level), Distribution::weibull(time, 1.0)),
            Phase::new(Distribution::gamma(2.0, level), Distribution::lognormal(-0.5, time)),
            Phase::new(0.0, time),
        ]),
        4 => Process::pulse(level, time, 0.4123),
        5 => Process::pulse(level, 3.0173, time),
        _ => Process::trace(
            [number(0.0), time.into(), number(170.0)],
            [number(2.5), level.into(), number(0.9)],
        ),
    }
}

#[derive(Debug, Clone)]
struct System {
    queue: Queue,
    parameters: Parameters,
    seed: u64,
}

impl System {
    fn study(&self) -> Study<'_> {
        Study::new(&self.queue, &self.parameters).horizon(HORIZON).replications(1).seed(self.seed)
    }
}

fn systems() -> impl Strategy<Value = System> {
    let choices =
        (0..7_usize, 0..7_usize, any::<bool>(), proptest::array::uniform5(0.5..2.5), any::<u64>());
    choices.prop_map(|(inflow, service, shared, values, seed)| {
        // One parameter can stand in several places.
        let (service_time, capacity) = if shared { ("a", "b") } else { ("d", "e") };
        let builder = Queue::builder().inflow(process(inflow, "a", "b")).service(process(
            service,
            "c",
            service_time,
        ));
        let queue = builder.capacity(capacity).build().unwrap();
        let names = sfm_queue::Model::signature(&queue).parameters().iter();
        let parameters =
            names.zip(values).fold(Parameters::new(), |all, (name, value)| all.with(name, value));
        System { queue, parameters, seed }
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn slopes_equal_small_differences_on_the_same_path(system in systems()) {
        let own = system.study().estimate().unwrap();
        let study = system.parameters.iter().fold(system.study(), |study, (name, _)| study.difference_step(name, 1e-9));
        let differences = study.gradient(Gradient::Differences).estimate().unwrap();
        for metric in METRICS {
            for (name, _) in system.parameters.iter() {
                let slope = |summary: &sfm_queue::Summary| summary.slope(metric, name).unwrap().mean();
                assert_relative_eq!(slope(&own), slope(&differences), epsilon = 1e-4, max_relative = 1e-4);
            }
        }
    }

    #[test]
    fn fluid_is_conserved(system in systems()) {
        let (summary, trace) = (system.study().estimate().unwrap(), system.study().trace(usize::MAX).unwrap());
        let points = |name: &str| &trace.series().iter().find(|series| series.name == name).unwrap().points;
        let area = |name| -> f64 {
            points(name).windows(2).map(|ends| (ends[1].time - ends[0].time) * ends[0].value.midpoint(ends[1].value)).sum()
        };
        let total = |metric| summary.value(metric).unwrap().mean() * HORIZON;
        let left = points("level").last().unwrap().value;
        assert_relative_eq!(area("inflow"), total("throughput") + total("loss") + left, max_relative = 1e-11);
        assert_relative_eq!(area("level"), total("workload"), max_relative = 1e-11, epsilon = 1e-11);
    }

    #[test]
    fn a_path_in_pieces_adds_up_to_the_whole(system in systems()) {
        let (whole, pieces) = (system.study().estimate().unwrap(), system.study().batches(7).estimate().unwrap());
        for metric in METRICS {
            assert_relative_eq!(whole.value(metric).unwrap().mean(), pieces.value(metric).unwrap().mean(), epsilon = 1e-10);
            for (name, _) in system.parameters.iter() {
                let slope = |summary: &sfm_queue::Summary| summary.slope(metric, name).unwrap().mean();
                assert_relative_eq!(slope(&whole), slope(&pieces), epsilon = 1e-9);
            }
        }
    }
}
