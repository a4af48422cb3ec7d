//! The IPA rules for one parameter, which simulated and observed paths share.

use std::hint::select_unpredictable as select;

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
    pub moving: f64,
    pub held: f64,
    pub full: bool,
    pub empty: bool,
}

/// How the parameter changes the net inflow over a course.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Drive {
    /// The fluid gained because the course starts at another time.
    pub head: f64,
    /// The net rate's derivative.
    pub rate: f64,
    /// The fluid gained because it ends at another time.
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

/// How the level's derivative passes through a course: it becomes `kept` times itself, plus `added`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Carry {
    pub kept: f64,
    pub added: f64,
}

impl Carry {
    #[inline(always)]
    pub(crate) fn apply(self, level: f64) -> f64 {
        self.kept * level + self.added
    }

    #[inline(always)]
    pub(crate) fn then(self, next: Self) -> Self {
        Self { kept: self.kept * next.kept, added: next.apply(self.added) }
    }
}

// Whether a course ends at a boundary is as good as random, so nothing here branches on it.
// `capacity` is the capacity's derivative.
impl Course {
    #[inline(always)]
    pub(crate) fn carry(self, capacity: f64, drive: Drive) -> Carry {
        let (free, boundary) = (!(self.full | self.empty), select(self.full, capacity, 0.0));
        Carry { kept: select(free, 1.0, 0.0), added: select(free, self.gained(drive), boundary) }
    }

    /// What the course adds to the workload's derivative, if the level's was `level` before it.
    #[inline(always)]
    pub(crate) fn workload(self, level: f64, capacity: f64, drive: Drive) -> f64 {
        let mean = level + drive.head + 0.5 * drive.rate * self.moving;
        mean * self.moving + select(self.full, capacity * self.held, 0.0)
    }

    /// What it adds to the loss's derivative.
    #[inline(always)]
    pub(crate) fn loss(self, level: f64, capacity: f64, drive: Drive) -> f64 {
        select(self.full, level + self.gained(drive) - capacity, 0.0)
    }

    #[inline(always)]
    fn gained(self, drive: Drive) -> f64 {
        drive.head + drive.rate * (self.moving + self.held) + drive.tail
    }
}

impl Track {
    pub(crate) fn follow(&mut self, course: Course, capacity: f64, drive: Drive) {
        self.workload += course.workload(self.level, capacity, drive);
        self.loss += course.loss(self.level, capacity, drive);
        self.level = course.carry(capacity, drive).apply(self.level);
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
        if touch.throughout && drive.rate != 0.0 {
            // The derivative met its bound on the way, so the triangle past it is cut off.
            self.workload -= 0.5 * excess * (excess / drive.rate).clamp(0.0, course.moving);
        }
        self.level = bound;
    }
}
