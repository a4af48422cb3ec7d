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

impl Track {
    /// `capacity` is the capacity's derivative. Whether a course ends at a boundary is as good as
    /// random, so nothing here branches on it.
    #[inline(always)]
    pub(crate) fn follow(&mut self, course: Course, capacity: f64, drive: Option<Drive>) {
        let Course { moving, held, full, empty } = course;
        let (mean, reached) = match drive {
            None => (self.level, self.level),
            Some(Drive { head, rate, tail }) => (
                self.level + (head + 0.5 * rate * moving),
                self.level + (head + rate * (moving + held) + tail),
            ),
        };
        let at_boundary = select(full, capacity, 0.0);
        self.workload += mean * moving + at_boundary * held;
        self.loss += select(full, reached - capacity, 0.0);
        self.level = select(full | empty, at_boundary, reached);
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
        self.follow(course, capacity, Some(drive));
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
