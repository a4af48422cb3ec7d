//! What a net and a line have in common once their inputs are bound.

use ipa_core::automaton::Engine;
use ipa_core::model::{Binder, Derivatives, Input, Path, Signature, Slot, Start, Tally};
use ipa_core::{Error, Fault, Model, Result};

use crate::Method;
use crate::graph::EventGraph;
use crate::path::EventPath;
use crate::smooth::SmoothNet;
use crate::sweep::{Backward, Forward, Probe, Probed, ValuesOnly};

/// The most places whose markings are recorded for a plot.
const PLOTTED: usize = 8;

/// The most products of a parameter and a node that Algorithm 1 may keep sums for: about 1 GB.
const MOST_FORWARD_SUMS: usize = 25_000_000;

/// Which metrics a system has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Each transition's throughput, each place's workload, and the sum of those.
    Net,
    /// The last transition's throughput, and the workload in the buffers. Each buffer is followed
    /// by a place that holds its free space.
    Line,
}

/// A graph with its inputs bound, on the way to a [`System`].
pub(crate) struct Parts {
    pub(crate) kind: Kind,
    pub(crate) graph: EventGraph,
    pub(crate) rates: Vec<Input>,
    pub(crate) markings: Vec<Slot>,
    pub(crate) method: Method,
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(crate) graph: EventGraph,
    pub(crate) rates: Vec<Input>,
    pub(crate) markings: Vec<Slot>,
    pub(crate) signature: Signature,
    kind: Kind,
    method: Method,
    /// Whether each parameter shifts all the later switches of some rate.
    shifting: Vec<bool>,
    /// What runs the net if a rate is smooth.
    engine: Option<Engine<SmoothNet>>,
}

/// The weights that a backward sweep gives to each transition's firing and each place's area.
pub(crate) struct Objective {
    pub(crate) firings: Vec<f64>,
    pub(crate) areas: Vec<f64>,
}

impl System {
    pub(crate) fn new(parts: Parts, mut binder: Binder) -> Result<Self> {
        let Parts { kind, graph, rates, markings, method } = parts;
        let (model, metrics) = match kind {
            Kind::Line => ("transfer-line", vec!["throughput".into(), "workload".into()]),
            Kind::Net => {
                let throughputs = graph.transitions().iter().map(|t| format!("throughput.{t}"));
                let workloads = graph.places().iter().map(|p| format!("workload.{p}"));
                ("petri-fluid", throughputs.chain(workloads).chain(["workload".into()]).collect())
            }
        };

        let parameters = binder.clone().finish(model, [model])?.parameters().len();
        let sums = parameters.saturating_mul(rates.len() + markings.len());
        let forward_is_cheap =
            parameters <= 1 || sums <= 4_000 || parameters <= 16 && sums <= 1 << 20;
        let cost_only = match method {
            Method::Forward if sums > MOST_FORWARD_SUMS => {
                let (found, limit) = (sums as f64, MOST_FORWARD_SUMS as f64);
                let what = "pairs of a parameter and a node for the forward sweep";
                return Err(Error::input("estimator", Fault::TooMany { what, found, limit }));
            }
            Method::Forward => false,
            Method::Backward => true,
            Method::Best | Method::Ipa => !forward_is_cheap,
        };
        if cost_only && kind == Kind::Net {
            binder.give_cost_gradient_only();
        }

        let mut shifting = vec![false; parameters];
        for phase in rates.iter().filter_map(Input::phases).flatten() {
            phase.duration.parameters().for_each(|parameter| shifting[parameter] = true);
        }
        let ends = (0..markings.len()).map(|place| graph.ends(place));
        let shape = ends.flat_map(|ends| [ends.from as f64, ends.to as f64]);
        binder.identify(&shape.chain([f64::from(method as u8)]).collect::<Vec<_>>());
        let signature = binder.clone().finish(model, metrics)?;
        let is_smooth = rates.iter().any(|rate| rate.sine().is_some());
        let engine = is_smooth
            .then(|| SmoothNet::engine(&graph, &rates, &markings, binder, &signature))
            .transpose()?;
        Ok(Self { graph, rates, markings, signature, kind, method, shifting, engine })
    }

