//! A gradient sees neither a jump in the cost nor a way off a plateau, so the end of a descent is
//! compared with distant points on common random numbers.

use super::descent::Descent;
use super::job::{Job, Move, Probe, Term};
use crate::model::{Derivatives, Layout};
use crate::statistics::student_quantile;
use crate::{Parameters, Result, Warning};

/// With more parameters than this, a scan of each would cost more than the descent.
const MOST_SCANNED: usize = 8;

/// The multiples of a value that are tried.
const FACTORS: [f64; 10] = [1.0 / 64.0, 1.0 / 16.0, 0.125, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0];

/// How many whole numbers to each side are tried on a mean over paths, which is smooth.
const NEIGHBOURS: i32 = 3;

/// The same on a log or another lone path, whose cost has many shallow dips.
const NEIGHBOURS_ON_ONE_PATH: i32 = 32;

/// A plateau is followed down in this many steps of a quarter, which is to a 10¹⁴th.
const MOST_QUARTERINGS: usize = 24;

/// A point that differs from the present one in one parameter.
struct Rival {
    parameter: usize,
    value: f64,
    /// For a point beside a jump: which bound would keep a descent on its side.
    fence: Option<Fence>,
}

#[derive(Clone, Copy)]
enum Fence {
    Min,
    Max,
}

impl Descent<'_> {
    /// Where to descend from next, if some point is clearly cheaper than `best`.
    pub(super) fn best_rival(&mut self, best: &[f64]) -> Option<Parameters> {
        let moved = |rival: &Rival| {
            let mut values = best.to_vec();
            values[rival.parameter] = rival.value;
            values
        };
        let mut rivals = self.rivals(best);
        rivals.retain(|rival| self.plan.admits(&moved(rival)));
        let points: Vec<_> = rivals.iter().map(moved).collect();
        // A path may fail at some distant point, which then simply is no rival.
        let savings = self.savings(best, &points).unwrap_or_else(|_| {
            points
                .chunks(1)
                .map(|point| self.savings(best, point).map_or(0.0, |saving| saving[0]))
                .collect()
        });
        let winners = rivals.iter().zip(savings).filter(|(_, saving)| *saving > 0.0);
        let (rival, _) = winners.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut parameters = self.plan.at(&moved(rival));
        let entry = &mut parameters.entries[rival.parameter];
        match rival.fence {
            Some(Fence::Min) => entry.min = rival.value,
            Some(Fence::Max) => entry.max = rival.value,
            None => {}
        }
        Some(parameters)
    }

    /// Whether `rival` is clearly cheaper than `holder`.
    pub(super) fn beats(&mut self, rival: &[f64], holder: &[f64]) -> bool {
        self.savings(holder, &[rival.to_vec()]).is_ok_and(|saving| saving[0] > 0.0)
    }

    /// Where the cost starts to answer a parameter that is too large to matter, such as the size of
    /// a buffer that never fills.
    fn edge_of_plateau(&mut self, best: &[f64], parameter: usize) -> Option<f64> {
        if self.slopes[parameter] != 0.0 {
            return None;
        }
        let (entry, mut values) = (&self.plan.parameters.entries[parameter], best.to_vec());
        values[parameter] = self.history.last()?.values[parameter];
        let (whole, mut first_events) = (self.plan.signature().is_whole(parameter), None);
        for _ in 0..MOST_QUARTERINGS {
            let quarter = values[parameter] / 4.0;
            let next = if whole { quarter.round() } else { quarter }.clamp(entry.min, entry.max);
            if std::mem::replace(&mut values[parameter], next) == next || !self.plan.admits(&values)
            {
                break;
            }
            let reading = self.read(&values, 2).ok()?;
            if reading.slopes[parameter] != 0.0 {
                return Some(next);
            }
            // A shorter duration makes a longer run, without end.
            if reading.events / 16 > *first_events.get_or_insert(reading.events) {
                break;
            }
        }
        None
    }

    fn rivals(&mut self, best: &[f64]) -> Vec<Rival> {
        let (signature, parameters) = (self.plan.signature(), &self.plan.parameters);
        let mut rivals = Vec::new();
        for warning in &self.warnings {
            if let Warning::Jump { parameter, at, .. } = warning
                && let Some(parameter) = signature.parameter_index(parameter)
            {
                let gap = 1e-9 * at.abs();
                rivals.push(Rival { parameter, value: at - gap, fence: Some(Fence::Max) });
                rivals.push(Rival { parameter, value: at + gap, fence: Some(Fence::Min) });
            }
        }
        let is_one_path = !signature.is_random() || signature.horizon().is_some();
        let reach = if is_one_path { NEIGHBOURS_ON_ONE_PATH } else { NEIGHBOURS };
        for (parameter, entry) in
            parameters.entries.iter().enumerate().filter(|_| best.len() <= MOST_SCANNED)
        {
            let (value, width, whole) =
                (best[parameter], entry.max - entry.min, signature.is_whole(parameter));
            let cells = if signature.is_random() { 6 } else { 32 };
            let grid = (0..=cells).map(|cell| {
                (entry.min + width * f64::from(cell) / f64::from(cells)).min(entry.max)
            });
            let centres = self.edge_of_plateau(best, parameter).into_iter().chain([value]);
            let multiples = centres.flat_map(|centre| FACTORS.map(|factor| centre * factor));
            let neighbours =
                (-reach..=reach).map(|offset| value + f64::from(offset)).filter(|_| whole);
            let mut values: Vec<f64> =
                grid.filter(|_| width.is_finite()).chain(multiples).chain(neighbours).collect();
            values.iter_mut().filter(|_| whole).for_each(|value| *value = value.round());
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            rivals.extend(values.into_iter().map(|value| Rival { parameter, value, fence: None }));
        }
        rivals.retain(|rival| {
            let entry = &parameters.entries[rival.parameter];
            let budgeted =
                parameters.budgets.iter().any(|budget| budget.names.contains(&entry.name));
            !budgeted
                && rival.value != best[rival.parameter]
                && (entry.min..=entry.max).contains(&rival.value)
        });
        rivals
    }

    /// How much cheaper than `base` each point is at the least, at 99.9 % confidence.
    fn savings(&mut self, base: &[f64], points: &[Vec<f64>]) -> Result<Vec<f64>> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let probe = |(block, point): (usize, &Vec<f64>)| Probe {
            moves: point
                .iter()
                .enumerate()
                .map(|(parameter, &to)| Move { parameter, to })
                .collect(),
            terms: vec![Term { block, weight: -1.0 }],
        };
        let plan = self.plan;
        let job = Job {
            replications: self.fresh((plan.study.replications / 4).max(10)),
            layout: Layout { blocks: points.len(), ..plan.layout(Derivatives::Cost) },
            differenced: Vec::new(),
            probes: points.iter().enumerate().map(probe).collect(),
            ..Job::new(plan, base, Derivatives::Cost)
        };
        let outcome = job.run()?;
        let (moments, quantile) =
            (&outcome.moments, student_quantile(outcome.degrees_of_freedom, 0.999));
        let rounding = 1e-9 * moments.means[job.layout.metrics].abs();
        let saving = |column: usize| {
            let error = moments.std_error(column).filter(|_| plan.signature().is_random());
            moments.means[column] - error.map_or(0.0, |error| quantile * error) - rounding
        };
        Ok((0..points.len()).map(|block| saving(job.layout.block(block).start)).collect())
    }
}
