//! The five commands, and the steps that they share.

mod check;
mod estimate;
mod new;
mod optimize;
mod sweep;

use std::path::PathBuf;

use ipa_core::Study;

use crate::arguments::{Command, Run};
use crate::error::{Error, Result, Status};
use crate::input::document::Document;
use crate::output::progress::Bar;
use crate::output::report::Report;
use crate::output::sink::{self, Destination};
use crate::scenario::{self, Scenario};

/// What a command works on.
struct Task<'a> {
    scenario: &'a Scenario,
    study: Study<'a>,
    wants_plot: bool,
}

pub(crate) fn run(command: Command) -> Result<Status> {
    match &command {
        Command::Estimate(run) => perform(run, estimate::run),
        Command::Optimize(options) => perform(&options.run, |task| optimize::run(task, options)),
        Command::Check(run) => perform(run, check::run),
        Command::Sweep(options) => perform(&options.run, |task| sweep::run(task, options)),
        Command::New { model } => new::run(model.as_deref()),
    }
}

/// Loads the scenario, runs `command` on it, and writes nothing until that has succeeded.
fn perform(run: &Run, command: impl FnOnce(&Task) -> Result<Report>) -> Result<Status> {
    let plot_file = destination("--plot", run.plot.as_ref(), &["svg"])?;
    let dot_file = destination("--dot", run.dot.as_ref(), &["dot", "gv"])?;
    let document = Document::open(&run.file)?;
    let locate = |error| scenario::locate(error, &document, &run.overrides);
    let scenario = Scenario::load(&document, &run.overrides);
    // Notes can explain an error, so they come first.
    document.take_notes().iter().for_each(|note| sink::tell("note", note));
    let scenario = scenario.map_err(locate)?;
    let no_graph = || Error::input("--dot", "this model is not a net, so it has no graph");
    let dot = dot_file.as_ref().map(|_| scenario.model.dot().ok_or_else(no_graph)).transpose()?;

    let mut report = {
        let bar = Bar::new();
        let show = |progress| bar.show(progress);
        let task = Task {
            scenario: &scenario,
            study: scenario.study().progress(&show),
            wants_plot: plot_file.is_some(),
        };
        command(&task).map_err(locate)?
    };
    scenario.declared.unused.iter().for_each(|name| report.warn_unused(name));

    sink::print(&if run.json { report.to_json() } else { report.to_text() })?;
    report.warnings().for_each(|warning| sink::tell("warning", warning));
    if let (Some(file), Some(figure)) = (plot_file, &report.figure) {
        file.write(&figure.to_svg())?;
    }
    if let (Some(file), Some(dot)) = (dot_file, dot) {
        file.write(&dot)?;
    }
    Ok(report.status)
}

/// Refuses another extension, which is a wish for another format or a slip that would overwrite an
/// input.
fn destination(
    option: &str,
    path: Option<&PathBuf>,
    extensions: &[&str],
) -> Result<Option<Destination>> {
    let Some(path) = path else { return Ok(None) };
    match path.extension() {
        Some(given) if !extensions.iter().any(|known| given.eq_ignore_ascii_case(known)) => {
            Err(Error::input(option, format!("the file's name must end in .{}", extensions[0])))
        }
        _ => Destination::new(option, path).map(Some),
    }
}
