//! Round numbers, where events coincide and derivatives can be one-sided.

use approx::assert_relative_eq;
use proptest::prelude::*;
use sfm_queue::buffer::METRICS;
use sfm_queue::{Gradient, Number, Parameters, Process, Queue, Study, Warning};

use crate::properties::seeded;

/// Switches after each of `lengths`. Its second level and its third switching time are parameters.
fn steps(
    name: &str,
    lengths: &[u8],
    levels: &[u8],
    unit: f64,
    parameters: &mut Parameters,
) -> Process {
    let ends = lengths.iter().scan(0.0, |time, &length| {
        *time += f64::from(length);
        Some(*time)
    });
    let mut times: Vec<Number> =
        [0.0].into_iter().chain(ends).map(|time| (time * unit).into()).collect();
    let mut levels: Vec<Number> = levels.iter().map(|&level| f64::from(level).into()).collect();
    for (number, role) in [(&mut levels[1], "level"), (&mut times[3], "time")] {
        let name = format!("{name}_{role}");
        if let Number::Fixed(value) = std::mem::replace(number, name.as_str().into()) {
            *parameters = parameters.clone().with(name, value);
        }
    }
    Process::trace(times, levels)
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_slope_is_the_one_from_the_right_and_a_different_left_one_is_warned_of(
        lengths in proptest::array::uniform12(1..3_u8),
        levels in proptest::array::uniform14(1..4_u8),
        capacity in 1..4_u8,
        // Tenths are not exact in binary, so their ties hold only up to rounding.
        unit in prop_oneof![Just(1.0), Just(0.1)],
    ) {
        let mut parameters = Parameters::new().with("theta", f64::from(capacity) * unit);
        let inflow = steps("inflow", &lengths[..6], &levels[..7], unit, &mut parameters);
        let service = steps("service", &lengths[6..], &levels[7..], unit, &mut parameters);
        let queue = Queue::builder().inflow(inflow).service(service).capacity("theta").build().unwrap();
        let study = Study::new(&queue, &parameters).horizon(13.0 * unit);
        let summary = study.estimate().unwrap();
        let mut one_sided = false;
        for (name, value) in parameters.iter() {
            let sides = study.clone().gradient(Gradient::None).sweep(name, [value - 1e-7, value + 1e-7]).unwrap();
            for metric in METRICS {
                let [left, middle, right] = [&sides[0], &summary, &sides[1]].map(|run| run.value(metric).unwrap().mean());
                assert_relative_eq!(summary.slope(metric, name).unwrap().mean(), (right - middle) / 1e-7, epsilon = 1e-4);
                one_sided |= (right - 2.0 * middle + left).abs() / 1e-7 > 1e-4;
            }
        }
        let warned = summary.warnings().iter().any(|warning| matches!(warning, Warning::Tie { .. }));
        prop_assert!(warned || !one_sided);
    }
}

#[test]
fn a_tie_that_leaves_both_sides_equal_is_not_warned_of() {
    // The buffer fills just as the inflow switches, and goes on overflowing.
    let inflow = Process::trace([0.0, 1.0], [2.0, 3.0]);
    let queue = Queue::builder().inflow(inflow).service(1.0).capacity("theta").build().unwrap();
    let summary =
        Study::new(&queue, &Parameters::new().with("theta", 1.0)).horizon(4.0).estimate().unwrap();
    assert_eq!(
        (summary.slope("loss", "theta").unwrap().mean(), summary.warnings()),
        (-0.25, &[][..])
    );
}

#[test]
fn a_buffer_of_no_size_and_one_of_no_limit() {
    let builder = Queue::builder().inflow(Process::pulse(3.0, 2.0, 1.0)).service(1.0);
    let none = builder.clone().capacity("theta").build().unwrap();
    let summary =
        Study::new(&none, &Parameters::new().with("theta", 0.0)).horizon(10.0).estimate().unwrap();
    assert_eq!(
        (summary.value("loss").unwrap().mean(), summary.slope("loss", "theta").unwrap().mean()),
        (1.0, -0.5)
    );
    let summary =
        Study::new(&builder.build().unwrap(), &Parameters::new()).horizon(2.0).estimate().unwrap();
    assert_eq!(
        (summary.value("loss").unwrap().mean(), summary.value("workload").unwrap().mean()),
        (0.0, 1.25)
    );
}

#[test]
fn a_moving_switch_on_the_horizon_is_warned_of() {
    let queue = Queue::builder()
        .inflow(Process::pulse(3.0, 9.0, "width"))
        .service(1.0)
        .capacity(1.0)
        .build()
        .unwrap();
    let summary =
        Study::new(&queue, &Parameters::new().with("width", 2.0)).horizon(2.0).estimate().unwrap();
    assert!(matches!(summary.warnings(), [Warning::EventAtHorizon { .. }]));
}

#[test]
fn lowering_the_capacity_of_a_running_buffer_spills_the_excess() {
    let queue = Queue::builder().inflow(2.0).service(1.0).capacity("theta").build().unwrap();
    let mut path = Study::new(&queue, &Parameters::new().with("theta", 5.0)).path().unwrap();
    assert_eq!(path.advance(4.0).unwrap().value("loss").unwrap().mean(), 0.0);
    path.set("theta", 1.0).unwrap();
    assert_eq!(path.advance(5.0).unwrap().value("loss").unwrap().mean(), 3.0 + 1.0);
}
