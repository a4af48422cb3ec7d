//! `ipa sweep`

use ipa_core::{Estimate, Fault, Summary, Warning};
use serde_json::{Value, json};

use super::Task;
use crate::arguments::Sweep;
use crate::error::{Error, Result};
use crate::input::wording::{printable, quote, suggest};
use crate::output::digits::{grouped, plain, significant};
use crate::output::grid::Grid;
use crate::output::plot::{Figure, Panel, Series};
use crate::output::report::Report;
use crate::output::summary;
use crate::scenario::Scenario;

/// A whole-number parameter takes every value of a range up to this long.
const LONGEST_WHOLE_RANGE: f64 = 50.0;

/// The estimate at one value of the parameter.
struct Sample {
    value: f64,
    summary: Summary,
    cost: Estimate,
    slope: Estimate,
}

/// The parameter that varies.
struct Axis<'a> {
    scenario: &'a Scenario,
    name: &'a str,
    is_whole: bool,
}

pub(super) fn run(task: &Task, options: &Sweep) -> Result<Report> {
    let axis = Axis::new(task.scenario, options.parameter.as_deref())?;
    let name = axis.name;
    let mut samples = sample(task, name, &axis.values(options)?)?;
    if axis.is_whole && options.points.is_none() {
        close_in(task, name, &mut samples)?;
    }
    let (model, basis) = (samples[0].summary.model(), summary::basis(&samples[0].summary));

    let mut report = Report::default();
    let mut parameters = task.scenario.declared.parameters.clone();
    let events: u64 = samples.iter().map(|it| it.summary.events()).sum();
    report.field("model", model);
    report.field("parameters", summary::values_json(&parameters));
    report.field("parameter", name);
    report.field("events", events);

    let mut points = Vec::new();
    for Sample { value, summary, .. } in &samples {
        parameters.set(name, *value)?;
        points
            .push(json!({"value": value, "metrics": summary::metrics_json(summary, &parameters)?}));
        // The slope passes through zero at an optimum, which is what a sweep looks for.
        let warnings = summary.warnings().iter().filter(|it| !matches!(it, Warning::Noisy { .. }));
        report.warn(warnings);
    }
    let best = &samples[cheapest(&samples)];
    report.field("best", best.value);
    report.field("points", Value::from(points));

    report.paragraph(format!("{model}: at each point {basis}; {} events", grouped(events)));
    let mut grid = Grid::new([name, "cost", if axis.is_whole { "change for +1" } else { "slope" }]);
    for sample in &samples {
        grid.row([sample.value.into(), sample.cost.into(), sample.slope.into()]);
    }
    report.paragraph(grid);
    report.paragraph(format!("Of these, {} = {} costs least.", printable(name), plain(best.value)));
    report.figure = task.wants_plot.then(|| figure(model, &axis, &samples));
    Ok(report)
}

fn sample(task: &Task, name: &str, values: &[f64]) -> Result<Vec<Sample>> {
    let summaries = task.study.sweep(name, values.iter().copied())?;
    let sample = |(&value, summary): (&f64, Summary)| {
        let (cost, slope) = (summary.value("cost")?, summary.slope("cost", name)?);
        Ok(Sample { value, summary, cost, slope })
    };
    values.iter().zip(summaries).map(sample).collect()
}

