//! The buffer against closed forms, against differences, and at its ties.

mod automaton;
mod exact;
mod observed;
#[path = "../../examples/shared/on_off.rs"]
mod on_off;
mod properties;
mod ties;
