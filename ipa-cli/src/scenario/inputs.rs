//! Numbers, distributions and processes, as a scenario spells them. The core checks their values.

use ipa_core::model::Domain;
use ipa_core::{Distribution, Number, Phase, Process};

use super::data::{DataFile, Rows};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::input::table::{Content, Origin};
use crate::input::wording::list;

/// Reads the table of one `kind`.
type Reader<T> = fn(&Node) -> Result<T>;

const DISTRIBUTIONS: [(&str, Reader<Distribution>); 7] = [
    ("exponential", |node| arguments(node, ["mean"]).map(|[mean]| Distribution::exponential(mean))),
    ("uniform", |node| {
        arguments(node, ["low", "high"]).map(|[low, high]| Distribution::uniform(low, high))
    }),
    ("gamma", |node| shape_and_scale(node, Distribution::gamma)),
    ("lognormal", |node| {
        arguments(node, ["mu", "sigma"]).map(|[mu, sigma]| Distribution::lognormal(mu, sigma))
    }),
    ("weibull", |node| shape_and_scale(node, Distribution::weibull)),
    ("pareto", |node| shape_and_scale(node, Distribution::pareto)),
    ("empirical", empirical),
];

const PROCESSES: [(&str, Reader<Process>); 6] = [
    ("markov", markov),
    ("cycle", cycle),
    ("pulse", |node| {
        let [level, period, width] = arguments(node, ["level", "period", "width"])?;
        Ok(Process::pulse(level, period, width))
    }),
    ("trace", trace),
    ("log", log),
    ("sine", |node| {
        let [mean, amplitude, period] = arguments(node, ["mean", "amplitude", "period"])?;
        Ok(Process::sine(mean, amplitude, period))
    }),
];

impl Node<'_> {
    /// A number, or a parameter's name.
    pub(crate) fn number(&self) -> Result<Number> {
        match self.as_text() {
            Some(name) if name.trim().parse().is_ok_and(f64::is_finite) => {
                Err(self.expected("a number without quotes"))
            }
            Some(name) => Ok(name.into()),
            None => (self.float().map(Number::from))
                .map_err(|_| self.expected("a number or a parameter's name")),
        }
    }

    /// A number in a place where no parameter can stand.
    pub(crate) fn fixed(&self) -> Result<f64> {
        match self.number()? {
            Number::Fixed(value) => Ok(value),
            _ => Err(self.expected("a fixed number, since there is no derivative here")),
        }
    }

    pub(crate) fn distribution(&self) -> Result<Distribution> {
        self.number_or_kind(&DISTRIBUTIONS)
    }

    pub(crate) fn process(&self) -> Result<Process> {
        self.number_or_kind(&PROCESSES)
    }

    fn number_or_kind<T: From<Number>>(&self, kinds: &[(&str, Reader<T>)]) -> Result<T> {
        if let Some(kind) = self.peek("kind") {
            return kind.choice(kinds)?(self);
        }
        if !self.is_table() && !self.is_list() {
            return self.number().map(T::from);
        }
        let names: Vec<_> = kinds.iter().map(|(name, _)| name).collect();
        let names = list(&names, "or");
        Err(self.error(format!("expected a number, or a table whose `kind` is {names}")))
    }

    /// The table of one `kind`, which has no other keys but `keys`.
    fn kind_with(&self, keys: &[&str]) -> Result<Table<'_>> {
        self.table(&[&["kind"], keys].concat())
    }
}

fn arguments<const N: usize>(node: &Node, keys: [&str; N]) -> Result<[Number; N]> {
    let table = node.kind_with(&keys)?;
    let mut numbers = keys.map(|_| Number::Fixed(0.0));
    for (number, key) in numbers.iter_mut().zip(keys) {
        *number = table.required(key)?.number()?;
    }
    Ok(numbers)
}

fn shape_and_scale(node: &Node, law: fn(Number, Number) -> Distribution) -> Result<Distribution> {
    arguments(node, ["shape", "scale"]).map(|[shape, scale]| law(shape, scale))
}

fn empirical(node: &Node) -> Result<Distribution> {
    if node.peek("file").is_none() {
        let values = node.kind_with(&["values", "file"])?.required("values")?;
        return Ok(Distribution::empirical(values.list(Node::fixed)?));
    }
    let file = DataFile::new(node, &["kind", "column"])?;
    let Rows { values: [values], lines } =
        file.columns_or_first([("column", "value", Content::Numbers)])?;
    file.remember_lines(&["values"], lines);
    Ok(Distribution::empirical(values))
}

fn markov(node: &Node) -> Result<Process> {
    let table = node.kind_with(&["levels", "generator"])?;
    let levels = table.required("levels")?.list(Node::number)?;
    let generator = table.required("generator")?.list(|row| row.list(Node::fixed))?;
    Ok(Process::markov(levels, generator))
}

fn cycle(node: &Node) -> Result<Process> {
    let phases = node.kind_with(&["phases"])?.required("phases")?.list(|phase| {
        let phase = phase.table(&["level", "duration"])?;
        let level = phase.required("level")?.distribution()?;
        Ok(Phase::new(level, phase.required("duration")?.distribution()?))
    })?;
    Ok(Process::cycle(phases))
}

fn trace(node: &Node) -> Result<Process> {
    if node.peek("file").is_none() {
        let table = node.kind_with(&["times", "levels", "file"])?;
        let times = table.required("times")?.list(Node::number)?;
        return Ok(Process::trace(times, table.required("levels")?.list(Node::number)?));
    }
    let file = DataFile::new(node, &["kind", "time", "level"])?;
    let rows = file.columns_or_first([
        ("time", "time", Content::Times(Origin::Zero)),
        ("level", "level", Content::Numbers),
    ])?;
    let [times, levels] = rows.values;
    if let Some(row) = (1..times.len()).find(|&row| times[row] < times[row - 1]) {
        return Err(file.error_at(rows.lines[row], "the time is earlier than the one above"));
    }
    file.remember_lines(&["times", "levels"], rows.lines);
    Ok(Process::trace(times, levels))
}

fn log(node: &Node) -> Result<Process> {
    let file = DataFile::new(node, &["kind", "time", "amount", "empty_amount", "bin"])?;
    let bin = file.table().required("bin")?.fixed()?;
    let stand_in = file.table().read("empty_amount", |node| {
        file.table().required("amount")?;
        Ok(Domain::NON_NEGATIVE.check(node.key(), node.fixed()?)?)
    })?;
    let content = if stand_in.is_some() { Content::AmountsOrEmpty } else { Content::Amounts };
    let (times, [amounts]) = file.log("time", [("amount", content)])?;
    let mut amounts = amounts.unwrap_or_else(|| vec![1.0; times.len()]);
    if let Some(stand_in) = stand_in {
        amounts.iter_mut().filter(|it| it.is_nan()).for_each(|it| *it = stand_in);
    }
    Ok(Process::log(times, amounts, bin))
}
