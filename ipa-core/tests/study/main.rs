//! Inputs, statistics, checks and optimisers, on models small enough to solve by hand.

mod checks;
mod formula;
mod laws;
mod optimisers;
mod refusals;
mod signals;
mod summaries;
