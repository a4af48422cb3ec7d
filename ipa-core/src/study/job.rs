//! Runs replications in parallel.
//!
//! They are split in halves, and halves of halves, and merged back along the same tree. The tree
//! depends only on their number, so the bits do not depend on the threads, nor memory on the number.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::pooling::{Group, MOST_GROUPS};
use super::{Plan, Stage};
use crate::model::{Derivatives, Layout, Tally};
use crate::statistics::Moments;
use crate::{Result, Warning};

/// Up to 1,024 leaves, which keeps many threads busy to the end.
const DEPTH: u32 = 10;

/// Some replications at one point, each with its probes.
pub(super) struct Job<'a> {
    pub plan: &'a Plan<'a>,
    pub values: &'a [f64],
    pub replications: Range<u64>,
    /// It can have more blocks than there are parameters, for probes to fill.
    pub layout: Layout,
    /// The step of each parameter whose block is filled by probes and not by the model.
    pub differenced: Vec<Option<f64>>,
    pub probes: Vec<Probe>,
    pub stage: Option<Stage>,
}

/// A rerun of each replication at other values, whose change from the first run adds to blocks.
pub(super) struct Probe {
    pub moves: Vec<Move>,
    pub terms: Vec<Term>,
}

pub(super) struct Move {
    pub parameter: usize,
    pub to: f64,
}

pub(super) struct Term {
    pub block: usize,
    pub weight: f64,
}

pub(super) struct Outcome {
    pub moments: Moments,
    pub degrees_of_freedom: u64,
    pub events: u64,
    pub warnings: Vec<Warning>,
}

/// The result of one branch of the tree.
struct Branch {
    moments: Moments,
    groups: Vec<Group>,
    events: u64,
    warnings: Vec<Warning>,
}

struct Shared {
    done: AtomicU64,
    /// Later replications stop at once, and earlier ones go on, so the error is always the first.
    first_failure: AtomicU64,
}

