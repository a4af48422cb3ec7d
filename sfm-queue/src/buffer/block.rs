//! A run of spans, and the level along it.

use std::hint::select_unpredictable as select;

use super::sum::sum;
use crate::track::{Course, Touch};

/// Enough to spread the cost of a pass, and few enough to stay in the first cache.
pub(super) const SPANS: usize = 256;

/// One value for each span.
pub(super) type Column = [f64; SPANS];

/// One value for each end of a span: span `i` runs from entry `i` to entry `i + 1`.
pub(super) type Fence = [f64; SPANS + 1];

/// Room for what one pass over a block leaves for the next.
pub(super) type Scratch = [Column; 3];

#[derive(Debug, Clone)]
pub(super) struct Block {
    pub len: usize,
    pub capacity: f64,
    pub time: Fence,
    pub level: Fence,
    pub inflow: Column,
    pub service: Column,
    /// Where the level would end without boundaries.
    pub reach: Column,
    /// How long it moves before a boundary holds it.
    pub moving: Column,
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
        let (inflow, service, reach, moving) = (column, column, column, column);
        Box::new(Self {
            len: 0,
            capacity: 0.0,
            time: fence,
            level: fence,
            inflow,
            service,
            reach,
            moving,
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

    #[inline(always)]
    pub(super) fn length(&self, span: usize) -> f64 {
        self.time[span + 1] - self.time[span]
    }

    #[inline(always)]
    pub(super) fn net(&self, span: usize) -> f64 {
        self.inflow[span] - self.service[span]
    }

    /// Runs the level through the spans, and says whether it stood still in any.
    #[inline(always)]
    pub(super) fn flow(&mut self, totals: &mut Totals, scratch: &mut Scratch) -> bool {
        let (capacity, mut level) = (self.capacity, self.level[0]);
        for span in self.spans() {
            let capped = least(level + self.net(span) * self.length(span), capacity);
            level = select(capped > 0.0, capped, 0.0);
            self.level[span + 1] = level;
        }

        // With the levels known, no span depends on another.
        let ([workload, loss, served], mut stood_still) = (scratch, false);
        for span in self.spans() {
            let (length, net) = (self.length(span), self.net(span));
            let (start, end) = (self.level[span], self.level[span + 1]);
            let reach = start + net * length;
            let moving = select(end == reach, length, (end - start) / net);
            let passing = least(self.inflow[span], self.service[span]);
            workload[span] = end * length - 0.5 * (end - start) * moving;
            loss[span] = reach - least(reach, capacity);
            served[span] = passing * length + (self.service[span] - passing) * moving;
            stood_still |= net * length == 0.0;
            (self.reach[span], self.moving[span]) = (reach, moving);
        }
        totals.workload += sum(&workload[self.spans()]);
        totals.loss += sum(&loss[self.spans()]);
        totals.served += sum(&served[self.spans()]);
        stood_still
    }

    #[inline(always)]
    pub(super) fn course(&self, span: usize) -> Course {
        let (moving, reach) = (self.moving[span], self.reach[span]);
        Course {
            moving,
            held: self.length(span) - moving,
            full: reach > self.capacity,
            empty: reach < 0.0,
        }
    }

    /// Finds where the level ends on a boundary, up to the rounding of times and levels, without
    /// being held there. `last` is where it stood before the block.
    pub(super) fn find_touches(&self, mut last: Touch, touches: &mut Vec<Touch>) -> Touch {
        touches.clear();
        for span in self.spans() {
            let (net, reach, end) = (self.net(span), self.reach[span], self.level[span + 1]);
            let still = net * self.length(span) == 0.0;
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
