//! The core's estimates as tables and as JSON.

use ipa_core::{Estimate, Parameters, Summary};
use serde_json::{Map, Value, json};

use super::digits::{grouped, plain};
use super::grid::{Cell, Grid};
use super::report::Report;
use crate::error::Result;
use crate::input::wording::{list, printable};

/// How many columns of slopes fit beside the names.
const MOST_COLUMNS: usize = 3;

impl From<Estimate> for Cell {
    fn from(estimate: Estimate) -> Self {
        Self::Number(estimate.mean(), estimate.half_width())
    }
}

pub(crate) fn heading(summary: &Summary) -> String {
    format!("{}: {}; {} events", summary.model(), basis(summary), grouped(summary.events()))
}

/// What the estimates rest on.
pub(crate) fn basis(summary: &Summary) -> String {
    let paths = match summary.replications() {
        1 => "one path".to_owned(),
        paths => format!("{} paths", grouped(paths)),
    };
    let first = summary.metrics().next().and_then(|metric| summary.value(metric).ok());
    let intervals = first.and_then(|first| first.half_width()).map_or("", |_| ", 95 % intervals");
    format!("{paths} to t = {}{intervals}", plain(summary.horizon()))
}

/// The parameters' values in one line, unless they are so many that the tables list them.
pub(crate) fn values(parameters: &Parameters) -> String {
    if parameters.iter().len() > MOST_COLUMNS {
        return String::new();
    }
    let show = |(name, value)| format!("{} = {}", printable(name), plain(value));
    parameters.iter().map(show).collect::<Vec<_>>().join(", ")
}

pub(crate) fn values_json(parameters: &Parameters) -> Value {
    parameters.iter().collect()
}

pub(crate) fn metrics_json(summary: &Summary, parameters: &Parameters) -> Result<Value> {
    let mut metrics = Map::new();
    for metric in summary.metrics() {
        let mut gradient = Map::new();
        if summary.has_gradient(metric) {
            for (name, _) in parameters.iter() {
                gradient.insert(name.to_owned(), json!(summary.slope(metric, name)?));
            }
        }
        let mut entry = json!(summary.value(metric)?);
        entry["gradient"] = gradient.into();
        metrics.insert(metric.to_owned(), entry);
    }
    Ok(metrics.into())
}

pub(crate) fn add_fields(
    summary: &Summary,
    parameters: &Parameters,
    report: &mut Report,
) -> Result<()> {
    report.field("model", summary.model());
    report.field("parameters", values_json(parameters));
    report.field("horizon", summary.horizon());
    report.field("replications", summary.replications());
    report.field("events", summary.events());
    report.field("metrics", metrics_json(summary, parameters)?);
    let steps: Vec<_> = difference_steps(summary, parameters).collect();
    if !steps.is_empty() {
        report.field("difference_steps", Value::from_iter(steps));
    }
    Ok(())
}

/// A row for each metric. With few parameters it holds the slopes too; with many, they follow in a
/// row for each parameter.
pub(crate) fn add_tables(
    summary: &Summary,
    parameters: &Parameters,
    report: &mut Report,
) -> Result<()> {
    let sloped: Vec<_> = summary.metrics().filter(|it| summary.has_gradient(it)).collect();
    let fits_beside = parameters.iter().len() <= MOST_COLUMNS;
    let beside = || parameters.iter().filter(|_| fits_beside && !sloped.is_empty());

    let slopes = beside().map(|(name, _)| format!("slope in {name}"));
    let mut grid = Grid::new(["metric".to_owned(), "value".to_owned()].into_iter().chain(slopes));
    // The cost comes last in a summary, and must not be lost where a long table is cut.
    let mut metrics: Vec<_> = summary.metrics().collect();
    if metrics.len() > Grid::MOST_ROWS && metrics.last() == Some(&"cost") {
        metrics.rotate_right(1);
    }
    for metric in metrics {
        let slopes = beside().filter_map(|(name, _)| summary.slope(metric, name).ok());
        let cells = [metric.into(), summary.value(metric)?.into()];
        grid.row(cells.into_iter().chain(slopes.map(Cell::from)));
    }
    report.paragraph(grid);

    if !fits_beside {
        let shown =
            if sloped.len() > MOST_COLUMNS + 1 { &sloped[sloped.len() - 1..] } else { &sloped };
        let slopes = shown.iter().map(|metric| format!("slope of {metric}"));
        let mut grid =
            Grid::new(["parameter".to_owned(), "value".to_owned()].into_iter().chain(slopes));
        for (name, value) in parameters.iter() {
            let slopes = shown.iter().filter_map(|metric| summary.slope(metric, name).ok());
            grid.row([name.into(), value.into()].into_iter().chain(slopes.map(Cell::from)));
        }
        report.paragraph(grid);
    }

    let names: Vec<_> = difference_steps(summary, parameters).map(|(name, _)| name).collect();
    if !names.is_empty() {
        let names = list(&names, "and");
        report.paragraph(format!("Slopes in {names} are differences on common random numbers."));
    }
    Ok(())
}

fn difference_steps<'a>(
    summary: &Summary,
    parameters: &'a Parameters,
) -> impl Iterator<Item = (&'a str, f64)> {
    parameters.iter().filter_map(|(name, _)| Some((name, summary.difference_step(name)?)))
}
