//! Where IPA is biased, and where it is too wild to be of use.
//!
//! If the level can turn or stand still just at a limit that changes its course, then a small move
//! of that peak changes the rest of the path. The cost jumps, and no sample derivative sees it.

use ipa_core::model::Slot;

use crate::flight::time_to;
use crate::mode::Mode;
use crate::plant::Plant;
use crate::system::Inputs;

/// Past this variance of a shift's logarithm, a few paths carry the mean and intervals are too narrow.
const MOST_SCATTER: f64 = 12.0;

/// A place at which the drift can be zero or have either sign.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reversal {
    AtThreshold,
    AtSafety,
    InRetreat,
}

impl Reversal {
    pub(crate) fn place(self) -> &'static str {
        match self {
            Self::AtThreshold => "at the threshold",
            Self::AtSafety => "at the safety level",
            Self::InRetreat => "during the retreat",
        }
    }
}

impl Plant<f64> {
    /// Whether an input that varies from `least` to `most` can stop the drift at `level`.
    pub(crate) fn reverses(&self, mode: Mode, level: f64, [least, most]: [f64; 2]) -> bool {
        // 0.3 − 0.1 · 3 is a standstill too.
        let rounding = 4.0 * f64::EPSILON * (self.growth_in(mode) * level).abs();
        least < most
            && self.drift(mode, level, least) <= rounding
            && self.drift(mode, level, most) >= -rounding
    }
}

impl Inputs {
    /// A reversal that makes the cost jump as `parameter` moves.
    ///
    /// Zero is missing from the list on purpose. To fall there while it waits, the level must first
    /// turn at the threshold; and holding it there is continuous.
    pub(crate) fn reversal(&self, parameter: usize, values: &[f64]) -> Option<Reversal> {
        let (plant, range) = self.at(values);
        let moves_level = self.moves_level(parameter);
        let moves_safety = moves_level || self.plant.safety.parameter() == Some(parameter);
        let waits_until_safety = || {
            let drift = plant.drift(Mode::Waiting, plant.threshold, range[1]);
            let soonest = time_to(plant.growth, (plant.safety - plant.threshold) / drift);
            soonest <= *self.delay.law(values).support().end()
        };
        if moves_level && plant.reverses(Mode::Growing, plant.threshold, range) {
            Some(Reversal::AtThreshold)
        } else if moves_safety
            && plant.reverses(Mode::Waiting, plant.safety, range)
            && waits_until_safety()
        {
            Some(Reversal::AtSafety)
        } else if moves_safety && plant.reverses(Mode::Retreating, 0.0, range) {
            Some(Reversal::InRetreat)
        } else {
            None
        }
    }

    /// Whether derivatives in `parameter` that have run for this `length` are heavy-tailed.
    ///
    /// A cycle hands its shift in time on to the next, times the ratio of rise to retreat where it
    /// begins, over the same ratio at the command. Under a varying input the shift's logarithm thus
    /// walks at random. Its variance is judged here as if the input took only its two extremes.
    pub(crate) fn scatters(&self, parameter: usize, values: &[f64], length: f64) -> bool {
        let (plant, [least, most]) = self.at(values);
        let speeds = |input: f64| {
            [plant.drift(Mode::Growing, plant.threshold, input), plant.retreat - input]
        };
        let [slow, middle, fast] = [least, least.midpoint(most), most].map(speeds);
        if least == most || slow[0] <= 0.0 || fast[1] <= 0.0 || !self.moves_level(parameter) {
            return false;
        }
        let delay = self.delay.law(values).mean().unwrap_or(0.0);
        let cycle = plant.threshold / middle[0] + delay + plant.threshold / middle[1];
        let spread = (fast[0] / fast[1] * slow[1] / slow[0]).ln();
        0.5 * spread * spread * length / cycle > MOST_SCATTER
    }

    /// The plant's numbers, and the least and the greatest input.
    fn at(&self, values: &[f64]) -> (Plant<f64>, [f64; 2]) {
        (self.plant.map(|slot| slot.value(values)), self.input.range(values).into_inner().into())
    }

    fn moves_level(&self, parameter: usize) -> bool {
        let is = |slot: Slot| slot.parameter() == Some(parameter);
        [self.plant.growth, self.plant.retreat, self.plant.threshold].into_iter().any(is)
            || self.input.parameters().contains(&parameter)
            || self.delay.parameters().any(|other| other == parameter)
    }
}
