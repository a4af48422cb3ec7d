//! The fluid rules on a discrete path.

use approx::assert_relative_eq;
use deadline_tasks::{FluidRules, Task, TaskError, TaskMethod, TaskQueue};

use crate::support::*;

#[test]
fn each_rule_counts_what_it_should() {
    let mut rules = FluidRules::new(1).unwrap().damping(0.2).unwrap();
    let task = |arrival| Task::new(arrival, 2.0).deadline(3.5);
    rules.served(task(0.0), 0.0).unwrap();
    rules.served(task(1.0), 1.0).unwrap();
    rules.lost(2.0).unwrap();
    rules.served(task(3.0), 2.0).unwrap();
    rules.lost(4.0).unwrap();
    rules.served(task(5.0), 1.0).unwrap();
    rules.served(task(6.0), 0.0).unwrap();
    let gradient = rules.gradient();
    assert_eq!(
        (gradient.loss, gradient.tardiness, gradient.sojourn),
        (-1.0 / 7.0, 2.0 / 7.0, 4.0 / 5.0)
    );
    // With β = 1/2, the stay grows by 1 at α = 1, and then shrinks by 1 at α = 1/3.
    let crossing = |rate: f64| rate / (0.2 + (rate - 0.5).abs());
    assert_relative_eq!(gradient.late, (crossing(1.0) + crossing(1.0 / 3.0)) / 7.0);
    assert_eq!(refusal(rules.served(task(7.0), -1.0)), TaskError::Wait(-1.0));
}

#[test]
fn in_the_first_scenario_loss_is_close_and_tardiness_low() {
    let queue =
        TaskQueue::builder().arrival_rate(50.0).service_time(0.018).deadline(0.09).capacity("K");
    let run = |method| {
        estimate(&queue.clone().estimator(method).build().unwrap(), &[("K", 10.0)], 3600.0, 20)
    };
    let (exact, fluid) = (run(TaskMethod::Best), run(TaskMethod::Fluid));
    let ratio = |metric| slope(&fluid, metric, "K") / slope(&exact, metric, "K");
    assert!((ratio("loss") - 1.0).abs() < 0.04, "{}", ratio("loss"));
    assert!((0.59..0.84).contains(&ratio("tardiness")), "{}", ratio("tardiness"));
    assert!((0.75..1.0).contains(&ratio("late")), "{}", ratio("late"));
    assert_eq!(value(&fluid, "late"), value(&exact, "late"));
    assert!(is_called_biased(&fluid) && !is_called_biased(&exact));
}

#[test]
fn the_rules_do_not_depend_on_the_unit() {
    let late = |unit: f64| {
        let queue = TaskQueue::builder()
            .arrival_rate(50.0 / unit)
            .service_time(0.018 * unit)
            .deadline(0.09 * unit);
        let queue = queue.capacity("K").estimator(TaskMethod::Fluid).build().unwrap();
        slope(&estimate(&queue, &[("K", 8.0)], 200.0 * unit, 1), "late", "K")
    };
    assert_relative_eq!(late(1.0), late(1e6), max_relative = 1e-6);
}
