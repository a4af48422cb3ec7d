//! Pending timers.
//!
//! A timer is the paper's timer state with its equation solved. One that runs on time itself needs
//! only its due time and that time's derivatives. One that runs on a state needs only the reading
//! at which it is due, and becomes a guard on that state.

use std::collections::VecDeque;
use std::ops::Range;

use super::time::Time;
use super::{Scalar, State};

#[derive(Debug, Clone, Copy)]
pub(super) enum Order<E> {
    Start(E),
    StartOn(State, E),
    Cancel(E),
}

/// What one jump asks of the timers. The jump runs once for each chunk of parameters, and every
/// run fills in its own derivatives of the same orders.
#[derive(Debug)]
pub(super) struct Orders<E> {
    list: Vec<Order<E>>,
    /// A row for each order: its amount, then the derivatives.
    amounts: Vec<f64>,
    width: usize,
    placed: usize,
}

impl<E> Orders<E> {
    pub(super) fn rewind(&mut self) {
        self.placed = 0;
    }

    pub(super) fn place<S: Scalar>(&mut self, order: Order<E>, amount: S, lanes: Range<usize>) {
        if self.placed == self.list.len() {
            self.list.push(order);
            self.amounts.resize(self.list.len() * self.width, 0.0);
        }
        let row = &mut self.amounts[self.placed * self.width..];
        row[0] = amount.value();
        amount.unpack(&mut row[1..][lanes]);
        self.placed += 1;
    }
}

#[derive(Debug)]
pub(super) struct Timer<E> {
    pub(super) event: E,
    pub(super) due: Time,
    pub(super) shift: Vec<f64>,
    /// Whether its lifetime is lost in the rounding of the time.
    pub(super) is_instant: bool,
}

#[derive(Debug)]
pub(super) struct PacedTimer<E> {
    pub(super) event: E,
    pub(super) clock: State,
    pub(super) due: f64,
    pub(super) slopes: Vec<f64>,
}

/// A timer that was started with a negative or undefined lifetime.
#[derive(Debug)]
pub(super) struct BadLifetime<E> {
    pub(super) event: E,
    pub(super) lifetime: f64,
}

#[derive(Debug)]
pub(super) struct Timers<E> {
    /// Soonest first; ties in the order that they were started.
    pub(super) timed: VecDeque<Timer<E>>,
    pub(super) paced: Vec<PacedTimer<E>>,
    pub(super) orders: Orders<E>,
    /// The derivatives' buffers of timers that have fired, for the next to use.
    spare: Vec<Vec<f64>>,
}

impl<E: Copy + PartialEq> Timers<E> {
    pub(super) fn new(width: usize) -> Self {
        let orders = Orders { list: Vec::new(), amounts: Vec::new(), width, placed: 0 };
        Self { timed: VecDeque::new(), paced: Vec::new(), orders, spare: Vec::new() }
    }

    pub(super) fn next_due(&self) -> Time {
        self.timed.front().map_or(Time::new(f64::INFINITY), |timer| timer.due)
    }

    /// Carries out the orders of a jump at `now`, a time whose derivatives are `shift`.
    pub(super) fn obey(&mut self, now: Time, shift: &[f64]) -> Result<(), BadLifetime<E>> {
        let Orders { list, amounts, width, .. } = &mut self.orders;
        if list.is_empty() {
            return Ok(());
        }
        for (order, row) in list.drain(..).zip(amounts.chunks_exact(*width)) {
            let (amount, slopes) = (row[0], &row[1..]);
            let mut buffer = || {
                let mut buffer = self.spare.pop().unwrap_or_default();
                slopes.clone_into(&mut buffer);
                buffer
            };
            match order {
                Order::Cancel(event) => {
                    self.timed.retain(|timer| timer.event != event);
                    self.paced.retain(|timer| timer.event != event);
                }
                _ if amount == f64::INFINITY => {}
                Order::Start(event) if amount >= 0.0 => {
                    let mut moved = buffer();
                    moved.iter_mut().zip(shift).for_each(|(slope, start)| *slope += start);
                    let due = now.plus(amount);
                    // Sums that differ only by rounding are ties, which keep their order.
                    let place =
                        self.timed.partition_point(|timer| timer.due.since(due) <= due.grain());
                    let is_instant = amount <= now.grain();
                    self.timed.insert(place, Timer { event, due, shift: moved, is_instant });
                }
                Order::StartOn(clock, event) if !amount.is_nan() => {
                    self.paced.push(PacedTimer { event, clock, due: amount, slopes: buffer() });
                }
                Order::Start(event) | Order::StartOn(_, event) => {
                    return Err(BadLifetime { event, lifetime: amount });
                }
            }
        }
        Ok(())
    }

    pub(super) fn remove_timed(&mut self, index: usize) {
        self.spare.extend(self.timed.remove(index).map(|timer| timer.shift));
    }

    pub(super) fn remove_paced(&mut self, index: usize) {
        self.spare.push(self.paced.remove(index).slopes);
    }

    pub(super) fn restart_derivatives(&mut self) {
        self.timed.iter_mut().for_each(|timer| timer.shift.fill(0.0));
        self.paced.iter_mut().for_each(|timer| timer.slopes.fill(0.0));
    }
}
