//! Gradients for any stochastic hybrid automaton.
//!
//! Declare the [`Parts`], say how they flow and jump by implementing [`Automaton`], and the
//! resulting [`Engine`] is a [`Model`](crate::Model) like any other. No derivative is written by
//! hand: the methods are generic over a [`Scalar`], which carries them.
//!
//! ```
//! use ipa_core::automaton::{Automaton, Constant, Guards, Jump, Metric, Now, Parts, Rates, Scalar, State};
//! use ipa_core::model::Domain;
//! use ipa_core::{Parameters, Study};
//!
//! struct Ball { height: State, speed: State, restitution: Constant, area: Metric }
//!
//! impl Automaton for Ball {
//!     type Mode = ();
//!     type Event = &'static str;
//!
//!     fn start<S: Scalar>(&self, _: &Now<S>, next: &mut Jump<S, Self::Event>) {
//!         next[self.height] = S::from(5.0);
//!     }
//!
//!     fn flow<S: Scalar>(&self, _: &(), now: &Now<S>, rate: &mut Rates<S>) {
//!         rate[self.height] = now[self.speed];
//!         rate[self.speed] = S::from(-10.0);
//!         rate[self.area] = now[self.height];
//!     }
//!
//!     fn guards<S: Scalar>(&self, _: &(), now: &Now<S>, watch: &mut Guards<S, Self::Event>) {
//!         watch.falling("floor", now[self.height]);
//!     }
//!
//!     fn jump<S: Scalar>(&self, _: &(), _: Self::Event, now: &Now<S>, next: &mut Jump<S, Self::Event>) {
//!         next[self.speed] = -now[self.speed] * now[self.restitution];
//!     }
//! }
//!
//! let mut parts = Parts::new();
//! let ball = Ball {
//!     height: parts.state("height"),
//!     speed: parts.state("speed"),
//!     restitution: parts.number("restitution", "e", Domain::Between(0.0, 1.0))?,
//!     area: parts.total("area"),
//! };
//! let model = parts.build("ball", ball)?;
//!
//! let parameters = Parameters::new().with("e", 0.9);
//! let summary = Study::new(&model, &parameters).horizon(2.0).estimate()?;
//! assert!((summary.slope("area", "e")?.mean() - 5.0).abs() < 1e-9);
//! # Ok::<(), ipa_core::Error>(())
//! ```
//!
//! # One rule for every event
//!
//! With a prime for the derivative in a parameter θ, an event whose guard g reaches zero moves by
//! τ′ = −(g_x x′ + g_θ) / (g_x f⁻ + g_t), and its reset r gives
//! x′⁺ = r_x (x′⁻ + f⁻ τ′) + r_t τ′ + r_θ − f⁺ τ′, where f⁻ and f⁺ are the flows before and after.
//! Timers, input switches and costs are special cases of this.
//!
//! # Events at one instant
//!
//! Timers fire first, in the order that they were started; then guards, in the order listed; then
//! inputs switch. A guard that a jump leaves past zero fires before any of the rest, and shares that
//! jump's τ′. An event on the horizon belongs to the next advance. If the order matters to a
//! derivative, the result has a [`Warning`](crate::Warning).

mod breakdown;
mod chunk;
mod context;
mod control;
mod curve;
mod doubts;
mod dual;
mod dynamics;
mod eighth;
mod engine;
mod evaluator;
mod fifth;
mod frame;
mod hull;
mod instant;
mod kinks;
mod lookout;
mod pace;
mod parts;
mod plot;
mod root;
mod run;
mod scalar;
mod scan;
mod sources;
mod stages;
mod stepper;
mod stepping;
mod time;
mod timers;
mod track;
mod walker;
mod watch;

use std::fmt::Debug;

pub use breakdown::Breakdown;
pub use context::{Guards, Jump, Now, Rates};
pub use engine::Engine;
pub use parts::{Constant, Feed, Metric, Parts, State, Variate};
pub use run::{Occurrence, Run, Tracked};
pub use scalar::Scalar;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/automata.md")]
struct Guide;

/// The modes, flows, guards and resets of a hybrid system.
///
/// The engine calls each method many times with different scalars, so a method must depend on its
/// arguments alone. [`flow`](Self::flow) and [`guards`](Self::guards) may branch on the mode, a
/// constant or a piecewise-constant input. A branch on a state or on the time is an event, and
/// needs a guard: otherwise the gradient misses that its time moves.
pub trait Automaton: Sync {
    /// The discrete state: `()`, an enum, or anything that can be cloned.
    type Mode: Clone + Debug + Send;

    /// What guards and timers fire: an enum, an index or a `&'static str`. Logs and messages name an
    /// event by its `Debug` form.
    type Event: Copy + PartialEq + Debug + Send;

    /// Sets the states at time 0, starts any timers, and returns the first mode.
    fn start<S: Scalar>(&self, now: &Now<S>, next: &mut Jump<S, Self::Event>) -> Self::Mode;

    /// Sets the rates of the states, and the running costs.
    fn flow<S: Scalar>(&self, mode: &Self::Mode, now: &Now<S>, rate: &mut Rates<S>);

    /// Lists the guards that can fire in `mode`. By default there are none.
    fn guards<S: Scalar>(
        &self,
        _mode: &Self::Mode,
        _now: &Now<S>,
        _watch: &mut Guards<S, Self::Event>,
    ) {
    }

    /// Takes the transition for a guard or a timer, and returns the new mode.
    fn jump<S: Scalar>(
        &self,
        mode: &Self::Mode,
        event: Self::Event,
        now: &Now<S>,
        next: &mut Jump<S, Self::Event>,
    ) -> Self::Mode;

    /// Takes a transition when an input has switched; `now` has the new levels. By default nothing
    /// happens, but for guards that the switch throws past zero.
    fn input_changed<S: Scalar>(
        &self,
        mode: &Self::Mode,
        _now: &Now<S>,
        _next: &mut Jump<S, Self::Event>,
    ) -> Self::Mode {
        mode.clone()
    }

    /// Takes a transition when an advance begins with new parameter values, as in online tuning.
    /// All derivatives have just restarted from zero. By default nothing happens, but for guards
    /// that the new values throw past zero.
    fn parameters_changed<S: Scalar>(
        &self,
        mode: &Self::Mode,
        _now: &Now<S>,
        _next: &mut Jump<S, Self::Event>,
    ) -> Self::Mode {
        mode.clone()
    }
}
