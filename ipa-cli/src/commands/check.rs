//! `ipa check`

use ipa_core::{Comparison, Verdict};
use serde_json::json;

use super::{Task, estimate};
use crate::error::{Result, Status};
use crate::output::grid::{Cell, Grid};
use crate::output::report::Report;
use crate::output::summary;

pub(super) fn run(task: &Task) -> Result<Report> {
    let (check, parameters) = (task.study.check()?, &task.scenario.declared.parameters);
    let mut report = Report::default();
    report.paragraph(format!(
        "{}\n{}",
        summary::heading(check.summary()),
        summary::values(parameters)
    ));
    report.paragraph(grid(check.comparisons()));
    report.paragraph(match check.verdict() {
        Verdict::Agrees => "The gradient agrees with differences.",
        Verdict::Disagrees => {
            "The gradient disagrees with differences. Do not trust it here: \
             use the model's default estimator, or \"difference\"."
        }
        Verdict::TooNoisy if !task.scenario.model.signature().is_random() => {
            "One path is too rough to tell, and replications would only repeat it."
        }
        Verdict::TooNoisy => "It is too noisy to tell: raise the replications.",
    });
    summary::add_fields(check.summary(), parameters, &mut report)?;
    report.field("verdict", json!(check.verdict()));
    report.field("comparisons", json!(check.comparisons()));
    report.warn(check.summary().warnings());
    report.figure = estimate::path_figure(task)?;
    if check.verdict() == Verdict::Disagrees {
        report.status = Status::Failure;
    }
    Ok(report)
}

fn grid(comparisons: &[Comparison]) -> Grid {
    let mut comparisons: Vec<_> = comparisons.iter().collect();
    // A long table is cut, and must not lose the rows that matter.
    if comparisons.len() > Grid::MOST_ROWS {
        comparisons.sort_by_key(|comparison| comparison.verdict != Verdict::Disagrees);
    }
    let mut grid = Grid::new(["parameter", "metric", "slope", "difference", "step", "verdict"]);
    for comparison in comparisons {
        let verdict = match comparison.verdict {
            Verdict::Agrees => "agrees",
            Verdict::Disagrees => "DISAGREES",
            Verdict::TooNoisy => "too noisy",
        };
        grid.row([
            Cell::from(comparison.parameter.as_str()),
            comparison.metric.as_str().into(),
            comparison.gradient.into(),
            comparison.difference.into(),
            comparison.step.into(),
            verdict.into(),
        ]);
    }
    grid
}