fn cheapest(samples: &[Sample]) -> usize {
    let cost = |index: &usize| samples[*index].cost.mean();
    (0..samples.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("a sweep has points")
}

/// Halves the gaps beside the cheapest sample until they hide no whole number.
fn close_in(task: &Task, name: &str, samples: &mut Vec<Sample>) -> Result<()> {
    let middle = |gap: &[Sample]| {
        let (low, high) = (gap[0].value, gap[1].value);
        Some(low.midpoint(high).floor()).filter(|&middle| low < middle && middle < high)
    };
    loop {
        let best = cheapest(samples);
        let around = &samples[best.saturating_sub(1)..samples.len().min(best + 2)];
        let middles: Vec<_> = around.windows(2).filter_map(middle).collect();
        if middles.is_empty() {
            return Ok(());
        }
        samples.extend(sample(task, name, &middles)?);
        samples.sort_by(|a, b| a.value.total_cmp(&b.value));
    }
}

impl<'a> Axis<'a> {
    fn new(scenario: &'a Scenario, name: Option<&'a str>) -> Result<Self> {
        let missing = |key| Error::from(ipa_core::Error::input(key, Fault::Missing));
        let names: Vec<_> = scenario.declared.parameters.iter().map(|(name, _)| name).collect();
        let name = name.or(names.first().copied()).ok_or_else(|| missing("parameters"))?;
        let signature = scenario.model.signature();
        let index = signature.parameter_index(name).filter(|_| names.contains(&name));
        let index = index.ok_or_else(|| {
            let cause =
                format!("no parameter is called {}; {}", quote(name), suggest(name, &names));
            Error::input("--parameter", cause)
        })?;
        if scenario.weights.is_empty() {
            return Err(missing("cost"));
        }
        Ok(Self { scenario, name, is_whole: signature.is_whole(index) })
    }

    fn values(&self, options: &Sweep) -> Result<Vec<f64>> {
        let parameters = &self.scenario.declared.parameters;
        let value = parameters.get(self.name)?;
        self.admit(value)?;
        let (min, max) = parameters.bounds(self.name)?.into_inner();
        let reach = if value == 0.0 { 1.0 } else { value.abs() / 2.0 };
        let end = |option, given: Option<f64>, bound: f64, near: f64| match given {
            Some(end) => self.admit(end).map(|()| end).map_err(|it| Error::input(option, it)),
            None => Ok(self.nearest_valid(if bound.is_finite() { bound } else { near }, value)),
        };
        let from = end("--from", options.from, min, value - reach)?;
        let to = end("--to", options.to, max, value + reach)?;
        if from >= to {
            let cause = format!("the range from {} to {} is empty", plain(from), plain(to));
            return Err(Error::input("--from and --to", cause));
        }
        let inner = match options.points {
            Some(points) => evenly_between(from, to, points),
            None if self.is_whole && to - from <= LONGEST_WHOLE_RANGE => {
                evenly_between(from, to, (to - from) as u16 + 1)
            }
            None => round_values_between(from, to),
        };
        // So that 0.3 is not 0.30000000000000004.
        let tidy = |value: f64| significant(value, 14).parse().unwrap_or(value);
        let inner = inner.into_iter().map(|it| if self.is_whole { it.round() } else { tidy(it) });
        let mut values: Vec<_> = [from].into_iter().chain(inner).chain([to]).collect();
        values.dedup();
        Ok(values)
    }

    /// Draws `end` towards `valid` until the model takes it.
    fn nearest_valid(&self, end: f64, valid: f64) -> f64 {
        let shares = (0..20).map(|step| f64::from(step) / 20.0);
        let candidates = shares.map(|share| end + share * (valid - end));
        let whole = |it: f64| if end < valid { it.ceil() } else { it.floor() };
        let mut candidates = candidates.map(|it| if self.is_whole { whole(it) } else { it });
        candidates.find(|&it| self.admit(it).is_ok()).unwrap_or(valid)
    }

    fn admit(&self, value: f64) -> ipa_core::Result<()> {
        let mut parameters = self.scenario.declared.parameters.clone();
        parameters.set(self.name, value)?;
        self.scenario.study().parameters(&parameters).path().map(drop)
    }
}

fn evenly_between(from: f64, to: f64, points: u16) -> Vec<f64> {
    let share = |step| f64::from(step) / f64::from(points - 1);
    (1..points - 1).map(|step| from + (to - from) * share(step)).collect()
}

/// The multiples of a round step that cut the range into 12 to 30 parts.
fn round_values_between(from: f64, to: f64) -> Vec<f64> {
    let longest = (to - from) / 12.0;
    let unit = 10f64.powf(longest.log10().floor());
    let step = [5.0 * unit, 2.0 * unit].into_iter().find(|it| *it <= longest).unwrap_or(unit);
    let multiples = (1..=30).map(|index| ((from / step).floor() + f64::from(index)) * step);
    multiples.filter(|it| from + step / 4.0 < *it && *it < to - step / 4.0).collect()
}

fn figure(model: &str, axis: &Axis, samples: &[Sample]) -> Figure {
    let (first, last) = (samples[0].value, samples[samples.len() - 1].value);
    let reach = 0.4 * (last - first) / (samples.len() - 1) as f64;
    // A whole number's slope is the step to the next, so it starts at the point.
    let offsets = if axis.is_whole { [0.0, 2.0 * reach] } else { [-reach, reach] };
    let tangent = |it: &Sample| {
        let ends = offsets.map(|offset| (it.value + offset).clamp(first, last));
        ends.map(|end| (end, it.cost.mean() + (end - it.value) * it.slope.mean())).to_vec()
    };
    let tangents = Series {
        name: "tangent".to_owned(),
        lines: samples.iter().map(tangent).collect(),
        ..Series::default()
    };
    let cost = Series { lines: Vec::new(), ..curve("cost", samples, |it| it.cost) };
    let zero = Series::line("zero", vec![(first, 0.0), (last, 0.0)]);
    Figure {
        title: format!("{model}: the cost and its slope"),
        x_label: axis.name.to_owned(),
        panels: vec![
            Panel { y_label: "cost".to_owned(), series: vec![cost, tangents] },
            Panel {
                y_label: "slope".to_owned(),
                series: vec![curve("slope", samples, |it| it.slope), zero],
            },
        ],
    }
}

/// Joined dots inside the band of their intervals.
fn curve(name: &str, samples: &[Sample], estimate: fn(&Sample) -> Estimate) -> Series {
    let dots: Vec<_> = samples.iter().map(|it| (it.value, estimate(it).mean())).collect();
    let lows = samples.iter().filter_map(|it| Some((it.value, estimate(it).low()?)));
    let highs = samples.iter().rev().filter_map(|it| Some((it.value, estimate(it).high()?)));
    Series { band: lows.chain(highs).collect(), dots: dots.clone(), ..Series::line(name, dots) }
}
