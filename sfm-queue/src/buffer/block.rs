//! A run of spans, and the level along it.

use std::hint::select_unpredictable as select;

use crate::Rates;
use crate::track::{Course, Touch};

/// Enough to spread the cost of a pass, and few enough to stay in the first cache.
pub(super) const SPANS: usize = 256;

/// One value for each span.
pub(super) type Column = [f64; SPANS];

/// One value for each end of a span: span `i` runs from entry `i` to entry `i + 1`.
pub(super) type Fence = [f64; SPANS + 1];

/// The columns come first, so that each starts on a cache line.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Block {
    pub inflow: Column,
    pub service: Column,
    pub length: Column,
    /// By how much the level changes.
    change: Column,
    /// How far past a boundary it would end without it: above the capacity, or below zero.
    pub excess: Column,
    /// How long it moves before a boundary holds it.
    pub moving: Column,
    pub level: Fence,
    pub time: Fence,
    pub len: usize,
    pub capacity: f64,
    /// The spans that end where both rates switch, and are followed by one for each order.
    pub crossings: Vec<usize>,
}

/// Integrals over an advance.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub workload: f64,
    pub loss: f64,
    pub served: f64,
}

impl Block {
    pub(super) fn new() -> Box<Self> {
        let (fence, column) = ([0.0; SPANS + 1], [0.0; SPANS]);
        Box::new(Self {
            inflow: column,
            service: column,
            length: column,
            change: column,
            excess: column,
            moving: column,
            level: fence,
            time: fence,
            len: 0,
            capacity: 0.0,
            crossings: Vec::new(),
        })
    }

    /// Empties the block, to go on from where it ended.
    pub(super) fn restart(&mut self) {
        self.crossings.clear();
        (self.time[0], self.level[0], self.len) = (self.time[self.len], self.level[self.len], 0);
    }

    /// The spans' indices, in a form from which the compiler sees that they are in bounds.
    #[inline(always)]
    pub(super) fn spans(&self) -> std::ops::Range<usize> {
        0..self.len.min(SPANS)
    }

    /// Gives a function that writes a span after the last, from its end and its rates. It holds what
    /// one span hands to the next, so that this stays in registers. The caller then updates `len`.
    #[inline(always)]
    pub(super) fn writer(&mut self) -> impl FnMut(f64, Rates) {
        let (capacity, mut span) = (self.capacity, self.len);
        let (mut time, mut start) = (self.time[span], self.level[span]);
        move |end, Rates { inflow, service }| {
            let length = end - time;
            let reach = start + (inflow - service) * length;
            let capped = least(reach, capacity);
            let level = select(capped > 0.0, capped, 0.0);
            (self.inflow[span], self.service[span], self.length[span]) = (inflow, service, length);
            (self.change[span], self.excess[span]) = (level - start, reach - level);
            (self.time[span + 1], self.level[span + 1]) = (end, level);
            (span, time, start) = (span + 1, end, level);
        }
    }

    #[inline(always)]
    pub(super) fn net(&self, span: usize) -> f64 {
        self.inflow[span] - self.service[span]
    }

    /// Adds the spans' integrals to `totals`, and says whether the level stood still in any. With
    /// the levels known no span depends on another, so vector units take several at once.
    #[inline(always)]
    pub(super) fn integrate(&mut self, totals: &mut Totals) -> bool {
        let mut still_spans = 0_u64;
        for span in self.spans() {
            let (length, net) = (self.length[span], self.net(span));
            self.moving[span] = select(self.excess[span] == 0.0, length, self.change[span] / net);
            still_spans += u64::from(net * length == 0.0);
        }
        totals.workload += self.sum(|span| {
            let (length, change) = (self.length[span], self.change[span]);
            (self.level[span] + change) * length - 0.5 * change * self.moving[span]
        });
        totals.loss += self.sum(|span| select(self.excess[span] > 0.0, self.excess[span], 0.0));
        totals.served += self.sum(|span| {
            let length = self.length[span];
            least(self.service[span] * length, self.level[span] + self.inflow[span] * length)
        });
        still_spans > 0
    }

    /// Adds a term for each span, in eight strands, which vector units take at once. The order is
    /// fixed, so the bits do not depend on which units the machine has.
    #[inline(always)]
    pub(super) fn sum(&self, term: impl Fn(usize) -> f64) -> f64 {
        let (spans, mut strands) = (self.spans().end, [0.0; 8]);
        for row in 0..spans / 8 {
            for (index, strand) in strands.iter_mut().enumerate() {
                *strand += term(8 * row + index);
            }
        }
        let mut sum = strands.iter().sum();
        for span in spans / 8 * 8..spans {
            sum += term(span);
        }
        sum
    }

    #[inline(always)]
    pub(super) fn course(&self, span: usize) -> Course {
        Course { length: self.length[span], moving: self.moving[span], excess: self.excess[span] }
    }

    /// Finds where the level ends on a boundary, up to the rounding of times and levels, without
    /// being held there. `last` is where it stood before the block.
    pub(super) fn find_touches(&self, mut last: Touch, touches: &mut Vec<Touch>) -> Touch {
        touches.clear();
        for span in self.spans() {
            let (net, end) = (self.net(span), self.level[span + 1]);
            let reach = self.level[span] + net * self.length[span];
            let still = net * self.length[span] == 0.0;
            let rounded_flow = if still { 0.0 } else { net.abs() * self.time[span + 1] };
            let slack = 32.0 * f64::EPSILON * (self.level[span] + rounded_flow);
            let full = (reach - self.capacity).abs() <= slack || still && last.full;
            let empty = reach.abs() <= slack || still && last.empty;
            touches.push(Touch { full, empty, throughout: still });
            last = Touch {
                full: full || end == self.capacity,
                empty: empty || end == 0.0,
                throughout: false,
            };
        }
        last
    }
}

/// One instruction, where `f64::min` takes several to deal with NaN.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    select(a < b, a, b)
}
