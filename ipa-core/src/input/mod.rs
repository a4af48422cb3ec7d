//! Descriptions of a model's inputs. They are checked when a model is built from them.

mod distribution;
mod number;
mod process;

pub use distribution::Distribution;
pub(crate) use distribution::{Family, Quantile};
pub use number::Number;
pub use process::{Phase, Piece, Process};
pub(crate) use process::{Pieces, Recipe};
