//! The model, and the rules that its numbers must keep.

use ipa_core::model::{Input, Model, Path, Signature, Slot, Start, Tally};
use ipa_core::{Error, Fault, Result};

use crate::builder::SwitchingIntegratorBuilder;
use crate::error::SwitchingError;
use crate::exact::Solution;
use crate::path::Simulation;
use crate::potentials::Ledger;
use crate::system::{Side, System};

/// The further metrics of a system without control: x and x² at the horizon.
pub(crate) const MOMENTS: [&str; 2] = ["first_moment", "second_moment"];

/// Potentials and the solver take time cubic in the number of states, and serve up to this many.
const MOST_SOLVED_STATES: usize = 200;

/// A level x that drifts at a Markov-modulated rate, and is pushed back whenever it reaches a limit.
///
/// | Metric | Time average of |
/// | --- | --- |
/// | `state` | x |
/// | `state_energy` | x² |
/// | `control_energy` | u², the squared push |
/// | `control_energy_low`, `control_energy_high` | Each side's part of u² |
///
/// Without control it also has the performability moments `first_moment` and `second_moment`, the
/// means of x and x² at the horizon.
#[derive(Debug, Clone)]
pub struct SwitchingIntegrator {
    pub(crate) signature: Signature,
    pub(crate) drift: Input,
    pub(crate) generator: Vec<Vec<f64>>,
    pub(crate) slots: System<Slot>,
    /// Whether each side's pushes were given as a list, so that errors can name the entry.
    pub(crate) by_state: [bool; 2],
    pub(crate) method: Method,
    pub(crate) ledger: Ledger,
}

/// How a [`SwitchingIntegrator`] finds its gradient.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The slopes of the long-run averages in the limits, stops and pushes, by IPA within each
    /// control phase and performance potentials between them. It is consistent, with a bias of the
    /// order of one over the control stops on a path, which a [`warm_up`](crate::Study::warm_up)
    /// removes.
    ///
    /// Other parameters take differences, as do all beyond 200 states. Without control this is
    /// [`Method::Ipa`].
    #[default]
    Potentials,
    /// Plain IPA. Under control it is biased, and warns so, unless the drift keeps one sign: a peak
    /// that just misses a limit starts no control, and no derivative of the path shows that.
    Ipa,
    /// The long-run averages and their slopes in every parameter, without simulation. It needs no
    /// horizon, and takes time cubic in the number of states, which can be up to 200.
    Exact,
}

impl SwitchingIntegrator {
    /// Starts a description.
    pub fn builder() -> SwitchingIntegratorBuilder {
        SwitchingIntegratorBuilder::default()
    }

    /// Checks each rule for which `known` gives every number.
    pub(crate) fn check(&self, known: impl Fn(Slot) -> Option<f64>) -> Result<()> {
        let system = self.slots.map(known);
        let Some(control @ [low, high]) = &system.control else {
            return Ok(());
        };
        let within_limits = |key: &str, value: Option<f64>| match (value, low.limit, high.limit) {
            (Some(value), Some(x_min), Some(x_max)) if value < x_min || value > x_max => {
                Err(SwitchingError::OutsideLimits { value, x_min, x_max }.at(key))
            }
            _ => Ok(()),
        };
        for (side, controller) in Side::BOTH.into_iter().zip(control) {
            within_limits(side.stop_key(), controller.stop)?;
            if let Some(value) = controller.stop.filter(|&stop| Some(stop) == controller.limit) {
                return Err(SwitchingError::StopAtLimit { value }.at(side.stop_key()));
            }
            for (state, numbers) in controller.push.iter().zip(&system.drift).enumerate() {
                if let (&Some(push), &Some(drift)) = numbers
                    && push + side.inward() * drift <= 0.0
                {
                    let entry = if self.by_state[side as usize] {
                        format!("[{state}]")
                    } else {
                        String::new()
                    };
                    return Err(SwitchingError::WeakPush { state, push, drift }
                        .at(side.push_key().to_owned() + &entry));
                }
            }
        }
        within_limits("start", system.start.flatten())
    }

    /// Refuses a chain that is too large for potentials and for the solver.
    pub(crate) fn require_solvable(&self) -> Result<()> {
        let (found, limit) = (self.slots.states() as f64, MOST_SOLVED_STATES as f64);
        if found > limit {
            return Err(Error::input(
                "drift.levels",
                Fault::TooMany { what: "states", found, limit },
            ));
        }
        Ok(())
    }

    /// The key of a place where `parameter` stands and the potentials give no derivative.
    pub(crate) fn beyond_potentials(&self, parameter: usize) -> Option<&'static str> {
        let slot = Slot::Parameter(parameter);
        (self.slots.drift.contains(&slot).then_some("drift"))
            .or((self.slots.start == Some(slot)).then_some("start"))
    }

    /// The key of each limit that is a parameter, and that parameter.
    pub(crate) fn tuned_limits(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let sides = Side::BOTH.into_iter().zip(self.slots.control.iter().flatten());
        sides.filter_map(|(side, own)| Some((side.limit_key(), own.limit.parameter()?)))
    }
}

impl Model for SwitchingIntegrator {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn start(&self, start: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(match self.method {
            Method::Exact if !start.is_recording() => Box::new(Solution::new(self, start)),
            _ => Box::new(Simulation::new(self, start)?),
        })
    }

    fn validate(&self, values: &[f64]) -> Result<()> {
        self.check(|slot| Some(slot.value(values)))
    }

    fn needs_differences(&self, parameter: usize, _: &[f64], _horizon: f64) -> bool {
        self.method == Method::Potentials
            && (self.beyond_potentials(parameter).is_some() || self.require_solvable().is_err())
    }

    fn pool(&self, values: &[f64], statistics: &[f64], tally: &mut Tally) -> Result<()> {
        self.ledger.report(&self.slots, &self.generator, values, statistics, tally);
        Ok(())
    }
}
