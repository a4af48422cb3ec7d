//! `ipa optimize`

use ipa_core::model::Signature;
use ipa_core::{Iteration, Optimum, Parameters};
use serde_json::{Value, json};

use super::{Task, estimate};
use crate::arguments::Optimize;
use crate::error::Result;
use crate::input::wording::count;
use crate::output::digits::{coarse, plain};
use crate::output::grid::{Cell, Grid};
use crate::output::plot::{Figure, MOST_SERIES, Panel, Series};
use crate::output::report::Report;
use crate::output::summary;

/// Up to this many parameters get a panel each, since their units may differ.
const MOST_APART: usize = 3;

pub(super) fn run(task: &Task, options: &Optimize) -> Result<Report> {
    let mut study = task.study.clone();
    if let Some(steps) = options.max_iterations {
        study = study.max_iterations(steps);
    }
    if let Some(interval) = options.update_every {
        study = study.update_every(interval);
    }
    let optimum = if options.online { study.tune_online()? } else { study.optimize()? };

    let start = &task.scenario.declared.parameters;
    let mut best = start.clone();
    for (name, value) in optimum.parameters().iter() {
        best.set(name, value)?;
    }
    let steps = optimum.history();
    let mut report = Report::default();
    let heading = match steps.last().and_then(|step| step.time) {
        Some(end) => format!(
            "Tuned in {} along one path, to t = {}",
            count(steps.len(), "update"),
            plain(end)
        ),
        None => format!("Optimised in {}", count(steps.len(), "step")),
    };
    report.paragraph(heading);
    report.paragraph(changes(start, &best, task.scenario.model.signature())?);
    report.paragraph(summary::heading(optimum.summary()));
    estimate::describe(task, optimum.summary(), &best, true, &mut report)?;
    report.field("start", summary::values_json(start));
    report.field("history", steps.iter().map(|step| step_json(step, &optimum)).collect::<Value>());
    report.figure = task.wants_plot.then(|| figure(&optimum));
    Ok(report)
}

fn changes(start: &Parameters, best: &Parameters, model: &Signature) -> Result<Grid> {
    let mut grid = Grid::new(["parameter", "start", "best", ""]);
    for ((name, from), (_, to)) in start.iter().zip(best.iter()) {
        let (min, max) = start.bounds(name)?.into_inner();
        let remark = match (to <= min, to >= max) {
            (true, true) => "held fixed",
            (true, false) => "at its min",
            (false, true) => "at its max",
            (false, false) => "",
        };
        // A search among noisy paths does not support more digits.
        let is_whole = model.parameter_index(name).is_some_and(|index| model.is_whole(index));
        let is_rough = model.is_random() && !is_whole && remark.is_empty();
        let to = if is_rough { coarse(to, to.abs().min(max - min)) } else { to };
        grid.row([Cell::from(name), from.into(), to.into(), remark.into()]);
    }
    Ok(grid)
}

fn step_json(step: &Iteration, optimum: &Optimum) -> Value {
    let names = optimum.parameters().iter().map(|(name, _)| name);
    let values: Value = names.zip(step.values.iter().copied()).collect();
    let mut entry = json!({"parameters": values, "cost": step.cost, "events": step.events});
    if let Some(time) = step.time {
        entry["time"] = time.into();
    }
    entry
}

fn figure(optimum: &Optimum) -> Figure {
    let steps = optimum.history();
    let curve = |name: &str, value: &dyn Fn(&Iteration) -> f64| {
        let point =
            |(index, step): (usize, &Iteration)| (step.time.unwrap_or(index as f64), value(step));
        Series::line(name, steps.iter().enumerate().map(point).collect())
    };
    let parameters = optimum.parameters().iter().enumerate();
    let mut title = format!("{}: the descent", optimum.summary().model());
    let mut panels = if parameters.len() <= MOST_APART {
        let panel = |(index, (name, best)): (usize, (&str, f64))| Panel {
            y_label: name.to_owned(),
            series: vec![curve("tried", &|step| step.values[index]), curve("best", &|_| best)],
        };
        parameters.map(panel).collect()
    } else {
        if parameters.len() > MOST_SERIES {
            title += &format!(" ({MOST_SERIES} of its {} parameters)", parameters.len());
        }
        let shown = parameters.take(MOST_SERIES);
        let series = shown.map(|(index, (name, _))| curve(name, &|step| step.values[index]));
        vec![Panel { y_label: "parameters".to_owned(), series: series.collect() }]
    };
    panels
        .push(Panel { y_label: "cost".to_owned(), series: vec![curve("cost", &|step| step.cost)] });
    let is_online = steps.iter().any(|step| step.time.is_some());
    Figure { title, x_label: if is_online { "time" } else { "step" }.to_owned(), panels }
}
