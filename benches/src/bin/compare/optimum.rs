//! The time to reach an optimum within 1 %, by IPA, by differences and on a grid.
//!
//! Each method doubles its replications until most of three seeds get there, and is charged for one
//! run of that size.

use anyhow::{Context, Result};
use benches::workloads::{self, Workload};
use ipa_core::{Gradient, Parameters, Study};

use crate::{print_header, timed};

/// A run that takes this long, in seconds, decides alone, and is its method's last.
const PATIENCE: f64 = 15.0;
const MOST_STEPS: f64 = 100.0;
/// The minimiser of the buffer's exact stationary cost.
const BEST_CAPACITY: f64 = 7.7523;
const SLOTS_PER_MACHINE: u32 = 4;

type Search<'a> = &'a dyn Fn(Study<'_>) -> ipa_core::Result<Parameters>;

struct Race<'a> {
    study: Study<'a>,
    is_close: &'a dyn Fn(&Parameters) -> Result<bool>,
    grid: Option<Vec<Parameters>>,
}

pub(crate) fn print() -> Result<()> {
    print_header(&["Seconds to reach the optimum", "IPA", "Differences", "Grid"]);
    let buffer = workloads::buffer(&|name| name == "capacity")?;
    let at = |capacity| Parameters::new().bounded("capacity", capacity, 0.1..=30.0);
    // Steps of 2 % leave no capacity more than 1 % from the grid.
    let capacities = std::iter::successors(Some(0.1), |capacity| Some(capacity * 1.02));
    let race = Race {
        study: buffer.study().parameters(&at(0.5)).horizon(5000.0),
        is_close: &|found| Ok((found.get("capacity")? / BEST_CAPACITY - 1.0).abs() <= 0.01),
        grid: Some(capacities.take_while(|&capacity| capacity <= 30.0).map(at).collect()),
    };
    race.print("On/off buffer")?;
    [6, 50].into_iter().try_for_each(print_line)
}

/// From all the spare space in the first buffer, to within 1 % of the whole gain in throughput.
fn print_line(machines: u32) -> Result<()> {
    let line = workloads::line(machines, &|name| name.starts_with("size"))?;
    let (buffers, total) = (machines - 1, SLOTS_PER_MACHINE * machines);
    let start = allocation(
        &line,
        (0..buffers).map(|buffer| if buffer == 0 { total - buffers + 1 } else { 1 }),
    );
    let judge = line.study().horizon(20_000.0).warm_up(1000.0).replications(30).seed(0).threads(2);
    let cost = |at: &Parameters| -> Result<f64> {
        Ok(judge.clone().parameters(at).gradient(Gradient::None).estimate()?.value("cost")?.mean())
    };
    let best = cost(judge.clone().parameters(&start).replications(6).optimize()?.parameters())?;
    let enough = best + 0.01 * (cost(&start)? - best);
    let race = Race {
        study: line.study().parameters(&start).horizon(3000.0).warm_up(1000.0),
        is_close: &|found| Ok(cost(found)? <= enough),
        // Fifty machines have more than 1e46 ways to share whole slots.
        grid: (machines <= 6).then(|| {
            shares(total, buffers).into_iter().map(|slots| allocation(&line, slots)).collect()
        }),
    };
    race.print(&format!("Line of {machines} machines"))
}

fn allocation(line: &Workload, slots: impl IntoIterator<Item = u32>) -> Parameters {
    let names = || line.parameters.iter().map(|(name, _)| name);
    let sizes: Vec<f64> = slots.into_iter().map(f64::from).collect();
    let total = sizes.iter().sum();
    let add = |all: Parameters, (name, size): (&str, f64)| all.bounded(name, size, 0.1..=total);
    names().zip(sizes).fold(Parameters::new(), add).budget(names(), total)
}

/// Every way to share `total` slots, at least one each.
fn shares(total: u32, buffers: u32) -> Vec<Vec<u32>> {
    if buffers == 1 {
        return vec![vec![total]];
    }
    let with_last = |last| {
        shares(total - last, buffers - 1).into_iter().map(move |rest| [rest, vec![last]].concat())
    };
    (1..=total - buffers + 1).flat_map(with_last).collect()
}

impl Race<'_> {
    fn print(&self, title: &str) -> Result<()> {
        let descend = |gradient| -> Result<String> {
            let path = timed(|| self.study.clone().gradient(gradient).replications(1).estimate())?;
            // Where steps are dear, a descent that does not settle is cut off a little past patience.
            let steps = (1.5 * PATIENCE / path.seconds).clamp(1.0, MOST_STEPS);
            self.time(&|study| {
                let study = study.gradient(gradient);
                let study =
                    if steps < MOST_STEPS { study.max_iterations(steps as _) } else { study };
                Ok(study.optimize()?.parameters().clone())
            })
        };
        let grid = match &self.grid {
            Some(grid) => self.time(&|study| cheapest(&study.gradient(Gradient::None), grid))?,
            None => "out of reach".into(),
        };
        println!(
            "| {title} | {} | {} | {grid} |",
            descend(Gradient::Model)?,
            descend(Gradient::Differences)?
        );
        Ok(())
    }

    fn time(&self, search: Search<'_>) -> Result<String> {
        let attempt = |replications: u64| -> Result<Option<String>> {
            let (mut hits, mut seconds) = (0, 0.0);
            for seed in 1..=3 {
                let run =
                    timed(|| search(self.study.clone().replications(replications).seed(seed)))?;
                let is_close = (self.is_close)(&run.result)?;
                if run.seconds > PATIENCE {
                    let over = if is_close { "" } else { "over " };
                    return Ok(Some(format!("{over}{:.0}", run.seconds)));
                }
                hits += u32::from(is_close);
                seconds += run.seconds / 3.0;
            }
            Ok((hits >= 2).then(|| format!("{seconds:.3}")))
        };
        (0..30)
            .find_map(|doublings| attempt(1 << doublings).transpose())
            .context("no method ends")?
    }
}

fn cheapest(study: &Study<'_>, grid: &[Parameters]) -> ipa_core::Result<Parameters> {
    let (mut best, mut least) = (&grid[0], f64::INFINITY);
    for point in grid {
        let cost = study.clone().parameters(point).estimate()?.value("cost")?.mean();
        if cost < least {
            (best, least) = (point, cost);
        }
    }
    Ok(best.clone())
}
