//! The general engine, against closed forms.

#[macro_use]
mod sketch;

mod doubts;
mod failures;
mod features;
mod guards;
mod hard_events;
