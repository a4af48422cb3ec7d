//! Keeps a step from passing over a whole hump of `min`, `max` or `abs` in a flow.
//!
//! A hinge such as `(x - limit).max(0.0)` is zero at every stage of a step that straddles its hump,
//! so the error estimate sees nothing. Each such call therefore notes the gap between its two
//! branches, and a step is shortened until no gap can change sign twice within it. The scalars'
//! methods have no other way out of the user's code than a thread-local.

use std::cell::{Cell, RefCell};

use super::Scalar;
use super::context::{Now, Rates};
use super::control::{larger, smaller};
use super::dual::Dual;
use super::dynamics::{Event, Mode};
use super::hull::Hull;
use super::lookout::{ROUNDING, shake};
use super::scalar::sealed::Packed;
use super::scan::Reading;
use super::walker::Walker;

thread_local! {
    static WAS_MET: Cell<bool> = const { Cell::new(false) };
    /// The gaps so far, while they are being listed.
    static GAPS: RefCell<Option<Vec<Reading>>> = const { RefCell::new(None) };
}

/// Notes a choice between two branches that differ by `gap`.
#[inline]
pub(super) fn note<S: Scalar>(gap: S) {
    WAS_MET.set(true);
    // The scalar with one lane carries the derivative in time.
    if S::LANES == 1 {
        let mut rate = [0.0];
        gap.unpack(&mut rate);
        let reading = Reading { value: gap.value(), rate: rate[0] };
        GAPS.with_borrow_mut(|gaps| gaps.iter_mut().for_each(|gaps| gaps.push(reading)));
    }
}

/// Whether `work` meets a kink. A flow that does not pays for nothing more.
#[inline]
pub(super) fn are_met_in(work: impl FnOnce()) -> bool {
    WAS_MET.set(false);
    work();
    WAS_MET.get()
}

#[derive(Debug, Default)]
pub(super) struct Kinks {
    /// The gaps at a step's start, middle and end, and at the middle with the state shaken.
    gaps: [Vec<Reading>; 4],
    /// The widest that each gap has been since the last event.
    reaches: Vec<f64>,
    /// Somewhere for the flow to write.
    rates: Option<Rates<Dual<1>>>,
}

impl<M: Mode, E: Event> Walker<'_, M, E> {
    /// Whether a gap may change sign and change back within the last attempt.
    pub(super) fn may_hide_a_hump(&mut self) -> bool {
        let (size, tolerance) = (self.stepper.stride.size, self.engine.accuracy.relative);
        if size <= tolerance * self.pace.elapsed {
            return false;
        }
        for (sample, fraction) in [0.0, 0.5, 1.0].into_iter().enumerate() {
            self.list_gaps(sample, fraction, 0.0);
        }
        let [count, in_middle, at_end] = [0, 1, 2].map(|sample| self.kinks.gaps[sample].len());
        if count != in_middle || count != at_end {
            // The flow branches, and the error estimate sees that if the ends differ.
            return count == at_end;
        }
        if self.pace.elapsed == 0.0 {
            self.kinks.reaches.clear();
        }
        self.kinks.reaches.resize(count, 0.0);
        let mut is_shaken = false;
        (0..count).any(|kink| {
            let [left, middle, right] = [0, 1, 2].map(|sample| self.kinks.gaps[sample][kink]);
            let reach = &mut self.kinks.reaches[kink];
            *reach = larger(*reach, left.value.abs());
            let hull = Hull::new(left, middle, right, size).filter(|hull| !hull.is_monotone);
            let depth = hull.map_or(0.0, |hull| smaller(hull.top, -hull.bottom));
            if depth <= tolerance * *reach {
                return false;
            }
            // A gap that is mere rounding noise changes sign at any step size.
            if !std::mem::replace(&mut is_shaken, true) {
                self.list_gaps(3, 0.5, 100.0 * ROUNDING);
            }
            self.kinks.gaps[3].get(kink).is_some_and(|gap| depth > (gap.value - middle.value).abs())
        })
    }

    /// Lists the gaps a `fraction` of the way through the last attempt, with a relative `jitter`.
    fn list_gaps(&mut self, sample: usize, fraction: f64, jitter: f64) {
        let now: &mut Now<Dual<1>> = &mut self.lookout.tangent.now;
        for (row, (state, curve)) in now.states.iter_mut().zip(&self.lookout.curves).enumerate() {
            let value = curve.at(fraction) * (1.0 + jitter * shake(1, row));
            *state = Dual::pack(value, &[curve.rate_at(fraction)]);
        }
        let time = self.time.rounded() + fraction * self.stepper.stride.size;
        now.set_time(Dual::pack(time * (1.0 + 0.01 * jitter), &[1.0]));

        let rates = self.kinks.rates.get_or_insert_with(|| Rates::new(&self.engine.inventory));
        rates.tracks_mut().for_each(|track| track.stages[0] = Dual::from(0.0));
        let gaps = &mut self.kinks.gaps[sample];
        gaps.clear();
        GAPS.set(Some(std::mem::take(gaps)));
        self.engine.automaton.tangent_flow(&self.mode, now, rates);
        *gaps = GAPS.take().unwrap_or_default();
    }
}