impl<'a> Job<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, values: &'a [f64], derivatives: Derivatives) -> Self {
        let (replications, layout) = (plan.replications.clone(), plan.layout(derivatives));
        Self {
            plan,
            values,
            replications,
            layout,
            differenced: vec![None; values.len()],
            probes: Vec::new(),
            stage: None,
        }
    }

    pub(super) fn run(&self) -> Result<Outcome> {
        let shared = Shared { done: AtomicU64::new(0), first_failure: AtomicU64::new(u64::MAX) };
        let run = || self.branch(self.replications.clone(), 0, &shared);
        let Branch { moments, groups, events, warnings } = match &self.plan.threads {
            Some(pool) => pool.install(run),
            None => run(),
        }?;
        let mut outcome =
            Outcome { degrees_of_freedom: moments.count - 1, moments, events, warnings };
        self.pool(&groups, &mut outcome)?;
        self.plan.require_finite(&outcome.moments.means, self.layout, self.plan.horizon)?;
        self.plan.require_finite(&outcome.moments.squares, self.layout, self.plan.horizon)?;
        Ok(outcome)
    }

    /// What the model is asked for.
    pub(super) fn own_derivatives(&self) -> Derivatives {
        if self.differenced.iter().all(Option::is_some) {
            Derivatives::None
        } else {
            self.layout.derivatives
        }
    }

    fn count(&self) -> u64 {
        self.replications.end - self.replications.start
    }

    fn branch(&self, range: Range<u64>, depth: u32, shared: &Shared) -> Result<Branch> {
        let middle = range.start.midpoint(range.end);
        if depth == DEPTH || middle == range.start {
            return self.leaf(range, shared);
        }
        let left = || self.branch(range.start..middle, depth + 1, shared);
        let right = || self.branch(middle..range.end, depth + 1, shared);
        let (left, right) = if self.plan.study.threads == Some(1) {
            (left(), right())
        } else {
            rayon::join(left, right)
        };
        let (mut branch, right) = (left?, right?);
        branch.moments.merge(&right.moments);
        branch.events += right.events;
        right.warnings.into_iter().for_each(|warning| warning.add_to(&mut branch.warnings));
        if depth < MOST_GROUPS.ilog2() {
            branch.groups.extend(right.groups);
        } else {
            branch.groups[0].add(right.groups[0].count, &right.groups[0].sums);
        }
        Ok(branch)
    }

    fn leaf(&self, range: Range<u64>, shared: &Shared) -> Result<Branch> {
        let batches = self.plan.study.batches;
        // A lone path has only its batches to leave out in a jackknife.
        let groups = if self.count() == 1 { batches.min(MOST_GROUPS) } else { 1 };
        let (moments, groups) = (Moments::new(self.layout.len()), vec![Group::default(); groups]);
        let mut branch = Branch { moments, groups, events: 0, warnings: Vec::new() };
        let mut tallies = [self.own_derivatives(), Derivatives::None]
            .map(|derivatives| self.plan.tally(derivatives));
        let mut samples = vec![0.0; batches * self.layout.len()];
        for replication in range
            .clone()
            .take_while(|&replication| replication < shared.first_failure.load(Relaxed))
        {
            self.replicate(replication, &mut tallies, &mut samples, &mut branch).inspect_err(
                |_| {
                    shared.first_failure.fetch_min(replication, Relaxed);
                },
            )?;
        }
        if let Some(stage) = self.stage {
            let size = range.end - range.start;
            self.plan.report(stage, shared.done.fetch_add(size, Relaxed) + size, self.count());
        }
        let [own, _] = tallies;
        Ok(Branch { warnings: own.warnings, ..branch })
    }

    /// Runs one replication and its probes, and adds a sample for each batch to `branch`.
    fn replicate(
        &self,
        replication: u64,
        tallies: &mut [Tally; 2],
        samples: &mut [f64],
        branch: &mut Branch,
    ) -> Result<()> {
        let [own, probing] = tallies;
        let (layout, batches) = (self.layout, self.plan.study.batches);
        let row = |batch: usize| batch * layout.len()..(batch + 1) * layout.len();
        samples.fill(0.0);
        branch.events += self.walk(self.values, replication, own, |batch, tally| {
            let sample = &mut samples[row(batch)];
            sample[..tally.sample.len()].copy_from_slice(&tally.sample);
            for (block, _) in self.differenced.iter().enumerate().filter(|(_, step)| step.is_some())
            {
                sample[layout.block(block)].fill(0.0);
            }
            let group = batch * branch.groups.len() / batches;
            branch.groups[group].add(1, &tally.statistics);
        })?;
        for probe in &self.probes {
            let mut values = self.values.to_vec();
            probe.moves.iter().for_each(|moved| values[moved.parameter] = moved.to);
            branch.events += self.walk(&values, replication, probing, |batch, tally| {
                let sample = &mut samples[row(batch)];
                for term in &probe.terms {
                    for (column, metric) in layout.block(term.block).zip(layout.sloped()) {
                        sample[column] += term.weight * (tally.sample[metric] - sample[metric]);
                    }
                }
            })?;
        }
        for sample in samples.chunks(layout.len()) {
            self.plan.require_finite(sample, layout, self.plan.horizon)?;
            branch.moments.push(sample);
        }
        Ok(())
    }

    /// Runs one path through its warm-up and its batches, and gives its number of events.
    fn walk(
        &self,
        values: &[f64],
        replication: u64,
        tally: &mut Tally,
        mut take: impl FnMut(usize, &Tally),
    ) -> Result<u64> {
        let (study, horizon) = (&self.plan.study, self.plan.horizon);
        let mut path =
            study.model.start(&self.plan.start(values, replication, tally.layout.derivatives))?;
        tally.begin_path();
        if study.warm_up > 0.0 {
            tally.begin_advance();
            path.advance(study.warm_up, values, tally)?;
        }
        let length = (horizon - study.warm_up) / study.batches as f64;
        for batch in 0..study.batches {
            tally.begin_advance();
            path.advance(horizon - (study.batches - 1 - batch) as f64 * length, values, tally)?;
            tally.end_advance();
            take(batch, tally);
        }
        Ok(tally.events)
    }
}
