//! The switching integrator, through its public interface.

mod automaton;
mod exact;
mod fixtures;
mod observed;
mod optimum;
mod potentials;
mod random_systems;
mod refusals;
mod simulator;