    pub(crate) fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        if let Some(engine) = &self.engine {
            return engine.start(start);
        }
        if start.derivatives() == Derivatives::None {
            return EventPath::start(self, start, ValuesOnly);
        }
        let probe = Probe::new(self, start);
        let forward = match self.method {
            Method::Forward => true,
            Method::Backward => false,
            _ if start.values().len() == 1 => return EventPath::start(self, start, probe),
            _ => self.kind == Kind::Net && start.derivatives() == Derivatives::All,
        };
        if forward {
            EventPath::start(self, start, Probed { probe, sweep: Forward::new(self) })
        } else {
            let sweep = Backward::new(self, start.weights());
            EventPath::start(self, start, Probed { probe, sweep })
        }
    }

    pub(crate) fn needs_differences(&self, parameter: usize) -> bool {
        self.method == Method::Best && self.signature.is_random() && self.shifting[parameter]
    }

    /// Hands `report` each metric's index and integral, given each transition's firing and each
    /// place's area. It is linear, so it serves for their derivatives too.
    pub(crate) fn metrics(
        &self,
        fired: impl Fn(usize) -> f64,
        area: impl Fn(usize) -> f64,
        mut report: impl FnMut(usize, f64),
    ) {
        let (transitions, places) = (self.rates.len(), self.markings.len());
        let workload = self.stocks().fold(0.0, |sum, place| sum + area(place));
        match self.kind {
            Kind::Net => {
                (0..transitions).for_each(|transition| report(transition, fired(transition)));
                (0..places).for_each(|place| report(transitions + place, area(place)));
                report(transitions + places, workload);
            }
            Kind::Line => {
                report(0, fired(transitions - 1));
                report(1, workload);
            }
        }
    }

    /// For a net, the two parts of the cost. For a line, its two metrics.
    pub(crate) fn objective(&self, weights: &[f64]) -> Objective {
        let (transitions, places) = (self.rates.len(), self.markings.len());
        let (mut firings, mut areas) = (vec![0.0; transitions], vec![0.0; places]);
        match self.kind {
            Kind::Net => {
                firings.copy_from_slice(&weights[..transitions]);
                for (area, own) in areas.iter_mut().zip(&weights[transitions..]) {
                    *area = own + weights[transitions + places];
                }
            }
            Kind::Line => {
                firings[transitions - 1] = 1.0;
                self.stocks().for_each(|place| areas[place] = 1.0);
            }
        }
        Objective { firings, areas }
    }

    /// Reports the slopes of the two parts of the [`objective`](Self::objective).
    pub(crate) fn add_objective_slopes(
        &self,
        parameter: usize,
        throughput: f64,
        workload: f64,
        tally: &mut Tally,
    ) {
        match self.kind {
            Kind::Net => tally.add_cost_slope(parameter, throughput + workload),
            Kind::Line => {
                tally.add_slope(0, parameter, throughput);
                tally.add_slope(1, parameter, workload);
            }
        }
    }

    pub(crate) fn plotted(&self) -> impl Iterator<Item = usize> {
        self.stocks().take(PLOTTED)
    }

    pub(crate) fn describe_tie(&self, place: usize) -> String {
        match self.kind {
            Kind::Net => format!(
                "equal rates, or events that coincide, at the empty place `{}`",
                self.graph.places()[place]
            ),
            // A long line would have the same warning for every buffer.
            Kind::Line => "equal speeds, equal buffers, or events that coincide".into(),
        }
    }

    /// The places that count as workload.
    fn stocks(&self) -> impl Iterator<Item = usize> {
        (0..self.markings.len()).step_by(if self.kind == Kind::Line { 2 } else { 1 })
    }
}

/// Whether a `gap` between two times near `time` could be rounding alone.
#[inline]
pub(crate) fn same_instant(gap: f64, time: f64) -> bool {
    gap <= 8.0 * f64::EPSILON * time
}
