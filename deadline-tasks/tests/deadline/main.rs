//! The crate against closed forms, reruns and differences.

mod controller;
mod finite;
mod fluid;
mod fluid_bias;
mod fluid_rules;
mod lindley;
mod logs;
mod queue;
mod reference;
mod support;
