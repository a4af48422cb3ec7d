//! The closed form against the general engine, and smooth rates against a grid.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sfm_queue::buffer::METRICS;
use sfm_queue::{Distribution, Model, Parameters, Phase, Process, Queue, Study, Warning};

const NAMES: [&str; 5] = ["high", "low", "span", "speed", "theta"];

fn queue(kind: u8) -> Queue {
    let on = Phase::new(Distribution::uniform(1.0, "high"), Distribution::exponential("span"));
    let (inflow, service) = match kind {
        0 => (
            Process::markov(["high", "low"], [[-1.0, 1.0], [0.5, -0.5]]),
            Process::pulse("speed", 2.5, "span"),
        ),
        1 => {
            (Process::cycle([on, Phase::new("low", Distribution::gamma(2.0, 0.5))]), "speed".into())
        }
        _ => (
            Process::pulse("high", 2.5, "span"),
            Process::markov(["speed", "low"], [[-0.3, 0.3], [1.0, -1.0]]),
        ),
    };
    Queue::builder().inflow(inflow).service(service).capacity("theta").build().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn both_forms_agree_on_one_path_through_a_change_of_capacity(
        kind in 0..3_u8,
        values in [1.5..4.0, 0.0..0.9, 0.3..2.0, 1.0..2.5, 0.1..4.0],
        later_capacity in 0.1..4.0,
        seed: u64,
    ) {
        let queue = queue(kind);
        let parameters = NAMES.into_iter().zip(values).fold(Parameters::new(), |all, (name, value)| all.with(name, value));
        let [closed, general] = [&queue as &dyn Model, &queue.automaton()].map(|form| {
            let mut path = Study::new(form, &parameters).seed(seed).path().unwrap();
            let (first, second) = (path.advance(61.0).unwrap(), path.advance(99.0).unwrap());
            path.set("theta", later_capacity).unwrap();
            let third = path.advance(133.0).unwrap();
            let mut numbers = Vec::new();
            for metric in METRICS {
                numbers.extend([&first, &second, &third].map(|stretch| stretch.value(metric)));
                numbers.extend(NAMES.iter().flat_map(|name| [first.slope(metric, name), second.slope(metric, name)]));
            }
            numbers.into_iter().map(|number| number.unwrap().mean()).collect::<Vec<_>>()
        });
        for (index, (closed, general)) in closed.iter().zip(general).enumerate() {
            prop_assert!((closed - general).abs() < 1e-8, "number {index}: {closed} and {general}");
        }
    }
}

/// Workload and loss under two sines, by clamping the level on a fine grid.
fn on_a_grid(mean: f64, capacity: f64) -> [f64; 2] {
    let (steps, mut level, mut sums) = (400_000, 0.0_f64, [0.0; 2]);
    for step in 0..steps {
        let time = (f64::from(step) + 0.5) * 1e-4;
        let free =
            level + 1e-4 * (mean + (TAU * time / 7.0).sin() - 1.0 - 0.3 * (TAU * time / 3.0).sin());
        let next = free.clamp(0.0, capacity);
        sums = [sums[0] + 0.5e-4 * (level + next), sums[1] + (free - capacity).max(0.0)];
        level = next;
    }
    sums.map(|sum| sum / 40.0)
}

#[test]
fn smooth_rates_match_a_fine_grid_in_any_units() {
    for capacity in [1.5, 0.01, 0.0, 100.0] {
        let [base, fuller, larger] = [(1.1, 0.0), (1.1 + 1e-7, 0.0), (1.1, 1e-7)]
            .map(|(mean, more)| on_a_grid(mean, capacity + more));
        for (size, time) in [(1.0, 1.0), (1e6, 1.0), (1e-6, 1e6)] {
            let speed = size / time;
            let service = Process::sine(speed, 0.3 * speed, 3.0 * time);
            let queue =
                Queue::builder().inflow(Process::sine("mean", speed, 7.0 * time)).service(service);
            let queue = queue.capacity("theta").build().unwrap();
            let parameters =
                Parameters::new().with("mean", 1.1 * speed).with("theta", capacity * size);
            let summary = Study::new(&queue, &parameters).horizon(40.0 * time).estimate().unwrap();
            for (index, (metric, unit)) in
                [("workload", size), ("loss", speed)].into_iter().enumerate()
            {
                assert!((summary.value(metric).unwrap().mean() / unit - base[index]).abs() < 1e-7);
                for (name, scale, moved) in [("mean", speed, fuller), ("theta", size, larger)] {
                    let found = summary.slope(metric, name).unwrap().mean() * scale / unit;
                    let expected = (moved[index] - base[index]) / 1e-7;
                    assert!(
                        (found - expected).abs() < 1e-3,
                        "{metric} in {name} at {capacity}: {found}, {expected}"
                    );
                }
            }
            assert!(capacity == 0.0 || summary.warnings().is_empty(), "{:?}", summary.warnings());
        }
    }
}

#[test]
fn equal_smooth_rates_are_a_tie_and_no_capacity_is_no_limit() {
    let queue = Queue::builder()
        .inflow(Process::sine("mean", 0.5, 4.0))
        .service(Process::sine(1.0, 0.5, 4.0));
    let queue = queue.build().unwrap();
    let at = |mean| {
        Study::new(&queue, &Parameters::new().with("mean", mean)).horizon(10.0).estimate().unwrap()
    };
    assert!(matches!(at(1.0).warnings(), [Warning::Tie { .. }]));
    assert!((at(1.2).slope("workload", "mean").unwrap().mean() - 5.0).abs() < 1e-9);
}
