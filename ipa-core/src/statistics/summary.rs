use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Estimate, NamedValue, Record, student_quantile};
use crate::{COST, Error, Fault, Result, Warning};

/// Every metric and its gradient at one point, with intervals and warnings.
///
/// Summaries of one study over different replications [`merge`](Self::merge). They serialise with
/// a format version, and every later version of this library reads them, so a scheduler can spread
/// a study over machines.
#[derive(Debug, Clone, PartialEq)]
pub struct Summary {
    record: Record,
    metrics: HashMap<String, usize>,
    parameters: HashMap<String, usize>,
    /// The intervals' half-width in standard errors.
    quantile: f64,
}

impl Summary {
    pub(crate) fn new(record: Record) -> Self {
        let (metrics, parameters) = (index(&record.setup.metrics), index(&record.setup.parameters));
        let quantile = student_quantile(record.degrees_of_freedom, 0.975);
        Self { metrics, parameters, quantile, record }
    }

    /// The estimate of a metric, or of `"cost"`.
    pub fn value(&self, metric: &str) -> Result<Estimate> {
        Ok(self.column(self.metric_index(metric)?))
    }

    /// The estimate of a metric's derivative in a parameter.
    pub fn slope(&self, metric: &str, parameter: &str) -> Result<Estimate> {
        let unknown =
            || Error::input("parameters", Fault::UnknownParameter { name: parameter.into() });
        let block =
            find(&self.record.setup.parameters, &self.parameters, parameter).ok_or_else(unknown)?;
        let column = self.record.setup.layout().slope(self.metric_index(metric)?, block);
        Ok(self.column(column.ok_or_else(|| Error::input(metric, Fault::NoGradient))?))
    }

    /// Whether the metric has slopes. A large model may give those of the cost alone.
    pub fn has_gradient(&self, metric: &str) -> bool {
        self.find_metric(metric)
            .is_some_and(|index| self.record.setup.layout().sloped().contains(&index))
    }

    /// The model's name.
    pub fn model(&self) -> &str {
        &self.record.setup.model
    }

    /// The metrics' names, ending with `"cost"` if the study gave any weights.
    pub fn metrics(&self) -> impl Iterator<Item = &str> {
        let setup = &self.record.setup;
        setup
            .metrics
            .iter()
            .map(|metric| metric.name.as_str())
            .chain(setup.has_cost.then_some(COST))
    }

    /// The parameters' names and values, in the model's order.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.record
            .setup
            .parameters
            .iter()
            .map(|parameter| (parameter.name.as_str(), parameter.value))
    }

    /// The step, if the slopes in this parameter are differences and not the model's own.
    pub fn difference_step(&self, parameter: &str) -> Option<f64> {
        self.record
            .setup
            .differences
            .iter()
            .find(|step| step.name == parameter)
            .map(|step| step.value)
    }

    /// The time at which each path ended.
    pub fn horizon(&self) -> f64 {
        self.record.setup.horizon
    }

    /// How many paths the estimates rest on.
    pub fn replications(&self) -> u64 {
        self.record.replications.iter().map(|range| range.end - range.start).sum()
    }

    /// How many events were simulated, those for differences included.
    pub fn events(&self) -> u64 {
        self.record.events
    }

    /// The reasons to doubt the estimates.
    pub fn warnings(&self) -> &[Warning] {
        &self.record.warnings
    }

    /// The summary of both sets of replications. They must come from the same study, but for
    /// [`first_replication`](crate::Study::first_replication), and must not overlap.
    pub fn merge(&self, other: &Self) -> Result<Self> {
        let (mut record, other) = (self.record.clone(), &other.record);
        if let Some(key) = record.setup.difference(&other.setup) {
            return Err(Error::input(key, Fault::DifferentStudy));
        }
        record.replications = union(&record.replications, &other.replications)?;
        record.events = record.events.saturating_add(other.events);
        record.degrees_of_freedom =
            record.degrees_of_freedom.saturating_add(other.degrees_of_freedom + 1);
        record.moments.merge(&other.moments);
        other.warnings.iter().for_each(|warning| warning.clone().add_to(&mut record.warnings));
        Ok(Self::new(record).with_noise_warning())
    }

    /// Says afresh which slopes cannot be told from zero, starting with the cost's.
    pub(crate) fn with_noise_warning(mut self) -> Self {
        self.record.warnings.retain(|warning| !matches!(warning, Warning::Noisy { .. }));
        let (setup, layout) = (&self.record.setup, self.record.setup.layout());
        let pairs = layout
            .sloped()
            .rev()
            .flat_map(|metric| (0..layout.blocks).map(move |block| (metric, block)));
        let mut noisy = pairs.filter(|&(metric, block)| {
            let slope = layout.slope(metric, block).map(|column| self.column(column));
            slope.is_some_and(|slope| {
                slope.half_width().is_some_and(|half| half > slope.mean().abs())
            })
        });
        if let Some((metric, block)) = noisy.next() {
            let metric = setup.metrics.get(metric).map_or(COST, |metric| &metric.name).into();
            let warning = Warning::Noisy {
                metric,
                parameter: setup.parameters[block].name.clone(),
                others: noisy.count(),
            };
            self.record.warnings.push(warning);
        }
        self
    }

    fn find_metric(&self, metric: &str) -> Option<usize> {
        let setup = &self.record.setup;
        let cost = (setup.has_cost && metric == COST).then_some(setup.metrics.len());
        cost.or_else(|| find(&setup.metrics, &self.metrics, metric))
    }

    fn metric_index(&self, metric: &str) -> Result<usize> {
        self.find_metric(metric).ok_or_else(|| {
            let known = self.metrics().map(Into::into).collect();
            Error::input("metrics", Fault::UnknownMetric { name: metric.into(), known })
        })
    }

    fn column(&self, column: usize) -> Estimate {
        let moments = &self.record.moments;
        Estimate::new(moments.means[column], moments.std_error(column), self.quantile)
    }
}

fn union(first: &[Range<u64>], second: &[Range<u64>]) -> Result<Vec<Range<u64>>> {
    let mut all = [first, second].concat();
    all.sort_unstable_by_key(|range| range.start);
    let mut joined: Vec<Range<u64>> = Vec::new();
    for range in all {
        match joined.last_mut() {
            Some(last) if last.end > range.start => {
                return Err(Error::input(
                    "replications",
                    Fault::Overlap { replication: range.start },
                ));
            }
            Some(last) if last.end == range.start => last.end = range.end,
            _ => joined.push(range),
        }
    }
    Ok(joined)
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.record.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Summary {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = Record::deserialize(deserializer)?;
        record.check().map_err(serde::de::Error::custom)?;
        Ok(Self::new(record))
    }
}

/// Empty for a short list, which is quicker to search than to index.
fn index(list: &[NamedValue]) -> HashMap<String, usize> {
    let long = if list.len() > 16 { list } else { &[] };
    long.iter().map(|item| item.name.clone()).zip(0..).collect()
}

fn find(list: &[NamedValue], index: &HashMap<String, usize>, name: &str) -> Option<usize> {
    if index.is_empty() {
        list.iter().position(|item| item.name == name)
    } else {
        index.get(name).copied()
    }
}
