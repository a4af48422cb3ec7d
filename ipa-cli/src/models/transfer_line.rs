//! `transfer-line`: machines in a row, with their ranking and whole buffer slots.

use ipa_core::{Gradient, Parameters, Warning};
use petri_fluid::{Gain, Machine, TransferLine, whole_slots};
use serde_json::{Value, json};

use super::{Entry, Outcome, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::output::grid::{Cell, Grid};
use crate::output::report::Section;
use crate::output::summary::values_json;
use crate::scenario::EstimatorName;

pub(super) const ENTRY: Entry = Entry {
    name: "transfer-line",
    about: "A production line of machines that fail, with buffers between them",
    template: include_str!("../../templates/transfer-line.toml"),
    keys: &["machines", "buffers"],
    build,
};

/// A ranking that needs a run of its own takes a quarter of the paths, or enough for this many
/// events if that is more.
const RANKING_EVENTS: f64 = 5e6;

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    let line = TransferLine::builder()
        .machines(system.required("machines")?.list(machine)?)
        .buffers(system.read("buffers", |list| list.list(Node::number))?.unwrap_or_default())
        .estimator(super::petri_fluid::method(estimator)?);
    Ok(Box::new(line.build()?))
}

fn machine(node: &Node) -> Result<Machine> {
    let table = node.table(&["rate", "mean_up", "mean_down", "up", "down"])?;
    table.exclude("up", &["mean_up"])?;
    table.exclude("down", &["mean_down"])?;
    let mut machine = Machine::new(table.required("rate")?.number()?);
    if let Some(mean) = table.read("mean_up", Node::number)? {
        machine = machine.mean_up(mean);
    }
    if let Some(mean) = table.read("mean_down", Node::number)? {
        machine = machine.mean_down(mean);
    }
    if let Some(time) = table.read("up", Node::distribution)? {
        machine = machine.up(time);
    }
    if let Some(time) = table.read("down", Node::distribution)? {
        machine = machine.down(time);
    }
    Ok(machine)
}

impl Presented for TransferLine {
    fn sections(&self, outcome: &Outcome) -> Result<Vec<Section>> {
        let ranking = match self.bottlenecks_in(outcome.summary) {
            Some(ranking) => ranking,
            None => {
                let (paths, events) = (outcome.summary.replications(), outcome.summary.events());
                let share = (RANKING_EVENTS / events as f64).clamp(0.25, 1.0);
                let fewer = ((share * paths as f64) as u64).max(paths.min(4));
                self.bottlenecks(outcome.parameters, &outcome.study.clone().replications(fewer))?
            }
        };
        let is_tied = ranking.warnings().iter().any(|it| matches!(it, Warning::Tie { .. }));
        let mut sections = vec![MACHINES.section(ranking.machines(), is_tied)];
        if !ranking.buffers().is_empty() {
            sections.push(BUFFERS.section(ranking.buffers(), is_tied));
        }
        if outcome.is_optimum {
            sections.extend(slots(self, outcome)?);
        }
        Ok(sections)
    }

    fn panel<'a>(&self, _curve: &'a str) -> &'a str {
        "contents"
    }

    fn dot(&self) -> Option<String> {
        Some(self.to_dot())
    }
}

/// The words of one ranking.
struct Ranking {
    key: &'static str,
    title: &'static str,
    item: &'static str,
    size: &'static str,
}

const MACHINES: Ranking = Ranking {
    key: "bottlenecks",
    title: "Bottlenecks, by the throughput that more speed would add",
    item: "machine",
    size: "rate",
};

const BUFFERS: Ranking = Ranking {
    key: "buffers",
    title: "Buffers, by the throughput that more space would add",
    item: "buffer",
    size: "size",
};

impl Ranking {
    fn section(&self, gains: &[Gain], is_tied: bool) -> Section {
        let Self { key, title, item, size } = *self;
        let mut grid = Grid::new([item, size, "slope of throughput"]);
        for gain in gains {
            grid.row([
                Cell::Text((gain.index + 1).to_string()),
                gain.value.into(),
                gain.slope.into(),
            ]);
        }
        let entry = |gain: &Gain| json!({item: gain.index + 1, size: gain.value, "slope": gain.slope, "ties": is_tied});
        let doubt = if is_tied { " (with ties, a gain can be smaller)" } else { "" };
        let json = gains.iter().map(entry).collect::<Value>();
        Section { title: format!("{title}{doubt}:"), grid, key, json }
    }
}

/// Rounds each budget that only buffers share, if its total allows it.
fn slots(line: &TransferLine, outcome: &Outcome) -> Result<Option<Section>> {
    let (mut rounded, mut slots) = (outcome.parameters.clone(), Parameters::new());
    for (names, _) in outcome.parameters.budgets() {
        let is_space = names.iter().all(|name| line.buffers().contains(&name.into()));
        if is_space && let Ok(whole) = whole_slots(&rounded, names) {
            for name in names {
                slots = slots.with(name, whole.get(name)?);
            }
            rounded = whole;
        }
    }
    if slots.iter().len() == 0 {
        return Ok(None);
    }
    let study = outcome.study.clone().parameters(&rounded).gradient(Gradient::None);
    let throughput = study.estimate()?.value("throughput")?;
    let mut grid = Grid::new(["", "in whole slots"]);
    slots.iter().for_each(|(name, count)| grid.row([name.into(), count.into()]));
    grid.row(["throughput".into(), throughput.into()]);
    Ok(Some(Section {
        title: "The buffers, rounded with their total kept:".to_owned(),
        grid,
        key: "whole_slots",
        json: json!({"parameters": values_json(&slots), "throughput": throughput}),
    }))
}
