//! Runs each peer and the library in turn on the same work, and checks that they agree.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use benches::workloads::{self, TASK_RATE};
use ipa_core::Summary;
use serde::Deserialize;

use crate::{Timed, best_of, print_header};

const ROUNDS: usize = 3;

/// One side's best run. A peer prints it as JSON.
#[derive(Deserialize)]
struct Run {
    work: f64,
    seconds: f64,
    answer: Vec<f64>,
}

struct Match {
    title: &'static str,
    unit: &'static str,
    peer: Command,
    ours: fn() -> Result<Run>,
    /// The relative gap that the two sides' noise or tolerance explains.
    tolerance: f64,
}

pub(crate) fn print() -> Result<()> {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers");
    let home = std::env::current_exe()?.with_file_name("peers");
    let python = install(&sources, &home)?;
    let script = |name: &str| {
        let mut command = Command::new(&python);
        command.arg("-B").arg(sources.join(name));
        command
    };
    let matches = [
        Match {
            title: "On/off buffer with gradient, against a C loop",
            unit: "switch",
            peer: Command::new(home.join("fluid_loop")),
            ours: buffer,
            tolerance: 0.01,
        },
        Match {
            title: "The same, against JAX in forward mode",
            unit: "switch",
            peer: script("jax_buffer.py"),
            ours: buffer,
            tolerance: 0.01,
        },
        Match {
            title: "M/D/1/K with the K + 1 difference, against SimPy without",
            unit: "task",
            peer: script("simpy_queue.py"),
            ours: tasks,
            tolerance: 0.15,
        },
        Match {
            title: "Bouncing ball with gradient, against batched diffrax",
            unit: "path",
            peer: script("diffrax_ball.py"),
            ours: ball,
            tolerance: 1e-5,
        },
    ];
    print_header(&["Work", "Ours", "Peer", "Our speed over the peer's"]);
    matches.into_iter().try_for_each(play)
}

fn play(mut game: Match) -> Result<()> {
    let (mut our_time, mut their_time) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..ROUNDS {
        let theirs: Run = serde_json::from_slice(&output(&mut game.peer)?)?;
        let ours = (game.ours)()?;
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= game.tolerance * a.abs();
        ensure!(
            ours.answer.len() == theirs.answer.len()
                && ours.answer.iter().zip(&theirs.answer).all(close),
            "{}: we found {:?}, and the peer {:?}",
            game.title,
            ours.answer,
            theirs.answer
        );
        our_time = our_time.min(1e9 * ours.seconds / ours.work);
        their_time = their_time.min(1e9 * theirs.seconds / theirs.work);
    }
    let (title, unit) = (game.title, game.unit);
    println!(
        "| {title} | {our_time:.1} ns a {unit} | {their_time:.1} ns | {:.2} × |",
        their_time / our_time
    );
    Ok(())
}

/// Builds the C loop and a Python environment under `home`, and gives that environment's Python.
fn install(sources: &Path, home: &Path) -> Result<PathBuf> {
    let python = home.join("bin/python");
    if !python.exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(home))?;
    }
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
    output(Command::new(&python).args(pip).arg(sources.join("requirements.txt")))?;
    let mut compile = Command::new("cc");
    compile.args(["-O3", "-march=native", "-o"]).arg(home.join("fluid_loop"));
    output(compile.arg(sources.join("fluid_loop.c")).arg("-lm"))?;
    Ok(python)
}

pub(crate) fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(output.stdout)
}

/// The metrics' values, and then their slopes in each parameter.
fn answer(summary: &Summary, metrics: &[&str], parameters: &[&str]) -> Result<Vec<f64>> {
    let values = metrics.iter().map(|metric| summary.value(metric));
    let slopes =
        parameters.iter().flat_map(|name| metrics.iter().map(|metric| summary.slope(metric, name)));
    values.chain(slopes).map(|estimate| Ok(estimate?.mean())).collect()
}

fn buffer() -> Result<Run> {
    let work = workloads::buffer(&|name| name == "capacity")?;
    let Timed { result, seconds } = best_of(40, || work.study().estimate())?;
    Ok(Run {
        work: result.events() as f64,
        seconds,
        answer: answer(&result, &["workload", "loss"], &["capacity"])?,
    })
}

fn tasks() -> Result<Run> {
    let work = workloads::tasks(&|_| true)?;
    let Timed { result, seconds } = best_of(20, || work.study().estimate())?;
    let arrivals = TASK_RATE * work.horizon * result.replications() as f64;
    Ok(Run { work: arrivals, seconds, answer: answer(&result, &["loss", "late"], &[])? })
}

fn ball() -> Result<Run> {
    const PATHS: u32 = 2000;
    let work = workloads::ball()?;
    let study = work.study();
    let drop_ball = || study.path()?.advance(work.horizon);
    let Timed { result, seconds } =
        best_of(40, || (1..PATHS).try_fold(drop_ball()?, |_, _| drop_ball()))?;
    Ok(Run { work: PATHS.into(), seconds, answer: answer(&result, &["area"], &["e", "k"])? })
}
