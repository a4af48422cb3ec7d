//! The switching integrator, through its public interface.

mod exact;
mod fixtures;
mod observed;
mod potentials;
mod random_systems;
mod refusals;
mod simulator;
