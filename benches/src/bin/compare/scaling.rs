//! Time and peak memory at the usual horizon and at ten times it.

use std::process::Command;

use anyhow::{Context, Result};
use benches::workloads::{self, Workload};
use event_switching::Method;
use serde::{Deserialize, Serialize};

use crate::peers::output;
use crate::{best_of, print_header, timed};

struct Case {
    title: &'static str,
    build: fn() -> ipa_core::Result<Workload>,
}

const CASES: [Case; 6] = [
    Case { title: "`sfm-queue`", build: || workloads::buffer(&|_| true) },
    Case { title: "`switched-delay`", build: || workloads::delay(-0.2, 1.0.into(), &|_| true) },
    Case {
        title: "`deadline-fluid`",
        build: || workloads::fluid_deadline(&|name| name == "capacity"),
    },
    Case { title: "`deadline-tasks`", build: || workloads::tasks(&|_| true) },
    Case {
        title: "`event-switching`",
        build: || workloads::switching(2, Method::Potentials, &|_| true),
    },
    Case {
        title: "Line of 1,000 machines",
        build: || workloads::line(1000, &|_| true).map(|line| line.lasting(10.0)),
    },
];

#[derive(Serialize, Deserialize)]
struct Usage {
    events: f64,
    seconds: f64,
    /// Where the system tells it.
    megabytes: Option<f64>,
}

pub(crate) fn print() -> Result<()> {
    print_header(&[
        "Model, with gradients",
        "Events at 10 ×",
        "Time at 10 × over 1 ×",
        "Peak memory at 1 ×",
        "At 10 ×",
    ]);
    for (index, case) in CASES.iter().enumerate() {
        let measure = |factor: usize| -> Result<Usage> {
            let arguments = ["--scaling-case".into(), index.to_string(), factor.to_string()];
            Ok(serde_json::from_slice(&output(
                Command::new(std::env::current_exe()?).args(arguments),
            )?)?)
        };
        let (usual, long) = (measure(1)?, measure(10)?);
        let memory = |usage: &Usage| {
            usage.megabytes.map_or("unknown".into(), |size| format!("{size:.0} MB"))
        };
        let ratio = long.seconds / usual.seconds;
        println!(
            "| {} | {:.1e} | {ratio:.1} | {} | {} |",
            case.title,
            long.events,
            memory(&usual),
            memory(&long)
        );
    }
    Ok(())
}

pub(crate) fn run_case(case: usize, factor: usize) -> Result<()> {
    let work = (CASES.get(case).context("no such case")?.build)()?.lasting(factor as f64);
    let run = timed(|| work.study().estimate())?;
    // A short run is easily disturbed, and cheap to repeat.
    let run = if run.seconds < 2.0 { best_of(5, || work.study().estimate())? } else { run };
    let usage = Usage {
        events: run.result.events() as f64,
        seconds: run.seconds,
        megabytes: peak_memory(),
    };
    println!("{}", serde_json::to_string(&usage)?);
    Ok(())
}

fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}
