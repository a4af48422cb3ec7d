//! One parameter's derivatives along a path.

use super::Boundary;
use super::block::{Block, Column, Fence, SPANS};
use crate::Slopes;
use crate::track::{Course, Drive, Shift, Side, Touch, Track};

#[derive(Debug, Clone)]
pub(super) struct Lane {
    pub parameter: usize,
    /// The capacity's derivative.
    pub capacity: f64,
    /// Absent if the parameter is in neither rate.
    pub rates: Option<Box<RateSlopes>>,
    /// The derivative of the level at each moving end of a span.
    pub level: Box<Fence>,
    right: Track,
    /// The derivatives from the left, once a tie may have parted them from those from the right.
    left: Option<Parted>,
    /// The derivative of the fluid that was there at the start of the advance or has arrived since.
    supplied: f64,
}

#[derive(Debug, Clone)]
pub(super) struct RateSlopes {
    pub inflow: Column,
    pub service: Column,
    /// The derivatives of the switching times.
    pub time: Fence,
}

#[derive(Debug, Clone, Copy)]
struct Parted {
    track: Track,
    since: f64,
}

// `SHIFTS` says whether any switching time may move.
impl RateSlopes {
    #[inline(always)]
    fn drive<const SHIFTS: bool>(&self, block: &Block, span: usize) -> Drive {
        let net = block.net(span);
        let shift = Shift { head: -net * self.time[span], tail: net * self.time[span + 1] };
        Drive { rate: Some(self.inflow[span] - self.service[span]), shift: SHIFTS.then_some(shift) }
    }

    #[inline(always)]
    fn arrivals<const SHIFTS: bool>(&self, block: &Block, span: usize) -> f64 {
        let steady = self.inflow[span] * block.length[span];
        let stretched = block.inflow[span] * (self.time[span + 1] - self.time[span]);
        if SHIFTS { steady + stretched } else { steady }
    }

    #[inline(always)]
    fn shifts(&self, block: &Block) -> bool {
        self.time[..=block.len].iter().fold(0, |bits, slope| bits | slope.to_bits()) != 0
    }
}

impl Lane {
    pub(super) fn new(parameter: usize, capacity: f64, in_rates: bool) -> Self {
        let (column, fence) = ([0.0; SPANS], [0.0; SPANS + 1]);
        let rates =
            in_rates.then(|| Box::new(RateSlopes { inflow: column, service: column, time: fence }));
        let (level, right) = (Box::new(fence), Track::default());
        Self { parameter, capacity, rates, level, right, left: None, supplied: 0.0 }
    }

    /// Makes ready for the block that follows one of `spans` spans.
    pub(super) fn restart(&mut self, spans: usize) {
        if let Some(rates) = &mut self.rates {
            rates.time[0] = rates.time[spans];
        }
    }

    /// Follows the loss of what a lowered capacity no longer holds.
    pub(super) fn spill(&mut self) {
        let course = Course::at(Some(Boundary::Full), 0.0);
        self.right.follow(course, self.capacity, Drive::default());
        self.left = None;
    }

    /// `touches` is empty if the block has no ties.
    #[inline(always)]
    pub(super) fn follow(&mut self, block: &Block, touches: &[Touch]) {
        self.level[0] = self.right.level;
        if self.left.is_some() || !touches.is_empty() {
            return self.follow_both_sides(block, touches);
        }
        let (track, capacity, level) = (&mut self.right, self.capacity, &mut *self.level);
        match &self.rates {
            None => sweep(block, capacity, |_| Drive::default(), track, level),
            Some(rates) if rates.shifts(block) => {
                sweep(block, capacity, |span| rates.drive::<true>(block, span), track, level);
                self.supplied += block.sum(|span| rates.arrivals::<true>(block, span));
            }
            Some(rates) => {
                sweep(block, capacity, |span| rates.drive::<false>(block, span), track, level);
                self.supplied += block.sum(|span| rates.arrivals::<false>(block, span));
            }
        }
    }

    fn follow_both_sides(&mut self, block: &Block, touches: &[Touch]) {
        // Seen from the left, switches that coincide come in the other order.
        let mut mirrored = self.rates.as_deref().cloned();
        if let Some(rates) = &mut mirrored {
            block.crossings.iter().for_each(|span| rates.time.swap(span + 1, span + 3));
        }
        for span in block.spans() {
            let touch = touches.get(span).copied().unwrap_or_default();
            let mut course = block.course(span);
            if course.excess > 0.0 && touch.full || course.excess < 0.0 && touch.empty {
                course.excess = 0.0;
            }
            let drive = |rates: Option<&RateSlopes>| {
                rates.map(|rates| rates.drive::<true>(block, span)).unwrap_or_default()
            };
            self.supplied +=
                self.rates.as_ref().map_or(0.0, |rates| rates.arrivals::<true>(block, span));

            let mut left =
                self.left.unwrap_or(Parted { track: self.right, since: block.time[span + 1] });
            left.track.follow_touching(
                course,
                self.capacity,
                drive(mirrored.as_ref()),
                touch,
                Side::Left,
            );
            self.right.follow_touching(
                course,
                self.capacity,
                drive(self.rates.as_deref()),
                touch,
                Side::Right,
            );
            self.level[span + 1] = self.right.level;
            self.left = differ(left.track, self.right).then_some(left);
        }
    }

    /// Ends an advance of this length. Gives the slopes, and the time of a tie if they are one-sided.
    pub(super) fn take(&mut self, length: f64) -> (Slopes, Option<f64>) {
        let slopes = Slopes::of(self.right, self.supplied, length);
        let tie = self.left.map(|left| left.since);
        let carry = |track: Track| Track { level: track.level, ..Track::default() };
        self.right = carry(self.right);
        self.left = self.left.map(|left| Parted { track: carry(left.track), ..left });
        self.left = self.left.filter(|left| differ(left.track, self.right));
        self.supplied = self.right.level;
        (slopes, tie)
    }
}

/// [`Track::follow`] for a whole block. Only the first pass goes from span to span.
#[inline(always)]
fn sweep(
    block: &Block,
    capacity: f64,
    drive: impl Fn(usize) -> Drive,
    track: &mut Track,
    level: &mut Fence,
) {
    let mut now = track.level;
    for span in block.spans() {
        now = block.course(span).carry(now, capacity, drive(span));
        level[span + 1] = now;
    }
    track.level = now;
    track.workload += block.sum(
        #[inline(always)]
        |span| block.course(span).workload(level[span], capacity, drive(span)),
    );
    track.loss += block.sum(
        #[inline(always)]
        |span| block.course(span).loss(level[span], capacity, drive(span)),
    );
}

fn differ(left: Track, right: Track) -> bool {
    let apart = |a: f64, b: f64, size: f64| (a - b).abs() > 1e-10 * size;
    let fluid = [left.level, right.level, left.loss, right.loss]
        .into_iter()
        .map(f64::abs)
        .fold(0.0, f64::max);
    apart(left.level, right.level, fluid)
        || apart(left.loss, right.loss, fluid)
        || apart(left.workload, right.workload, left.workload.abs() + right.workload.abs())
}
