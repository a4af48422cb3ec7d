//! A switched linear system whose command to switch arrives late, and the gradient of its cost.
//!
//! A level x grows as ẋ = a x + λ(t). When it reaches the threshold θ a command is sent, and after a
//! random delay x retreats, as ẋ = λ(t) − u, to zero. The aim is to stay near a target c, but not to
//! spend long above the safety level b.
//!
//! ```
//! use switched_delay::{Distribution, Parameters, Study, SwitchedDelay};
//!
//! let system = SwitchedDelay::builder()
//!     .growth(-0.2)
//!     .input(1.0)
//!     .retreat(3.0)
//!     .threshold("theta")
//!     .safety(3.0)
//!     .target(4.0)
//!     .delay(Distribution::exponential(1.0))
//!     .build()?;
//! let parameters = Parameters::new().bounded("theta", 2.0, 0.1..=2.99);
//! let study = Study::new(&system, &parameters).horizon(200.0).replications(5000);
//!
//! let slope = study.cost("distance", 1.0).cost("unsafe", 4.0).estimate()?.slope("cost", "theta")?;
//! println!("raising the threshold changes the cost by {slope}");
//! assert!((slope.mean() + 0.30).abs() < 0.03);
//! # Ok::<(), switched_delay::Error>(())
//! ```
//!
//! [`Estimator`] gives the derivative in the threshold from the events of a real system, with no
//! knowledge of the delay's distribution. Where the drift can reverse IPA is biased: see [`Method`].

mod automaton;
mod bias;
mod builder;
mod doubts;
mod estimator;
mod flight;
mod mode;
mod path;
mod plant;
mod system;
mod track;

pub use builder::SwitchedDelayBuilder;
pub use estimator::{Estimator, Observation, Slopes};
pub use ipa_core::prelude::*;
pub use mode::Event;
pub use system::{DelayError, Method, SwitchedDelay};
