//! Phases with fixed levels and exponential durations, as a flat table. Every Markov process and
//! most cycles are of this kind, and a path spends much of its time stepping through them.

use super::choice::Choice;
use super::signal::{Head, SlopeRun};
use super::{Input, SignalSlope};
use crate::Stream;
use crate::input::Family;

/// Pieces are drawn in runs of up to this many, in loops that each do one thing.
const LONGEST_RUN: usize = 128;
const SHORTEST_RUN: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Chain {
    links: Vec<Link>,
    /// For each tracked parameter and then each phase, the slopes after a draw of 1.
    slopes: Vec<SignalSlope>,
    /// Roughly how many pieces there are in a unit of time.
    pace: f64,
}

#[derive(Debug, Clone)]
struct Link {
    level: f64,
    mean: f64,
    next: Choice,
}

/// The random part of a piece.
#[derive(Debug, Clone, Copy, Default)]
struct Draw {
    phase: usize,
    /// The duration over its mean.
    stretch: f64,
}

impl Chain {
    pub(super) fn new(input: &Input, values: &[f64], tracked: &[SignalSlope]) -> Option<Self> {
        let phases = input.phases()?;
        let mut links = Vec::with_capacity(phases.len());
        for (index, phase) in phases.iter().enumerate() {
            let level = phase.level.fixed()?.value(values);
            let mean = matches!(phase.duration.family, Family::Exponential)
                .then(|| phase.duration.arguments[0])?;
            let next = match input.markov() {
                Some(markov) => markov.successor(index).clone(),
                None => Choice::Only((index + 1) % phases.len()),
            };
            links.push(Link { level, mean: mean.value(values), next });
        }
        let slopes = tracked.iter().flat_map(|&SignalSlope { parameter, .. }| {
            phases.iter().map(move |phase| SignalSlope {
                parameter,
                level: phase.level.arguments[0].slope(parameter),
                end: phase.duration.arguments[0].slope(parameter),
            })
        });
        let pace = links.len() as f64 / links.iter().map(|link| link.mean).sum::<f64>();
        Some(Self { links, slopes: slopes.collect(), pace })
    }

    #[inline(always)]
    pub(super) fn step(&self, head: &mut Head, tracked: &mut [SignalSlope]) {
        let Draw { phase, stretch } = self.draw(head.phase, &mut head.stream);
        let link = &self.links[phase];
        (head.phase, head.level, head.end) = (phase, link.level, head.end + link.mean * stretch);
        for (index, slope) in tracked.iter_mut().enumerate() {
            let unit = &self.slopes[index * self.links.len() + phase];
            (slope.level, slope.end) = (unit.level, slope.end + unit.end * stretch);
        }
    }

    /// Does the bulk of [`Signal::fill`](super::Signal::fill), and leaves the last few pieces.
    pub(super) fn fill(
        &self,
        head: &mut Head,
        tracked: &mut [SignalSlope],
        until: f64,
        [ends, levels]: [&mut [f64]; 2],
        slopes: &mut impl FnMut(SlopeRun<'_>),
    ) -> usize {
        let (mut first, mut scratch) = (0, None);
        loop {
            let likely = (0.8 * self.pace * (until - head.end)) as usize;
            let wanted = likely.min(LONGEST_RUN).min(ends.len().min(levels.len()) - first);
            if wanted < SHORTEST_RUN {
                return first;
            }
            let (draws, slope_levels, slope_ends) = scratch.get_or_insert_with(|| {
                ([Draw::default(); LONGEST_RUN], [0.0; LONGEST_RUN], [0.0; LONGEST_RUN])
            });
            let before = head.clone();
            self.draw_run(head.phase, &mut head.stream, &mut draws[..wanted]);
            let count = self.lay_out(
                head,
                &draws[..wanted],
                until,
                &mut ends[first..],
                &mut levels[first..],
            );
            if count < wanted {
                // The stream must stand where single steps would have left it.
                head.stream = before.stream;
                self.draw_run(before.phase, &mut head.stream, &mut draws[..count]);
            }
            for (slope, units) in tracked.iter_mut().zip(self.slopes.chunks(self.links.len())) {
                let (levels, ends) = (&mut slope_levels[..count], &mut slope_ends[..count]);
                let mut now = *slope;
                for ((draw, level), end) in draws.iter().zip(&mut *levels).zip(&mut *ends) {
                    (*level, *end) = (now.level, now.end);
                    (now.level, now.end) =
                        (units[draw.phase].level, now.end + units[draw.phase].end * draw.stretch);
                }
                *slope = now;
                slopes(SlopeRun { parameter: slope.parameter, first, levels, ends });
            }
            first += count;
        }
    }

    #[inline(always)]
    fn draw(&self, after: usize, stream: &mut Stream) -> Draw {
        Draw { phase: self.links[after].next.draw(stream), stretch: stream.exponential() }
    }

    #[inline(never)]
    fn draw_run(&self, mut phase: usize, stream: &mut Stream, draws: &mut [Draw]) {
        // A local copy stays in registers.
        let mut local = stream.clone();
        for draw in draws {
            *draw = self.draw(phase, &mut local);
            phase = draw.phase;
        }
        *stream = local;
    }

    #[inline(never)]
    fn lay_out(
        &self,
        head: &mut Head,
        draws: &[Draw],
        until: f64,
        ends: &mut [f64],
        levels: &mut [f64],
    ) -> usize {
        let (mut level, mut end, mut count) = (head.level, head.end, 0);
        for ((draw, end_out), level_out) in draws.iter().zip(ends).zip(levels) {
            if end >= until {
                break;
            }
            (*end_out, *level_out) = (end, level);
            let link = &self.links[draw.phase];
            (level, end, count) = (link.level, end + link.mean * draw.stretch, count + 1);
        }
        (head.level, head.end) = (level, end);
        head.phase = draws[..count].last().map_or(head.phase, |draw| draw.phase);
        count
    }
}
