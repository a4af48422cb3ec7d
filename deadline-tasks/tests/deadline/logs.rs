//! Replays of logs.

use approx::assert_relative_eq;
use deadline_tasks::{
    DeadlineError, LogRow, Stream, Study, Summary, TaskError, TaskLog, TaskQueue, TaskQueueBuilder,
    Verdict, Warning,
};

use crate::{reference::markovian, support::*};

fn queue(rows: impl IntoIterator<Item = LogRow>) -> TaskQueueBuilder {
    TaskQueue::builder().log(TaskLog::new(rows).unwrap())
}

fn replay(queue: TaskQueueBuilder, values: &[(&str, f64)]) -> Summary {
    Study::new(&queue.build().unwrap(), &parameters(values)).replications(20).estimate().unwrap()
}

#[test]
fn unsorted_rows_are_sorted_and_tied_ones_keep_their_order() {
    let rows = [(7.0, 1.0), (5.0, 2.0), (5.0, 9.0)]
        .map(|(arrival, service)| LogRow::served(arrival, service));
    let summary = replay(queue(rows).capacity(1), &[]);
    assert_eq!((value(&summary, "loss"), value(&summary, "sojourn")), (1.0 / 3.0, 1.5));
    assert_eq!((summary.events(), summary.replications(), summary.horizon()), (3, 1, 2.0));
}

#[test]
fn rows_at_one_instant_all_count() {
    let summary = replay(queue([LogRow::served(4.0, 1.0); 600]).capacity(3), &[]);
    assert_eq!((summary.events(), value(&summary, "loss")), (600, 597.0 / 600.0));
}

#[test]
fn milliseconds_tie_exactly_after_any_origin() {
    for origin in [0.0, 1_700_000_000.0, -50.0] {
        let rows = (0..5000).map(|n| LogRow::served(origin + f64::from(n * 7) / 1000.0, 7.0));
        let summary = replay(queue(rows).service_scale(0.001).deadline(0.007).capacity(1), &[]);
        assert_eq!((value(&summary, "loss"), value(&summary, "late")), (0.0, 0.0));
    }
}

#[test]
fn a_row_without_a_deadline_takes_the_queues() {
    let rows = [LogRow::served(0.0, 3.0).deadline(2.5), LogRow::served(10.0, 3.0)];
    assert_eq!(value(&replay(queue(rows), &[]), "tardiness"), 0.25);
    assert_eq!(value(&replay(queue(rows).deadline(1.0), &[]), "tardiness"), 1.25);
}

#[test]
fn the_service_scale_has_a_gradient() {
    let rows = [LogRow::served(0.0, 10.0), LogRow::served(1.0, 5.0)];
    let summary = replay(queue(rows).service_scale("s"), &[("s", 0.2)]);
    assert_relative_eq!(slope(&summary, "sojourn", "s"), (10.0 + 15.0) / 2.0, max_relative = 1e-12);
}

#[test]
fn a_log_of_a_short_queue_tells_of_a_longer_one() {
    let (mut stream, mut now, mut departures) = (Stream::new(1, 0, "log"), 0.0, Vec::new());
    let rows = (0..100_000).map(|_| {
        now += stream.exponential();
        departures.retain(|&departure| departure > now);
        if departures.len() == 3 {
            return LogRow::turned_away(now);
        }
        let service = 0.9 * stream.exponential();
        departures.push(departures.last().copied().unwrap_or(now) + service);
        LogRow::served(now, service)
    });
    let log = TaskLog::new(rows).unwrap();
    let at =
        |capacity| replay(TaskQueue::builder().log(log.clone()).capacity("K"), &[("K", capacity)]);
    assert_relative_eq!(
        value(&at(3.0), "loss"),
        log.turned_away() as f64 / 1e5,
        max_relative = 1e-12
    );

    let (longer, loss) = (at(6.0), |capacity| markovian(1.0, 0.9, 1, capacity)[0]);
    assert_relative_eq!(value(&longer, "loss"), loss(6), max_relative = 0.05);
    assert_relative_eq!(slope(&longer, "loss", "K"), loss(7) - loss(6), max_relative = 0.05);
    assert!(longer.value("loss").unwrap().std_error().unwrap() > 0.0);
    assert!(matches!(longer.warnings(), [Warning::Assumption { .. }]));
}

#[test]
fn bad_logs_are_refused() {
    let error = TaskLog::new([LogRow::served(0.0, 1.0), LogRow::served(1.0, -2.0)]).unwrap_err();
    assert!(matches!(
        error.downcast_ref(),
        Some(DeadlineError::Row { index: 1, cause: TaskError::Service(_), .. })
    ));
    assert_eq!(refused_key(TaskLog::new([LogRow::served(0.0, f64::NAN)])), "log");
    assert_eq!(refused_key(TaskLog::new([])), "log");
    assert_eq!(refused_key(TaskLog::new([LogRow::turned_away(0.0)])), "log.service");
    assert_eq!(
        refused_key(queue([LogRow::served(0.0, 1.0)]).service_time(1.0).build()),
        "service_time"
    );
}

#[test]
fn a_check_does_not_take_the_roughness_of_a_log_for_a_fault() {
    for seed in 0..30 {
        let (mut stream, mut time) = (Stream::new(seed, 0, "log"), 0.0);
        let rows = (0..500).map(|_| {
            time += stream.exponential();
            LogRow::served(time, stream.exponential())
        });
        let queue = queue(rows).service_scale("s").deadline("d").capacity(5).build().unwrap();
        let check = Study::new(&queue, &parameters(&[("s", 0.9), ("d", 3.0)])).check().unwrap();
        assert_ne!(check.verdict(), Verdict::Disagrees);
    }
}
