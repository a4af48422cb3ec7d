//! One path of the discrete queue, with the estimators that were asked for.

use ipa_core::{
    Result, Warning,
    model::{Derivatives, Path, Start, Tally},
};

use super::{
    TaskQueue,
    model::Workload,
    plot::Plot,
    source::{BATCH, Source},
};
use crate::{
    FluidRules, TaskMetrics,
    estimators::{Direction, Lanes},
    metrics::Totals,
    station::{Station, UNLIMITED},
};

#[derive(Debug)]
pub(super) struct TaskPath<'a> {
    queue: &'a TaskQueue,
    source: Source<'a>,
    /// At least one. They all see the same tasks, and agree on the metrics.
    followers: Vec<Follower>,
    plot: Option<Plot>,
    warnings: Vec<Warning>,
}

/// A copy of the queue with one estimator.
#[derive(Debug)]
enum Follower {
    /// Has a second lane, for K + 1, if it has the capacity's parameter.
    Finite {
        lanes: Lanes,
        parameter: Option<usize>,
    },
    Fluid {
        station: Station,
        rules: FluidRules,
        parameter: usize,
    },
    Lindley {
        direction: Direction,
        slopes: Vec<f64>,
        parameter: usize,
    },
}

impl<'a> TaskPath<'a> {
    pub(super) fn new(queue: &'a TaskQueue, start: &Start) -> Result<Self> {
        let source = Source::new(queue, start)?;
        let (servers, capacity) = queue.layout(start.values());
        let station = Station::new(servers, capacity);
        let (mut followers, mut warnings) = (Vec::new(), Vec::new());
        if start.derivatives() != Derivatives::None {
            followers.extend(queue.capacity_parameter().map(|parameter| match &queue.rules {
                Some(rules) => {
                    let rules = rules.adapted(servers, source.ticks().per_unit());
                    Follower::Fluid { station: station.clone(), rules, parameter }
                }
                None => Follower::Finite {
                    lanes: Lanes::new(servers, capacity, 2),
                    parameter: Some(parameter),
                },
            }));
            followers.extend(queue.service_parameters().into_iter().map(|parameter| {
                Follower::Lindley {
                    direction: Direction::new(station.clone()),
                    slopes: Vec::new(),
                    parameter,
                }
            }));
            warnings = queue.biases();
        }
        if followers.is_empty() {
            followers.push(Follower::Finite {
                lanes: Lanes::new(servers, capacity, 1),
                parameter: None,
            });
        }
        warnings.extend(queue.caveats(start.weights()));
        if let Workload::Log { log, .. } = &queue.workload {
            warnings.extend(log.assumption());
        }
        let plot =
            start.is_recording().then(|| Plot::new(station, source.ticks(), queue.has_deadlines()));
        Ok(Self { queue, source, followers, plot, warnings })
    }
}

impl Path for TaskPath<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let (servers, capacity) = self.queue.layout(values);
        let per_unit = self.source.ticks().per_unit();
        self.source.resume(values);
        self.followers.iter_mut().for_each(|follower| follower.resume(servers, capacity));
        loop {
            self.source.refill(until, values, tally)?;
            let batch = self.source.batch();
            self.followers.iter_mut().for_each(|follower| follower.serve(&self.source, values));
            if let Some(plot) = &mut self.plot {
                plot.draw(batch, capacity, tally);
            }
            tally.count(
                batch.len() as u64,
                batch.arrivals.last().map_or(until, |last| last / per_unit),
            )?;
            if batch.len() < BATCH {
                break;
            }
        }

        let totals = self.followers[0].totals();
        for (metric, value) in
            totals.metrics().in_units(per_unit).to_array().into_iter().enumerate()
        {
            tally.set(metric, value);
        }
        for (parameter, gradient) in self.followers.iter().filter_map(Follower::gradient) {
            for (metric, slope) in gradient.in_units(per_unit).to_array().into_iter().enumerate() {
                tally.add_slope(metric, parameter, slope);
            }
        }
        self.warnings.iter().for_each(|warning| tally.warn(warning.clone()));
        self.queue.jumps(values).into_iter().for_each(|jump| tally.warn(jump));
        if let Some(tick) = self.followers.iter().find_map(Follower::first_tie) {
            let subject = "a server comes free just as a task arrives".into();
            tally.warn(Warning::Tie { subject, time: tick / per_unit });
        }
        if totals.arrived() == 0 {
            tally.warn(Warning::FewSamples {
                what: "tasks on a path".into(),
                count: 0,
                needed: 100,
            });
        }
        Ok(())
    }
}

impl TaskQueue {
    /// The number of servers and the capacity.
    fn layout(&self, values: &[f64]) -> (usize, usize) {
        let capacity = self.capacity.map_or(UNLIMITED, |capacity| capacity.value(values) as usize);
        (self.servers.value(values) as usize, capacity)
    }
}

impl Follower {
    fn resume(&mut self, servers: usize, capacity: usize) {
        match self {
            Self::Finite { lanes, .. } => {
                lanes.reset();
                lanes.rearrange(servers, capacity);
            }
            Self::Fluid { station, rules, .. } => {
                rules.reset();
                station.capacity = capacity;
            }
            Self::Lindley { direction, .. } => {
                direction.sums = Default::default();
                direction.station.capacity = capacity;
            }
        }
    }

    fn serve(&mut self, source: &Source, values: &[f64]) {
        match self {
            Self::Finite { lanes, .. } => lanes.serve(source.batch()),
            Self::Fluid { station, rules, .. } => station.serve(source.batch(), rules),
            Self::Lindley { direction, slopes, parameter } => {
                source.service_slopes(*parameter, values, slopes);
                direction.serve(source.batch(), slopes);
            }
        }
    }

    fn totals(&self) -> Totals {
        match self {
            Self::Finite { lanes, .. } => lanes.totals().next().unwrap_or_default(),
            Self::Fluid { rules, .. } => rules.totals,
            Self::Lindley { direction, .. } => direction.sums.totals,
        }
    }

    /// When a derivative first differed from the left and from the right, in ticks.
    fn first_tie(&self) -> Option<f64> {
        if let Self::Lindley { direction, .. } = self { direction.sums.first_tie } else { None }
    }

    /// The parameter that this estimator serves, and the metrics' gradient in it.
    fn gradient(&self) -> Option<(usize, TaskMetrics)> {
        Some(match self {
            Self::Finite { lanes, parameter } => {
                ((*parameter)?, lanes.totals().nth(1)?.metrics() - self.totals().metrics())
            }
            Self::Fluid { rules, parameter, .. } => (*parameter, rules.gradient()),
            Self::Lindley { direction, parameter, .. } => (*parameter, direction.gradient()),
        })
    }
}
