//! Which side of zero one guard is on.

use super::context::Direction;
use super::scan::Scale;

#[derive(Debug, Clone, Copy)]
pub(super) struct Watch<E> {
    pub(super) event: E,
    pub(super) direction: Direction,
    /// Makes the guard fire above zero. It is 0 while a `crossing` guard is on neither side.
    pub(super) sign: f64,
    /// Whether it is a `crossing` guard that has fired at this instant.
    pub(super) has_crossed: bool,
    /// The `sign` that it fired with, until a reset gives it a reason to turn back; otherwise 0.
    pub(super) came_from: f64,
    /// Whether a jump has left it past zero.
    pub(super) is_past: bool,
}

impl<E: Copy> Watch<E> {
    pub(super) fn new(event: E, direction: Direction) -> Self {
        let sign = match direction {
            Direction::Rising => 1.0,
            Direction::Falling => -1.0,
            Direction::Either => 0.0,
        };
        Self { event, direction, sign, has_crossed: false, came_from: 0.0, is_past: false }
    }

    /// The watch on a `crossing` guard with the same event in the next mode. If that guard was on the
    /// other side even `before_reset`, it is another function, and nothing has crossed.
    pub(super) fn carry_over(self, scale: &Scale, before_reset: Option<&f64>) -> Self {
        let is_across = |value: &f64| self.sign * value > scale.noise + 1e-6 * scale.reach;
        let is_other = !self.is_past && before_reset.is_some_and(is_across);
        Self { sign: if is_other { -self.sign } else { self.sign }, ..self }
    }
}
