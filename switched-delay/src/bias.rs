//! Where IPA is biased.
//!
//! If the level can turn or stand still just at a limit that changes its course, then a small move
//! of that peak changes the rest of the path. The cost jumps, and no sample derivative sees it.

use ipa_core::model::Slot;

use crate::mode::Mode;
use crate::system::Inputs;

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

impl Inputs {
    /// A reversal that makes the cost jump as `parameter` moves.
    ///
    /// Zero is missing from the list on purpose. To fall there while it waits, the level must first
    /// turn at the threshold; and holding it there is continuous.
    pub(crate) fn reversal(&self, parameter: usize, values: &[f64]) -> Option<Reversal> {
        let plant = self.plant.map(|slot| slot.value(values));
        let (least, most) = self.input.range(values).into_inner();
        let reverses = |mode, level: f64| {
            // 0.3 − 0.1 · 3 is a standstill too.
            let rounding = 4.0 * f64::EPSILON * (plant.growth_in(mode) * level).abs();
            least < most
                && plant.drift(mode, level, least) <= rounding
                && plant.drift(mode, level, most) >= -rounding
        };
        let is = |slot: Slot| slot.parameter() == Some(parameter);
        let moves_level =
            [self.plant.growth, self.plant.retreat, self.plant.threshold].into_iter().any(is)
                || self.input.parameters().contains(&parameter)
                || self.delay.parameters().any(|other| other == parameter);
        let moves_safety = moves_level || is(self.plant.safety);
        [
            (Reversal::AtThreshold, moves_level && reverses(Mode::Growing, plant.threshold)),
            (Reversal::AtSafety, moves_safety && reverses(Mode::Waiting, plant.safety)),
            (Reversal::InRetreat, moves_safety && reverses(Mode::Retreating, 0.0)),
        ]
        .into_iter()
        .find_map(|(reversal, applies)| applies.then_some(reversal))
    }
}
