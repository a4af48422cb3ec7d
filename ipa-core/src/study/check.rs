//! Holds a gradient against differences at a step wide enough to feel jumps.

use serde::Serialize;

use super::differences::{Share, Stencil};
use super::job::{Job, Term};
use super::{Plan, Stage};
use crate::statistics::{Moments, student_quantile};
use crate::{COST, Error, Estimate, Fault, Result, Summary};

const FOR_CHECKS: Share = Share { rough: 0.05, smooth: 1e-4 };
/// A disagreement is tried again at these shares of the step, in case that was too wide.
const APPEALS: [f64; 2] = [1.0 / 20.0, 1.0 / 400.0];
/// The chance that any of a check's comparisons calls a true gradient wrong.
const FALSE_ALARMS: f64 = 0.005;
/// A comparison says nothing if it would miss an error of this share of the slope.
const COARSEST: f64 = 0.35;

/// The result of [`Study::check`](crate::Study::check).
#[derive(Debug, Clone, PartialEq)]
pub struct Check {
    summary: Summary,
    comparisons: Vec<Comparison>,
    verdict: Verdict,
}

/// One slope beside its difference.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The metric.
    pub metric: String,
    /// The parameter.
    pub parameter: String,
    /// The estimator's slope.
    pub gradient: Estimate,
    /// Differences at `step` and at twice it, extrapolated to a step of zero.
    pub difference: Estimate,
    /// The shorter step.
    pub step: f64,
    /// The widest gap between the two that noise and curvature explain, if noise can be measured.
    pub margin: Option<f64>,
    /// What the gap says.
    pub verdict: Verdict,
}

/// What a check found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The gradient and the differences agree within a margin that is small beside them.
    Agrees,
    /// They differ by more than noise and curvature explain.
    Disagrees,
    /// The margin is too wide to tell.
    TooNoisy,
}

impl Check {
    /// It disagrees if any comparison does, and is too noisy if for some parameter nothing but a
    /// slope of zero could be confirmed.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Each metric's slope in each parameter.
    pub fn comparisons(&self) -> &[Comparison] {
        &self.comparisons
    }

    /// The estimate that was checked.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

/// The three blocks that probes fill for each parameter.
#[derive(Clone, Copy)]
enum Part {
    /// Richardson's extrapolation of the two steps.
    Difference = 1,
    /// The gap between the two steps, which bounds what the extrapolation left.
    Curvature,
    /// Half the gap between the slopes to the left and to the right.
    Kink,
}

const PARTS: [Part; 3] = [Part::Difference, Part::Curvature, Part::Kink];

impl Plan<'_> {
    pub(super) fn check(&self) -> Result<Check> {
        let (summary, mut comparisons) = self.compare_at(FOR_CHECKS)?;
        let disagrees = |comparison: &Comparison| comparison.verdict == Verdict::Disagrees;
        for part in APPEALS {
            if comparisons.iter().any(disagrees) {
                let share =
                    Share { rough: part * FOR_CHECKS.rough, smooth: part * FOR_CHECKS.smooth };
                for (wide, narrow) in comparisons.iter_mut().zip(self.compare_at(share)?.1) {
                    if disagrees(wide) && narrow.overturns(wide) {
                        *wide = narrow;
                    }
                }
            }
        }
        let mut verdict = Verdict::Agrees;
        for comparisons in comparisons.chunk_by_mut(|a, b| a.parameter == b.parameter) {
            accept_unmoved(comparisons);
            verdict = combine(verdict, comparisons);
        }
        Ok(Check { summary, comparisons, verdict })
    }

    /// The estimate, and its comparisons at this step, parameter by parameter.
    fn compare_at(&self, share: Share) -> Result<(Summary, Vec<Comparison>)> {
        let values = self.parameters.values();
        let mut job = Job {
            stage: Some(Stage::Replications),
            ..self.gradient_job(&values, self.derivatives())?
        };
        if job.layout.sloped().is_empty() {
            return Err(Error::input(
                if values.is_empty() { "parameters" } else { "cost" },
                Fault::Missing,
            ));
        }
        let own = job.layout;
        job.layout.blocks *= 1 + PARTS.len();
        let jumps = self.jumps(&values);
        let steps = (0..values.len())
            .map(|parameter| {
                let stencil = self.stencil(&values, parameter, share, 2.0, &jumps)?;
                Ok(job.add_parts(parameter, stencil))
            })
            .collect::<Result<Vec<f64>>>()?;
        let mut outcome = job.run()?;

        let metrics = own.sloped().filter(|&metric| metric < own.metrics || self.has_cost());
        let level =
            1.0 - FALSE_ALARMS / 2.0 / (metrics.clone().count() * values.len()).max(1) as f64;
        let judge = Judge {
            job: &job,
            moments: &outcome.moments,
            interval: student_quantile(outcome.degrees_of_freedom, 0.975),
            alarm: student_quantile(outcome.degrees_of_freedom, level),
        };
        let mut comparisons = Vec::new();
        for (parameter, &step) in steps.iter().enumerate() {
            comparisons
                .extend(metrics.clone().map(|metric| judge.compare(metric, parameter, step)));
        }
        outcome.moments.means.truncate(own.len());
        outcome.moments.squares.truncate(own.len());
        Ok((Summary::new(self.record(&job, outcome)), comparisons))
    }
}

