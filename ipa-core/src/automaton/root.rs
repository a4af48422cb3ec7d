//! Chandrupatla's root finder: inverse quadratic interpolation where it is safe, else bisection.
//!
//! The engine needs both ends of the final bracket, and an answer that does not depend on the
//! function's scale, so there is no tolerance on the value.

use super::control::{larger, smaller};

/// A place and the function's value there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) at: f64,
    pub(super) value: f64,
}

impl Probe {
    /// NaN counts as past zero, so the search also finds where a function stops being defined.
    fn is_past(self) -> bool {
        self.value > 0.0 || self.value.is_nan()
    }
}

/// Two places around a root, with `before.value <= 0` and `after` past zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bracket {
    pub(super) before: Probe,
    pub(super) after: Probe,
}

impl Bracket {
    /// About what share of the way the root lies, from the cubic with these `slopes` at the ends.
    /// Its few steps of Newton's cost less than the evaluations that they save.
    pub(super) fn guess(self, slopes: [f64; 2]) -> f64 {
        let (start, change) = (self.before.value, self.after.value - self.before.value);
        let [first, last] = slopes.map(|slope| slope * (self.after.at - self.before.at));
        let (square, cube) = (3.0 * change - 2.0 * first - last, first + last - 2.0 * change);
        let chord = -start / change;
        let share = (0..2).fold(chord, |x, _| {
            let value = start + x * (first + x * (square + x * cube));
            x - value / (first + x * (2.0 * square + 3.0 * x * cube))
        });
        if share > 0.0 && share < 1.0 { share } else { chord }
    }

    /// Narrows the bracket to neighbouring numbers, looking first at a `share` of the way. Places
    /// must not be negative.
    pub(super) fn narrow(self, mut share: f64, mut function: impl FnMut(f64) -> f64) -> Self {
        let (mut newest, mut other) = (self.before, self.after);
        // A run of exact zeros is left in growing strides, since interpolation cannot see its end.
        let mut stride = 1.0;
        for _ in 0..MOST_ITERATIONS {
            let width = other.at - newest.at;
            let least = f64::EPSILON * larger(newest.at, other.at) / width.abs();
            if least >= 0.5 {
                break;
            }
            if newest.value == 0.0 {
                share = f64::min(stride * least, 0.5);
                stride *= 4.0;
            } else if !share.is_finite() {
                share = 0.5;
            }
            let at = newest.at + smaller(larger(least, share), 1.0 - least) * width;
            let probe = Probe { at, value: function(at) };
            let dropped = if probe.is_past() == newest.is_past() {
                newest
            } else {
                std::mem::replace(&mut other, newest)
            };
            newest = probe;
            share = next_share(newest, other, dropped);
        }
        if newest.is_past() {
            Self { before: other, after: newest }
        } else {
            Self { before: newest, after: other }
        }
    }
}

/// Enough to bisect down to a root 2⁻¹⁴⁰ of the way along.
const MOST_ITERATIONS: usize = 200;

/// How far from `a` towards `b` to look next, given the end `c` that was just dropped.
fn next_share(a: Probe, b: Probe, c: Probe) -> f64 {
    let place = (a.at - b.at) / (c.at - b.at);
    let height = (a.value - b.value) / (c.value - b.value);
    if height * height < place && (1.0 - height).powi(2) < 1.0 - place {
        let (fa, fb, fc) = (a.value, b.value, c.value);
        fa / (fb - fa) * (fc / (fb - fc))
            + (c.at - a.at) / (b.at - a.at) * (fa / (fc - fa)) * (fb / (fc - fb))
    } else {
        0.5
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The root in [0, 1], and how many evaluations it took.
    fn solve(function: impl Fn(f64) -> f64) -> (f64, usize) {
        let probe = |at| Probe { at, value: function(at) };
        let mut calls = 0;
        let bracket = Bracket { before: probe(0.0), after: probe(1.0) };
        let found = bracket.narrow(bracket.guess([f64::NAN; 2]), |at| {
            calls += 1;
            function(at)
        });
        assert!(found.before.value <= 0.0 && found.after.is_past());
        (found.before.at, calls)
    }

    #[test]
    fn smooth_roots_take_a_few_evaluations_at_any_scale() {
        for scale in [1e-250, 1.0, 1e250] {
            let (root, calls) = solve(|x| scale * (x.exp() - 2.0));
            assert!((root - 2f64.ln()).abs() < 1e-15 && calls <= 10, "{root} in {calls}");
        }
    }

    #[test]
    fn flat_steep_and_undefined_functions_are_solved_to_rounding() {
        let functions: [fn(f64) -> f64; 5] = [
            |x| (x - 0.3).powi(9),
            |x| (x - 0.3).cbrt(),
            |x| (1e12 * (x - 0.3)).tanh(),
            |x| -(0.3 - x).sqrt() - 1.0,
            |x| (x - 0.3).max(0.0),
        ];
        for function in functions {
            let (root, calls) = solve(function);
            assert!((root - 0.3).abs() < 1e-15 && calls < 150, "{root} in {calls}");
        }
    }
}
