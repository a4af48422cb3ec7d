//! Phases with fixed levels and exponential durations, as a flat table. Every Markov process and
//! most cycles are of this kind, and a path spends much of its time stepping through them.

use multiversion::multiversion;

use super::choice::Choice;
use super::signal::{Head, Run, SlopeColumns};
use super::{Input, SignalSlope};
use crate::input::Family;
use crate::ziggurat::{ZIGGURAT, Ziggurat};

#[derive(Debug, Clone)]
pub(super) struct Chain {
    links: Vec<Link>,
    /// For each tracked parameter and then each phase, the slopes after a draw of 1.
    slopes: Vec<SignalSlope>,
    /// Room for the draws of a [`run`](Self::run), over which each parameter then passes.
    draws: Vec<Draw>,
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
        Some(Self { links, slopes: slopes.collect(), draws: Vec::new() })
    }

    #[inline(always)]
    pub(super) fn step(&self, head: &mut Head, tracked: &mut [SignalSlope]) {
        let phase = self.links[head.phase].next.draw(&mut head.stream);
        let stretch = head.stream.exponential();
        head.enter(&self.links[phase], Draw { phase, stretch });
        for (index, slope) in tracked.iter_mut().enumerate() {
            slope.follow(&self.slopes[index * self.links.len() + phase], stretch);
        }
    }

    /// See [`Signal::run`](super::Signal::run).
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        head: &mut Head,
        tracked: &mut [SignalSlope],
        run: Run,
        columns: &mut impl SlopeColumns,
        visit: impl FnMut(f64, f64),
    ) -> usize {
        if tracked.is_empty() {
            return walk(&ZIGGURAT, &self.links, head, run, visit, |_, _| {});
        }
        self.draws.resize(run.most.max(self.draws.len()), Draw::default());
        let draws = &mut self.draws[..run.most];
        let count =
            walk(&ZIGGURAT, &self.links, head, run, visit, |piece, draw| draws[piece] = draw);
        for (slope, units) in tracked.iter_mut().zip(self.slopes.chunks(self.links.len())) {
            let ([ends, levels], mut now) = (columns.of(slope.parameter), *slope);
            for ((draw, level), end) in draws[..count].iter().zip(levels).zip(ends) {
                (*level, *end) = (now.level, now.end);
                now.follow(&units[draw.phase], draw.stretch);
            }
            *slope = now;
        }
        count
    }
}

impl SignalSlope {
    #[inline(always)]
    fn follow(&mut self, unit: &Self, stretch: f64) {
        (self.level, self.end) = (unit.level, self.end + unit.end * stretch);
    }
}

impl Head {
    #[inline(always)]
    fn enter(&mut self, link: &Link, draw: Draw) -> Draw {
        (self.phase, self.level) = (draw.phase, link.level);
        self.end += link.mean * draw.stretch;
        draw
    }
}

/// Stops early after a rare draw. In a function of its own, with no call in it and a copy of the
/// head, the loop stays in registers.
#[multiversion(targets("x86_64+avx2+bmi2"))]
fn walk<V: FnMut(f64, f64), N: FnMut(usize, Draw)>(
    ziggurat: &Ziggurat,
    links: &[Link],
    head: &mut Head,
    run: Run,
    mut visit: V,
    mut note: N,
) -> usize {
    let (mut now, mut link, mut count) = (head.clone(), &links[head.phase], 0);
    while count < run.most && now.end < run.until {
        visit(now.end, now.level);
        let (phase, word) = (link.next.draw(&mut now.stream), now.stream.word());
        link = &links[phase];
        let Some(stretch) = ziggurat.quick(word) else {
            *head = now;
            note(count, head.enter(link, Draw { phase, stretch: ziggurat.exponential(word) }));
            return count + 1;
        };
        note(count, now.enter(link, Draw { phase, stretch }));
        count += 1;
    }
    *head = now;
    count
}
