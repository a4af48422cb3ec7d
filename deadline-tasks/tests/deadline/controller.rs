//! The controller inside a simulated service.

use std::collections::VecDeque;

use deadline_tasks::{Controller, ControllerBuilder, Stream, TaskError, Ticket};

use crate::support::refusal;

use crate::{
    reference::{markovian, markovian_lateness},
    support::refused_key,
};

fn builder() -> ControllerBuilder {
    Controller::builder().limits(1..=30).cost("loss", 1.0).cost("tardiness", 0.25)
}

/// One server with exponential service of mean 0.9, and a deadline of 8.
struct Service {
    controller: Controller,
    stream: Stream,
    now: f64,
    /// Each task's departure and service time.
    present: VecDeque<(f64, f64, Ticket)>,
}

impl Service {
    fn new(builder: ControllerBuilder) -> Self {
        Self {
            controller: builder.build().unwrap(),
            stream: Stream::new(3, 0, "service"),
            now: 0.0,
            present: VecDeque::new(),
        }
    }

    fn run(&mut self, rate: f64, tasks: usize) {
        for _ in 0..tasks {
            self.now += self.stream.exponential() / rate;
            while let Some((_, service, ticket)) =
                self.present.pop_front_if(|task| task.0 <= self.now)
            {
                self.controller.depart(ticket, service).unwrap();
            }
            if let Some(ticket) = self.controller.arrive(self.now, Some(8.0)).unwrap() {
                let service = 0.9 * self.stream.exponential();
                self.present.push_back((
                    self.present.back().map_or(self.now, |task| task.0) + service,
                    service,
                    ticket,
                ));
            }
        }
    }
}

fn exact_cost(rate: f64, limit: usize) -> f64 {
    markovian(rate, 0.9, 1, limit)[0] + 0.25 * markovian_lateness(rate, 0.9, limit, 8.0)[1]
}

#[test]
fn the_limit_follows_the_load() {
    for start in [1, 30] {
        let mut service = Service::new(builder().memory(30_000).start(start));
        for rate in [1.0, 2.0, 0.8] {
            service.run(rate, 250_000);
            let (limit, best) = (
                service.controller.limit(),
                (1..=30).map(|limit| exact_cost(rate, limit)).fold(1.0, f64::min),
            );
            assert!(exact_cost(rate, limit) < 1.03 * best, "{limit} at the rate {rate}");
            assert!((service.controller.cost(limit).unwrap() / best - 1.0).abs() < 0.15);
        }
    }
}

#[test]
fn the_limit_stays_where_nothing_speaks_against_it() {
    let mut service = Service::new(builder().memory(100).start(17));
    service.run(0.01, 2000);
    assert_eq!(service.controller.limit(), 17);
}

#[test]
fn a_full_system_turns_tasks_away_until_one_leaves() {
    let mut controller = builder().servers(2).start(2).build().unwrap();
    let [first, second, third] = [0.0, 1.0, 2.0].map(|now| controller.arrive(now, None).unwrap());
    assert!(third.is_none());
    controller.depart(second.unwrap(), 1.5).unwrap();
    assert!(controller.arrive(3.0, None).unwrap().is_some());
    assert_eq!(refusal(controller.depart(first.unwrap(), -1.0)), TaskError::Service(-1.0));
    assert_eq!(controller.in_system(), 1);
    assert!(matches!(refusal(controller.arrive(2.5, None)), TaskError::OutOfOrder { .. }));
}

#[test]
fn a_task_that_never_ends_does_not_stop_the_tuning() {
    let mut service = Service::new(builder());
    let stuck = service.controller.arrive(0.0, None).unwrap().unwrap();
    service.run(2.0, 120_000);
    assert!(service.controller.limit() < 8);
    service.controller.depart(stuck, 1.0).unwrap();
}

#[test]
fn bad_settings_name_their_key() {
    assert_eq!(refused_key(Controller::builder().cost("loss", 1.0).build()), "limits");
    assert_eq!(refused_key(Controller::builder().limits(1..=5).build()), "cost");
    assert_eq!(refused_key(builder().limits(0..=5).build()), "limits");
    assert_eq!(refused_key(builder().start(31).build()), "start");
    assert_eq!(refused_key(builder().memory(0).build()), "memory");
    assert_eq!(refused_key(builder().cost("delay", 1.0).build()), "cost.delay");
}
