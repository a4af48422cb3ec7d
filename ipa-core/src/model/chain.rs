//! Phases with fixed levels and exponential durations, as a flat table. Every Markov process and
//! most cycles are of this kind, and a path spends much of its time stepping through them.

use super::markov::Choice;
use super::{Input, SignalSlope};
use crate::Stream;
use crate::input::Family;

#[derive(Debug, Clone)]
pub(super) struct Chain {
    links: Vec<Link>,
    /// For each phase and then each tracked parameter, the slopes after a draw of 1.
    slopes: Vec<SignalSlope>,
}

#[derive(Debug, Clone)]
pub(super) struct Link {
    pub level: f64,
    pub mean: f64,
    next: Choice,
}

/// The part of a signal that changes at each step, held apart so that it can stay in registers.
pub(super) struct Cursor {
    pub level: f64,
    pub end: f64,
    pub phase: usize,
    pub stream: Stream,
}

impl Chain {
    pub(super) fn new(input: &Input, values: &[f64], tracked: &[SignalSlope]) -> Option<Self> {
        let phases = input.phases()?;
        let mut chain = Self { links: Vec::with_capacity(phases.len()), slopes: Vec::new() };
        for (index, phase) in phases.iter().enumerate() {
            let level = phase.level.fixed()?;
            let mean = matches!(phase.duration.family, Family::Exponential)
                .then(|| phase.duration.arguments[0])?;
            let next = match input.markov() {
                Some(markov) => markov.successor(index).clone(),
                None => Choice::Only((index + 1) % phases.len()),
            };
            chain.links.push(Link { level: level.value(values), mean: mean.value(values), next });
            chain.slopes.extend(tracked.iter().map(|&SignalSlope { parameter, .. }| SignalSlope {
                parameter,
                level: level.slope(parameter),
                end: mean.slope(parameter),
            }));
        }
        Some(chain)
    }

    #[inline(always)]
    pub(super) fn next(&self, phase: &mut usize, stream: &mut Stream) -> &Link {
        *phase = self.links[*phase].next.draw(stream);
        &self.links[*phase]
    }

    /// Moves `tracked` on to a piece of `phase` that lasts `draw` times its mean.
    #[inline(always)]
    pub(super) fn follow(&self, phase: usize, draw: f64, tracked: &mut [SignalSlope]) {
        let first = phase * tracked.len();
        for (index, slope) in tracked.iter_mut().enumerate() {
            let unit = &self.slopes[first + index];
            (slope.level, slope.end) = (unit.level, slope.end + unit.end * draw);
        }
    }

    /// Calls `passed` with the position of each piece written, and the next one's phase and draw.
    #[inline(always)]
    pub(super) fn fill(
        &self,
        cursor: &mut Cursor,
        until: f64,
        ends: &mut [f64],
        levels: &mut [f64],
        mut passed: impl FnMut(usize, usize, f64),
    ) -> usize {
        let mut count = 0;
        for (end, level) in ends.iter_mut().zip(levels) {
            if cursor.end >= until {
                break;
            }
            (*end, *level) = (cursor.end, cursor.level);
            let link = self.next(&mut cursor.phase, &mut cursor.stream);
            let draw = cursor.stream.exponential();
            (cursor.level, cursor.end) = (link.level, cursor.end + link.mean * draw);
            passed(count, cursor.phase, draw);
            count += 1;
        }
        count
    }
}
