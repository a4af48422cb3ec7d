//! `ipa estimate`

use ipa_core::{Parameters, Summary, Trace};

use super::Task;
use crate::error::Result;
use crate::models::{Outcome, Presented};
use crate::output::plot::{Figure, MOST_SERIES, Panel, Series};
use crate::output::report::Report;
use crate::output::summary;

/// Enough corners to show how a path behaves, and few enough to tell them apart.
const PATH_POINTS: usize = 160;
/// A log or a fixed schedule is worth seeing whole.
const REPLAY_POINTS: usize = 20_000;
const MOST_PANELS: usize = 5;

pub(super) fn run(task: &Task) -> Result<Report> {
    let (summary, parameters) = (task.study.estimate()?, &task.scenario.declared.parameters);
    let mut report = Report::default();
    report.paragraph(format!("{}\n{}", summary::heading(&summary), summary::values(parameters)));
    describe(task, &summary, parameters, false, &mut report)?;
    report.figure = path_figure(task)?;
    Ok(report)
}

/// Adds the metrics, their gradients and the model's own sections.
pub(super) fn describe(
    task: &Task,
    summary: &Summary,
    parameters: &Parameters,
    is_optimum: bool,
    report: &mut Report,
) -> Result<()> {
    summary::add_fields(summary, parameters, report)?;
    summary::add_tables(summary, parameters, report)?;
    let outcome = Outcome { summary, study: &task.study, parameters, is_optimum };
    for section in task.scenario.model.sections(&outcome)? {
        report.section(section);
    }
    report.warn(summary.warnings());
    Ok(())
}

/// The start of the first sample path, if a plot is wanted.
pub(super) fn path_figure(task: &Task) -> Result<Option<Figure>> {
    if !task.wants_plot {
        return Ok(None);
    }
    let model = &*task.scenario.model;
    let is_random = model.signature().is_random();
    let most_points = if is_random { PATH_POINTS * model.detail() } else { REPLAY_POINTS };
    let trace = task.study.trace(most_points)?;
    let panels = panels(&trace, model);
    let (shown, all) =
        (panels.iter().map(|it| it.series.len()).sum::<usize>(), trace.series().len());
    let is_cut = trace.series().iter().any(|curve| curve.points.len() >= most_points);
    let what = if is_cut { "the start of a sample path" } else { "a sample path" };
    let mut title = format!("{}: {what}", model.signature().model());
    if shown < all {
        title += &format!(" ({shown} of its {all} curves)");
    }
    Ok(Some(Figure { title, x_label: "time".to_owned(), panels }))
}

fn panels(trace: &Trace, model: &dyn Presented) -> Vec<Panel> {
    let mut panels: Vec<Panel> = Vec::new();
    for curve in trace.series() {
        let label = model.panel(&curve.name);
        if panels.len() < MOST_PANELS && panels.iter().all(|panel| panel.y_label != label) {
            panels.push(Panel { y_label: label.to_owned(), series: Vec::new() });
        }
        let panel = panels.iter_mut().find(|panel| panel.y_label == label);
        if let Some(panel) = panel.filter(|panel| panel.series.len() < MOST_SERIES) {
            let own_name = curve.name.strip_prefix(label).and_then(|rest| rest.strip_prefix('.'));
            let points = curve.points.iter().map(|point| (point.time, point.value));
            panel.series.push(Series::line(own_name.unwrap_or(&curve.name), points.collect()));
        }
    }
    panels
}