impl Job<'_> {
    fn part_block(&self, parameter: usize, part: Part) -> usize {
        part as usize * self.values.len() + parameter
    }

    /// Adds the probes for one parameter, and gives their step.
    fn add_parts(&mut self, parameter: usize, stencil: Stencil) -> f64 {
        // Each probe's offset in steps, and its weight in each part.
        let (step, probes): (f64, &[(f64, [f64; 3])]) = match stencil {
            Stencil::Next => (1.0, &[(1.0, [1.0, 0.0, 0.0])]),
            Stencil::OneSided(step) => (step, &[(1.0, [2.0, 1.0, 0.0]), (2.0, [-0.5, -0.5, 0.0])]),
            Stencil::Central(step) => (
                step,
                &[
                    (1.0, [2.0 / 3.0, 0.5, 1.0]),
                    (-1.0, [-2.0 / 3.0, -0.5, 1.0]),
                    (2.0, [-1.0 / 12.0, -0.25, -0.25]),
                    (-2.0, [1.0 / 12.0, 0.25, -0.25]),
                ],
            ),
        };
        for (offset, weights) in probes {
            let term = |(part, weight): (Part, &f64)| Term {
                block: self.part_block(parameter, part),
                weight: weight / step,
            };
            self.add_probe(
                parameter,
                offset * step,
                PARTS.into_iter().zip(weights).map(term).collect(),
            );
        }
        step.abs()
    }
}

struct Judge<'a> {
    job: &'a Job<'a>,
    moments: &'a Moments,
    /// Standard errors in a 95 % interval, and in a gap that raises the alarm.
    interval: f64,
    alarm: f64,
}

impl Judge<'_> {
    /// Few paths may show no jump at all, and so no error either. This is what three more jumps, as
    /// large as the metric's spread, would add to its mean.
    fn unseen_jumps(&self, metric: usize) -> f64 {
        3.0 * self.moments.std_error(metric).unwrap_or(0.0) / (self.moments.count as f64).sqrt()
    }

    /// Whether a wide step was taken on what is really one path. No mean smooths that, and nothing
    /// measures its roughness, so a gap proves nothing.
    fn is_one_rough_path(&self, metric: usize, parameter: usize, difference: Estimate) -> bool {
        let signature = self.job.plan.signature();
        let is_logged = signature.horizon().is_some() && self.job.differenced[parameter].is_some();
        let is_same_on_all_paths =
            self.moments.std_error(metric) == Some(0.0) && difference.std_error() == Some(0.0);
        is_logged || signature.is_random() && is_same_on_all_paths
    }

    fn compare(&self, metric: usize, parameter: usize, step: f64) -> Comparison {
        let (layout, signature) = (self.job.layout, self.job.plan.signature());
        let read = |block: usize| {
            let column = layout.block(block).start + metric - layout.sloped().start;
            Estimate::new(self.moments.means[column], self.moments.std_error(column), self.interval)
        };
        let gradient = read(parameter);
        let [difference, curvature, kink] =
            PARTS.map(|part| read(self.job.part_block(parameter, part)));

        // The errors are not paired: a paired one rests on the few paths that jump, and is often far
        // too small.
        let errors = gradient.std_error().zip(difference.std_error());
        let gap = (gradient.mean() - difference.mean()).abs();
        let size = gradient.mean().abs().max(difference.mean().abs());
        // An exact finite perturbation is the difference itself, however noisy both are.
        let is_identical = signature.is_whole(parameter) && gap < 1e-9 * size;
        let noise = if signature.is_random() && !is_identical {
            errors.map(|(a, b)| self.alarm * a.hypot(b) + self.unseen_jumps(metric) / step)
        } else {
            Some(0.0)
        };
        let rounding = 1e-9 * self.moments.means[metric].abs() / step;
        let margin = noise.map(|noise| {
            noise + curvature.mean().abs() + kink.mean().abs() + 1e-4 * size + rounding
        });
        let is_rough = self.is_one_rough_path(metric, parameter, difference);
        let verdict = match margin {
            Some(margin) if gap > margin && is_rough => Verdict::TooNoisy,
            Some(margin) if gap > margin => Verdict::Disagrees,
            Some(margin) if margin <= COARSEST * size + 2.0 * rounding => Verdict::Agrees,
            _ => Verdict::TooNoisy,
        };
        let metric = signature.metrics().get(metric).map_or(COST, String::as_str).into();
        Comparison {
            metric,
            parameter: signature.parameters()[parameter].clone(),
            gradient,
            difference,
            step,
            margin,
            verdict,
        }
    }
}

impl Comparison {
    /// Whether this shows that a wider step averaged over ripples in the metric. Jumps that the
    /// estimator misses would give both steps the same mean.
    fn overturns(&self, wide: &Self) -> bool {
        let apart = (self.difference.mean() - wide.difference.mean()).abs();
        self.margin.is_some_and(|margin| margin < apart)
    }

    /// Whether it agrees on a slope that is clearly not zero.
    fn confirms(&self) -> bool {
        self.verdict == Verdict::Agrees && self.margin < Some(self.gradient.mean().abs())
    }
}

/// A metric that no step moved on any path does not depend on the parameter, provided that the
/// paths were enough to confirm another's slope.
fn accept_unmoved(comparisons: &mut [Comparison]) {
    if comparisons.iter().any(Comparison::confirms) {
        let is_nil = |slope: Estimate| slope.mean() == 0.0 && slope.std_error() == Some(0.0);
        for comparison in comparisons {
            if is_nil(comparison.gradient) && is_nil(comparison.difference) {
                comparison.verdict = Verdict::Agrees;
            }
        }
    }
}

/// The verdict so far, after the comparisons of one more parameter.
fn combine(so_far: Verdict, comparisons: &[Comparison]) -> Verdict {
    let any = |verdict| comparisons.iter().any(|comparison| comparison.verdict == verdict);
    if so_far == Verdict::Disagrees || any(Verdict::Disagrees) {
        Verdict::Disagrees
    } else if any(Verdict::TooNoisy) && !comparisons.iter().any(Comparison::confirms) {
        Verdict::TooNoisy
    } else {
        so_far
    }
}
