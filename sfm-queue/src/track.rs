//! The IPA rules for one parameter, which simulated and observed paths share.

use std::hint::select_unpredictable as select;

use crate::buffer::Boundary;

/// Derivatives of the level, and of the integrals of level and loss so far.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Track {
    pub level: f64,
    pub workload: f64,
    pub loss: f64,
}

/// What the level did while the rates stood still: it moved, and then may have been held.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Course {
    pub length: f64,
    pub moving: f64,
    /// Positive if it was then held full, and negative if held empty.
    pub excess: f64,
}

/// How the parameter changes the net inflow over a course. The work for an absent part is saved.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Drive {
    /// The net rate's derivative.
    pub rate: Option<f64>,
    pub shift: Option<Shift>,
}

/// The fluid gained because a course starts and ends at other times.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shift {
    pub head: f64,
    pub tail: f64,
}

/// A boundary that the level just touches, so that the least change decides whether it is held.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Touch {
    pub full: bool,
    pub empty: bool,
    /// It is there throughout, because the net rate is zero.
    pub throughout: bool,
}

/// The side from which a one-sided derivative is taken.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Course {
    /// A course that is spent wholly at a boundary, or wholly away from both.
    pub(crate) fn at(boundary: Option<Boundary>, length: f64) -> Self {
        match boundary {
            Some(Boundary::Full) => Self { length, moving: 0.0, excess: 1.0 },
            Some(Boundary::Empty) => Self { length, moving: 0.0, excess: -1.0 },
            None => Self { length, moving: length, excess: 0.0 },
        }
    }
}

// Whether a course ends at a boundary is as good as random, so nothing here branches on it.
// `level` is the level's derivative before the course, and `capacity` the capacity's.
impl Course {
    /// The level's derivative after the course.
    #[inline(always)]
    pub(crate) fn carry(self, level: f64, capacity: f64, drive: Drive) -> f64 {
        select(self.excess == 0.0, self.reach(level, drive), self.if_full(capacity))
    }

    /// What the course adds to the workload's derivative.
    #[inline(always)]
    pub(crate) fn workload(self, level: f64, capacity: f64, drive: Drive) -> f64 {
        let start = drive.shift.map_or(level, |shift| level + shift.head);
        let mean = drive.rate.map_or(start, |rate| start + 0.5 * rate * self.moving);
        mean * self.moving + self.if_full(capacity) * (self.length - self.moving)
    }

    /// What it adds to the loss's derivative.
    #[inline(always)]
    pub(crate) fn loss(self, level: f64, capacity: f64, drive: Drive) -> f64 {
        self.if_full(self.reach(level, drive) - capacity)
    }

    /// The level's derivative after the course, if no boundary held it.
    #[inline(always)]
    fn reach(self, level: f64, drive: Drive) -> f64 {
        match drive {
            Drive { rate: None, shift: None } => level,
            Drive { rate: Some(rate), shift: None } => level + rate * self.length,
            Drive { rate, shift: Some(Shift { head, tail }) } => {
                level + (head + rate.unwrap_or(0.0) * self.length + tail)
            }
        }
    }

    #[inline(always)]
    fn if_full(self, value: f64) -> f64 {
        select(self.excess > 0.0, value, 0.0)
    }
}

impl Track {
    pub(crate) fn follow(&mut self, course: Course, capacity: f64, drive: Drive) {
        self.workload += course.workload(self.level, capacity, drive);
        self.loss += course.loss(self.level, capacity, drive);
        self.level = course.carry(self.level, capacity, drive);
    }

    /// Follows a course that may end on a boundary without being held there.
    pub(crate) fn follow_touching(
        &mut self,
        course: Course,
        capacity: f64,
        drive: Drive,
        touch: Touch,
        side: Side,
    ) {
        self.follow(course, capacity, drive);
        let sign = match side {
            Side::Left => -1.0,
            Side::Right => 1.0,
        };
        let bound = match self.level {
            level if touch.full && sign * level > sign * capacity => {
                self.loss += level - capacity;
                capacity
            }
            level if touch.empty && sign * level < 0.0 => 0.0,
            _ => return,
        };
        let excess = self.level - bound;
        if let Some(rate) = drive.rate.filter(|&rate| touch.throughout && rate != 0.0) {
            // The derivative met its bound on the way, so the triangle past it is cut off.
            self.workload -= 0.5 * excess * (excess / rate).clamp(0.0, course.moving);
        }
        self.level = bound;
    }
}
