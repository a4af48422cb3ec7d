//! Batches of tasks, drawn or read from a log.

use ipa_core::{
    Result, Stream,
    model::{Law, Sampler, Slot, Start, Tally},
};

use super::{TaskLog, TaskQueue, arrivals::ArrivalPath, model::Workload, ticks::Ticks};
use crate::task::{Batch, Columns};

/// Enough tasks to spread the cost of a batch, and few enough to stay in the nearest cache.
pub(super) const BATCH: usize = 512;

/// The tasks of one path, with their times in ticks.
///
/// Every task draws a service time and a deadline whether it is admitted or not, so it is the same
/// task under every capacity.
#[derive(Debug)]
pub(super) struct Source<'a> {
    origin: Origin<'a>,
    deadline: Option<&'a Sampler>,
    service_stream: Stream,
    deadline_stream: Stream,
    columns: Columns,
    len: usize,
}

#[derive(Debug)]
enum Origin<'a> {
    Drawn { arrivals: Box<ArrivalPath<'a>>, service: &'a Sampler },
    Log { log: &'a TaskLog, scale: Slot, next: usize },
}

impl<'a> Source<'a> {
    pub(super) fn new(queue: &'a TaskQueue, start: &Start) -> Result<Self> {
        let origin = match &queue.workload {
            Workload::Drawn { arrivals, service } => {
                Origin::Drawn { arrivals: Box::new(ArrivalPath::new(arrivals, start)?), service }
            }
            Workload::Log { log, scale } => Origin::Log { log, scale: *scale, next: 0 },
        };
        let column = |time| vec![time; BATCH];
        Ok(Self {
            origin,
            deadline: queue.deadline.as_ref(),
            service_stream: start.stream("service_time"),
            deadline_stream: start.stream("deadline"),
            columns: Columns {
                arrivals: column(0.0),
                services: column(0.0),
                deadlines: column(f64::INFINITY),
            },
            len: 0,
        })
    }

    pub(super) fn ticks(&self) -> Ticks {
        match &self.origin {
            Origin::Drawn { arrivals, .. } => arrivals.ticks(),
            Origin::Log { log, .. } => log.0.ticks,
        }
    }

    /// Takes up the values of a new advance.
    pub(super) fn resume(&mut self, values: &[f64]) {
        if let Origin::Drawn { arrivals, .. } = &mut self.origin {
            arrivals.resume(values);
        }
    }

    /// Moves on to the next batch of tasks that arrive before `until`. It is full unless it is the
    /// last.
    pub(super) fn refill(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let ticks = self.ticks();
        let Columns { arrivals: times, services, deadlines } = &mut self.columns;
        let mut draw_deadlines = |deadlines: &mut [f64]| {
            if let Some(deadline) = self.deadline {
                draw(deadline, values, ticks, &mut self.deadline_stream, deadlines);
            }
        };
        match &mut self.origin {
            Origin::Drawn { arrivals, service } => {
                self.len = arrivals.fill(times, until, values, tally)?;
                draw(service, values, ticks, &mut self.service_stream, &mut services[..self.len]);
                draw_deadlines(&mut deadlines[..self.len]);
            }
            Origin::Log { log, scale, next } => {
                // The last rows fall on the log's horizon, and belong before it.
                let until = if until >= log.horizon() { f64::INFINITY } else { ticks.count(until) };
                let rows = &log.0.entries[*next..log.tasks().min(*next + BATCH)];
                self.len = rows.partition_point(|row| row.arrival < until);
                *next += self.len;
                deadlines.fill(f64::INFINITY);
                draw_deadlines(&mut deadlines[..self.len]);
                let scale = scale.value(values);
                for (index, row) in rows[..self.len].iter().enumerate() {
                    let known = !row.service.is_nan();
                    let demand = if known {
                        row.service
                    } else {
                        pick(&log.0.stand_ins, &mut self.service_stream)
                    };
                    (times[index], services[index]) = (row.arrival, ticks.count(demand * scale));
                    if !row.deadline.is_nan() {
                        deadlines[index] = ticks.count(row.deadline);
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn batch(&self) -> Batch<'_> {
        self.columns.as_batch().part(0..self.len)
    }

    /// The derivatives in one parameter of the batch's service times.
    pub(super) fn service_slopes(&self, parameter: usize, values: &[f64], slopes: &mut Vec<f64>) {
        let (services, per_unit) = (self.batch().services.iter(), self.ticks().per_unit());
        slopes.clear();
        let [offset, factor] = match &self.origin {
            Origin::Log { scale, .. } => [0.0, scale.value(values).recip()],
            Origin::Drawn { service, .. } => {
                let law = service.law(values);
                let Some(line) = law.affine_slope(parameter) else {
                    return slopes.extend(
                        services
                            .map(|service| per_unit * slope(&law, service / per_unit, parameter)),
                    );
                };
                line
            }
        };
        slopes.extend(services.map(|service| offset * per_unit + factor * service));
    }
}

/// The derivative in one parameter of a draw from `law`.
pub(crate) fn slope(law: &Law, draw: f64, parameter: usize) -> f64 {
    let mut slope = 0.0;
    law.slopes(draw, |other, part| slope += if other == parameter { part } else { 0.0 });
    slope
}

fn draw(sampler: &Sampler, values: &[f64], ticks: Ticks, stream: &mut Stream, times: &mut [f64]) {
    if let Some(time) = sampler.fixed() {
        return times.fill(ticks.count(time.value(values)));
    }
    sampler.law(values).fill(stream, times);
    ticks.count_all(times);
}

/// One of `times`, each as likely as the next.
pub(crate) fn pick(times: &[f64], stream: &mut Stream) -> f64 {
    times[((stream.uniform() * times.len() as f64) as usize).min(times.len() - 1)]
}
