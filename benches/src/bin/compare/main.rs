//! Times the library beside its peers and against itself, and prints Markdown tables.
//!
//! Only ratios within one run mean anything, and only on an idle machine.

mod costs;
mod optimum;
mod peers;
mod scaling;

use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Parser)]
#[command(about)]
struct Options {
    /// The tables to make; all of them if none is named.
    tables: Vec<Table>,
    /// Runs one case of the scaling table, which needs a process of its own to measure memory.
    #[arg(long, hide = true, num_args = 2)]
    scaling_case: Option<Vec<usize>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Beside C, JAX, SimPy and diffrax. Needs `cc` and `python3`, and installs the rest.
    Peers,
    /// What a gradient costs.
    Costs,
    /// What a second thread gains.
    Threads,
    /// The time to reach an optimum, against differences and a grid.
    Optimum,
    /// Time and memory at ten times the usual horizon.
    Scaling,
}

fn main() -> Result<()> {
    let options = Options::parse();
    if let Some(&[case, factor]) = options.scaling_case.as_deref() {
        return scaling::run_case(case, factor);
    }
    let tables = if options.tables.is_empty() { Table::value_variants() } else { &options.tables };
    for table in tables {
        match table {
            Table::Peers => peers::print()?,
            Table::Costs => costs::print()?,
            Table::Threads => costs::print_threads()?,
            Table::Optimum => optimum::print()?,
            Table::Scaling => scaling::print()?,
        }
        println!();
    }
    Ok(())
}

fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

struct Timed<T> {
    result: T,
    seconds: f64,
}

fn timed<T>(work: impl FnOnce() -> ipa_core::Result<T>) -> Result<Timed<T>> {
    let start = Instant::now();
    Ok(Timed { result: work()?, seconds: start.elapsed().as_secs_f64() })
}

/// The fastest run, since other work on the machine can only slow one down.
fn best_of<T>(runs: usize, work: impl Fn() -> ipa_core::Result<T>) -> Result<Timed<T>> {
    (1..runs).try_fold(timed(&work)?, |best, _| {
        let next = timed(&work)?;
        Ok(if next.seconds < best.seconds { next } else { best })
    })
}
