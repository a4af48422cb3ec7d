//! The estimator on the events of a buffer that the library did not simulate.

use approx::assert_relative_eq;
use sfm_queue::{Estimator, Event, Rates, Slopes, Stream};

const HORIZON: f64 = 300.0;

#[derive(Clone, Copy)]
struct Plant {
    capacity: f64,
    service: f64,
    /// Stretches every time between switches.
    pace: f64,
}

/// What is seen, with `shift` for the pace's derivative, and the three metrics.
fn run(plant: Plant) -> (Vec<(f64, Event)>, [f64; 3]) {
    let mut stream = Stream::new(5, 0, "plant");
    let (mut events, mut totals) = (Vec::new(), [0.0; 3]);
    let (mut time, mut level) = (0.0, 0.0);
    let mut before = Rates::default();
    while time < HORIZON {
        let after = Rates { inflow: 2.0 * stream.uniform(), service: plant.service };
        events.push((time, Event::Switch { before, after, shift: time / plant.pace }));
        let (net, length) =
            (after.inflow - after.service, (plant.pace * stream.exponential()).min(HORIZON - time));
        let (boundary, event) =
            if net > 0.0 { (plant.capacity, Event::Full) } else { (0.0, Event::Empty) };
        let moving = ((boundary - level) / net).min(length);
        let end = if moving < length { boundary } else { level + net * length };
        if 0.0 < moving && moving < length {
            events.push((time + moving, event));
        }
        let lost = net.max(0.0) * (length - moving);
        totals[0] += level.midpoint(end) * moving + end * (length - moving);
        totals[1] += lost;
        totals[2] += after.inflow * length - lost - (end - level);
        (time, level, before) = (time + length, end, after);
    }
    (events, totals.map(|total| total / HORIZON))
}

fn assert_matches_differences(slopes: Slopes, plant: impl Fn(f64) -> Plant) {
    let (above, below) = (run(plant(1e-8)).1, run(plant(-1e-8)).1);
    for (metric, slope) in [slopes.workload, slopes.loss, slopes.throughput].into_iter().enumerate()
    {
        assert_relative_eq!(slope, (above[metric] - below[metric]) / 2e-8, epsilon = 1e-5);
    }
}

const PLANT: Plant = Plant { capacity: 1.5, service: 1.0, pace: 1.0 };

#[test]
fn the_capacitys_slopes_need_only_the_times_of_filling_and_emptying() {
    let mut estimator = Estimator::for_capacity();
    for (time, event) in
        run(PLANT).0.into_iter().filter(|(_, event)| matches!(event, Event::Full | Event::Empty))
    {
        estimator.observe(time, event).unwrap();
    }
    assert_matches_differences(estimator.take(HORIZON).unwrap(), |step| Plant {
        capacity: 1.5 + step,
        ..PLANT
    });
}

#[test]
fn a_parameter_can_move_a_rate_and_the_switching_times_at_once() {
    let mut estimator = Estimator::for_rates();
    estimator.observe(0.0, Event::RateSlopes(Rates { inflow: 0.0, service: 1.0 })).unwrap();
    for (time, event) in run(PLANT).0 {
        estimator.observe(time, event).unwrap();
    }
    let moved = |step: f64| Plant { service: 1.0 + step, pace: 1.0 + step, ..PLANT };
    assert_matches_differences(estimator.take(HORIZON).unwrap(), moved);
}

#[test]
fn a_busy_period_can_straddle_two_readings_and_a_bad_event_changes_nothing() {
    let mut estimator = Estimator::for_capacity();
    estimator.observe(3.0, Event::Full).unwrap();
    assert!(
        estimator.observe(2.0, Event::Empty).is_err()
            && estimator.observe(f64::NAN, Event::Empty).is_err()
    );
    assert_eq!(estimator.take(4.0).unwrap().workload, 0.25);
    estimator.observe(6.0, Event::Empty).unwrap();
    let second = estimator.take(8.0).unwrap();
    assert_eq!((second.workload, second.loss, second.throughput), (0.5, 0.0, 0.25));
}
