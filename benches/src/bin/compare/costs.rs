//! What a gradient costs, and what a second thread gains.

use std::time::{Duration, Instant};

use anyhow::Result;
use benches::workloads;
use event_switching::Method;
use ipa_core::{Gradient, Study};

use crate::{print_header, timed};

/// Many short runs, of which some meet no other load.
const TIME_FOR_A_ROW: Duration = Duration::from_secs(10);

pub(crate) fn print() -> Result<()> {
    let only = |parameter: &'static str| move |name: &str| name == parameter;
    let switching = |states| workloads::switching(states, Method::Potentials, &only("stop_high"));
    let cases = [
        ("`sfm-queue`, in the capacity", workloads::buffer(&only("capacity"))?),
        ("`sfm-queue`, in the service rate", workloads::buffer(&only("service"))?),
        ("`sfm-queue`, in a level of the inflow", workloads::buffer(&only("peak"))?),
        ("`switched-delay`, in the threshold", workloads::delay(-0.2, 1.0.into(), &|_| true)?),
        ("`deadline-fluid`, in the capacity", workloads::fluid_deadline(&only("capacity"))?),
        ("`deadline-tasks`, in the capacity", workloads::tasks(&|_| true)?),
        ("`event-switching`, 2 states, in a stop", switching(2)?),
        ("`event-switching`, 30 states, in a stop", switching(30)?),
        ("Line of 10 machines, in one buffer", workloads::line(10, &only("size 5"))?),
        ("Line of 10, in all buffers and speeds", workloads::line(10, &|_| true)?),
        ("Line of 100, in all", workloads::line(100, &|_| true)?),
        ("Line of 1,000, in all", workloads::line(1000, &|_| true)?),
    ];
    print_header(&["Gradient", "ns an event without", "With", "Ratio"]);
    for (title, work) in &cases {
        let [without, with] = in_turn([work.study().gradient(Gradient::None), work.study()])?;
        println!("| {title} | {without:.1} | {with:.1} | {:.2} |", with / without);
    }
    Ok(())
}

pub(crate) fn print_threads() -> Result<()> {
    let cases = [
        ("`sfm-queue`", workloads::buffer(&|name| name == "capacity")?),
        ("`deadline-tasks`", workloads::tasks(&|_| true)?),
        ("`switched-delay`", workloads::delay(-0.2, 1.0.into(), &|_| true)?),
    ];
    print_header(&["Model", "Speed on two threads over one"]);
    for (title, work) in cases {
        // Long enough that starting the threads does not count.
        let work = work.lasting(4.0);
        let [one, two] = in_turn([work.study(), work.study().threads(2)])?;
        println!("| {title} | {:.2} × |", one / two);
    }
    Ok(())
}

/// Each study's least time for an event, in nanoseconds. They take turns, so both meet the same load.
fn in_turn(studies: [Study<'_>; 2]) -> Result<[f64; 2]> {
    let mut best = [f64::INFINITY; 2];
    let start = Instant::now();
    while start.elapsed() < TIME_FOR_A_ROW {
        for (study, best) in studies.iter().zip(&mut best) {
            let run = timed(|| study.estimate())?;
            *best = best.min(1e9 * run.seconds / run.result.events() as f64);
        }
    }
    Ok(best)
}
