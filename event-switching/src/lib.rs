//! A switching integrator under event-based control: a simulator, a gradient and an exact solver.
//!
//! A level x drifts at a rate that a Markov chain sets. When it reaches `x_max`, a controller pushes
//! it down to `stop_high`; when it reaches `x_min`, up to `stop_low`. This finds the stop levels and
//! pushes that spend the least energy, x² + u² over time.
//!
//! ```
//! use event_switching::{Method, Parameters, Process, Study, SwitchingIntegrator};
//!
//! let system = SwitchingIntegrator::builder()
//!     .drift(Process::markov([3.0, -2.0], [[-0.4, 0.4], [0.6, -0.6]]))
//!     .x_min(0.0)
//!     .x_max(10.0)
//!     .stop_low(4.0)
//!     .stop_high("stop")
//!     .push_low(4.0)
//!     .push_high("push");
//! let parameters = Parameters::new().with("stop", 8.0).with("push", 5.0);
//! let slope = |method| {
//!     let model = system.clone().estimator(method).build()?;
//!     let study = Study::new(&model, &parameters).horizon(10_000.0);
//!     study.cost("state_energy", 1.0).cost("control_energy", 1.0).estimate()?.slope("cost", "stop")
//! };
//!
//! let (simulated, exact) = (slope(Method::Potentials)?, slope(Method::Exact)?);
//! assert!((exact.mean() - 5.73617).abs() < 1e-5);
//! assert!((simulated.mean() - exact.mean()).abs() < 0.1);
//! # Ok::<(), event_switching::Error>(())
//! ```

mod builder;
mod error;
mod event;
mod exact;
mod grid;
mod integrals;
mod model;
mod observed;
mod path;
mod plain;
mod plot;
mod potentials;
mod recording;
mod system;
mod walk;

pub use builder::{Push, SwitchingIntegratorBuilder};
pub use error::SwitchingError;
pub use event::{Event, Observation};
pub use grid::{Grid, GridPoint};
pub use ipa_core::prelude::*;
pub use model::{Method, SwitchingIntegrator};
pub use observed::Estimator;
pub use recording::Recording;
pub use system::Side;
