//! A service that asks a controller for its admission limit, while its load doubles and falls back.

use std::{collections::VecDeque, error::Error};

use deadline_tasks::{Controller, Stream, Ticket};

const MEAN_SERVICE: f64 = 0.018;
const DEADLINE: f64 = 0.2;

struct Request {
    ticket: Ticket,
    service_time: f64,
    departure: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut controller =
        Controller::builder().limits(1..=100).cost("loss", 1.0).cost("late", 0.5).build()?;
    let (mut random, mut now) = (Stream::new(1, 0, "example"), 0.0);
    let mut queue = VecDeque::<Request>::new();

    println!("minute  tasks/s  limit   lost   late");
    for (period, rate) in [45.0, 90.0, 40.0].into_iter().flat_map(|rate| [rate; 6]).enumerate() {
        let minute = 4 * (period + 1);
        let (mut arrived, mut lost, mut late) = (0.0, 0.0, 0.0);
        while now < 60.0 * minute as f64 {
            now += random.exponential() / rate;
            while let Some(done) = queue.pop_front_if(|request| request.departure <= now) {
                controller.depart(done.ticket, done.service_time)?;
            }
            arrived += 1.0;
            let Some(ticket) = controller.arrive(now, Some(DEADLINE))? else {
                lost += 1.0;
                continue;
            };
            let service_time = MEAN_SERVICE * random.exponential();
            let departure = queue.back().map_or(now, |last| last.departure) + service_time;
            late += f64::from(departure - now > DEADLINE);
            queue.push_back(Request { ticket, service_time, departure });
        }
        let (limit, lost, late) =
            (controller.limit(), 100.0 * lost / arrived, 100.0 * late / arrived);
        println!("{minute:>6}{rate:>9}{limit:>7}{lost:>6.1}%{late:>6.1}%");
    }
    Ok(())
}
