//! Transfer lines, against exact laws and against differences.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use petri_fluid::{
    Distribution, Gradient, Machine, Method, NetError, Parameters, Study, TransferLine, whole_slots,
};

use crate::{has_tie, slope, value};

fn two_machines(first: Machine) -> TransferLine {
    let second = Machine::new(1.0).mean_up(12.0).mean_down(3.0);
    TransferLine::builder().machines([first, second]).buffer("size").build().unwrap()
}

#[test]
fn two_machines_match_the_exact_stationary_law() {
    for (speed, throughput, workload, expected) in
        [(1.0, 0.748671, 2.694772, -0.043623), (1.2, 0.777920, 3.871769, -0.024576)]
    {
        let line = two_machines(Machine::new(speed).mean_up(10.0).mean_down(2.0));
        let study =
            Study::new(&line, &Parameters::new().with("size", 5.0)).horizon(5e4).replications(40);
        let summary = study.cost("throughput", -10.0).cost("workload", 0.05).estimate().unwrap();
        assert_relative_eq!(value(&summary, "throughput"), throughput, max_relative = 0.003);
        assert_relative_eq!(value(&summary, "workload"), workload, max_relative = 0.01);
        assert_relative_eq!(slope(&summary, "cost", "size"), expected, max_relative = 0.02);
        assert!(!has_tie(&summary));
    }
}

#[test]
fn a_machine_that_mends_at_once_never_starves_the_next() {
    for first in [Machine::new(2.0), Machine::new(2.0).mean_up(3.0).mean_down(0.0)] {
        let line = two_machines(first);
        let summary = Study::new(&line, &Parameters::new().with("size", 1.0))
            .horizon(1e4)
            .estimate()
            .unwrap();
        assert_relative_eq!(value(&summary, "throughput"), 0.8, max_relative = 0.003);
        assert_abs_diff_eq!(slope(&summary, "throughput", "size"), 0.0, epsilon = 1e-12);
    }
}

#[test]
fn forty_machines_have_every_slope_from_one_sweep() {
    let machine = |i: i32| {
        Machine::new(format!("v{i}"))
            .up(Distribution::weibull(1.5, 15.0))
            .down(Distribution::uniform(1.0, 4.0))
    };
    let builder = TransferLine::builder()
        .machines((0..40).map(machine))
        .buffers((1..40).map(|i| format!("b{i}")));
    let speeds = (0..40).map(|i| (format!("v{i}"), 1.0 + 0.1 * f64::from(i).sin()));
    let sizes = (1..40).map(|i| (format!("b{i}"), 3.0 + f64::from(i).cos()));
    let parameters =
        speeds.chain(sizes).fold(Parameters::new(), |all, (name, value)| all.with(name, value));
    let run = |method, gradient| {
        let line = builder.clone().estimator(method).build().unwrap();
        let study =
            Study::new(&line, &parameters).horizon(1500.0).replications(1).gradient(gradient);
        parameters
            .iter()
            .fold(study, |study, (name, _)| study.difference_step(name, 1e-7))
            .estimate()
            .unwrap()
    };
    let backward = run(Method::Best, Gradient::Model);
    for (other, epsilon) in [
        (run(Method::Forward, Gradient::Model), 1e-8),
        (run(Method::Best, Gradient::Differences), 1e-3),
    ] {
        for ((name, _), metric) in
            parameters.iter().flat_map(|entry| [(entry, "throughput"), (entry, "workload")])
        {
            assert_abs_diff_eq!(
                slope(&backward, metric, name),
                slope(&other, metric, name),
                epsilon = epsilon
            );
        }
    }
}

#[test]
fn the_least_available_machine_is_the_bottleneck_and_not_the_slowest() {
    let machine = |rate: f64, down: &str| Machine::new(rate).mean_up(10.0).mean_down(down);
    let machines =
        [machine(1.0, "short"), machine(1.3, "short"), machine(1.2, "long"), machine(1.4, "short")];
    let line =
        TransferLine::builder().machines(machines).buffers([20, 2]).buffer("last").build().unwrap();
    let parameters = Parameters::new().with("short", 0.5).with("long", 6.0).with("last", 20.0);
    let study = Study::new(&line, &parameters).horizon(5e3).replications(8);
    let ranking = line.bottlenecks(&parameters, &study).unwrap();
    assert_eq!((ranking.machines()[0].index, ranking.machines()[0].value), (2, 1.2));
    assert_eq!((ranking.buffers()[0].index, ranking.buffers()[0].value), (1, 2.0));
    assert_eq!(ranking.warnings(), []);

    // Scaling every speed and every buffer scales the throughput.
    let gains = ranking.machines().iter().chain(ranking.buffers());
    let euler: f64 = gains.map(|gain| gain.value * gain.slope.mean()).sum();
    let summary = study.gradient(Gradient::None).estimate().unwrap();
    assert_relative_eq!(euler, value(&summary, "throughput"), max_relative = 1e-9);
}

#[test]
fn whole_slots_keep_the_total_and_the_bounds() {
    let round = |sizes: &[f64], most: f64| {
        let names = ["a", "b", "c", "d", "e"].into_iter().take(sizes.len());
        let parameters = names
            .clone()
            .zip(sizes)
            .fold(Parameters::new(), |all, (name, &size)| all.bounded(name, size, 0.0..=most));
        whole_slots(&parameters, names)
            .map(|slots| slots.iter().map(|(_, slots)| slots).collect::<Vec<_>>())
    };
    assert_eq!(round(&[3.6, 6.2, 7.1, 5.7, 1.4], 24.0).unwrap(), [4.0, 6.0, 7.0, 6.0, 1.0]);
    assert_eq!(round(&[0.1, 0.1, 0.1, 5.7], 24.0).unwrap(), [1.0, 1.0, 1.0, 3.0]);
    assert_eq!(round(&[2.4, 2.3, 2.3], 24.0).unwrap(), [3.0, 2.0, 2.0]);
    assert_eq!(round(&[4.9, 4.9, 1.2], 4.9).unwrap(), [4.0, 4.0, 3.0]);
    for sizes in [&[0.5, 0.5][..], &[1.5, 2.0], &[f64::NAN], &[1e300]] {
        let error = round(sizes, 24.0).unwrap_err();
        assert!(matches!(error.downcast_ref(), Some(NetError::NoWholeSlots { .. })));
    }
}
