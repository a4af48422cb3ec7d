//! Estimators on the discrete queue, each fed task by task.

mod finite;
mod fluid_rules;
mod lindley;

pub use finite::FinitePerturbation;
pub use fluid_rules::FluidRules;
pub use lindley::{FiniteLindley, Lindley};

pub(crate) use finite::Lanes;
pub(crate) use lindley::Direction;
