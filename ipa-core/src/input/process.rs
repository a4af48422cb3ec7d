use std::fmt;

use super::number::numbers;
use super::{Distribution, Number};
use crate::Stream;

/// A quantity that varies in time, such as an inflow or a machine's speed.
///
/// A [`Number`] converts into the process that stays at it. Parameters can sit in levels,
/// durations and switching times.
///
/// ```
/// use ipa_core::{Distribution, Phase, Process};
///
/// let bursts = Process::markov([3.0, 0.0], [[-1.0, 1.0], [0.5, -0.5]]);
/// let machine = Process::cycle([
///     Phase::new("speed", Distribution::weibull(2.0, 20.0)),
///     Phase::new(0.0, Distribution::exponential("mean_repair")),
/// ]);
/// ```
#[derive(Debug, Clone)]
pub struct Process(pub(crate) Recipe);

#[derive(Debug, Clone)]
pub(crate) enum Recipe {
    Constant(Number),
    Markov { levels: Vec<Number>, generator: Vec<Vec<f64>> },
    Cycle(Vec<Phase>),
    Pulse { level: Number, period: Number, width: Number },
    Trace { times: Vec<Number>, levels: Vec<Number> },
    Log { times: Vec<f64>, amounts: Vec<f64>, bin: f64 },
    Sine { mean: Number, amplitude: Number, period: Number },
    Custom { arguments: Vec<Number>, pieces: Box<dyn Pieces> },
}

/// One phase of a [`Process::cycle`].
#[derive(Debug, Clone)]
pub struct Phase {
    pub(crate) level: Distribution,
    pub(crate) duration: Distribution,
}

impl Phase {
    /// A phase whose level and duration are drawn afresh on each visit.
    pub fn new(level: impl Into<Distribution>, duration: impl Into<Distribution>) -> Self {
        Self { level: level.into(), duration: duration.into() }
    }
}

/// A stretch of a [`Process::custom`] at one level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Piece {
    /// The level.
    pub level: f64,
    /// How long it holds, which can be for ever.
    pub duration: f64,
}

impl Process {
    /// The level of a continuous-time Markov chain's state. It starts from its stationary law.
    ///
    /// Entry (i, j) of `generator` is the rate from state i to state j, and each row sums to zero.
    pub fn markov(
        levels: impl IntoIterator<Item = impl Into<Number>>,
        generator: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
    ) -> Self {
        let generator = generator.into_iter().map(|row| row.into_iter().collect()).collect();
        Self(Recipe::Markov { levels: numbers(levels), generator })
    }

    /// Runs through `phases` from the first, again and again.
    pub fn cycle(phases: impl IntoIterator<Item = Phase>) -> Self {
        Self(Recipe::Cycle(phases.into_iter().collect()))
    }

    /// At `level` for the first `width` of each `period`, and at zero for the rest.
    pub fn pulse(
        level: impl Into<Number>,
        period: impl Into<Number>,
        width: impl Into<Number>,
    ) -> Self {
        Self(Recipe::Pulse { level: level.into(), period: period.into(), width: width.into() })
    }

    /// A step function that takes each level from its time on. The first time is 0, and the last
    /// level holds for ever.
    pub fn trace(
        times: impl IntoIterator<Item = impl Into<Number>>,
        levels: impl IntoIterator<Item = impl Into<Number>>,
    ) -> Self {
        Self(Recipe::Trace { times: numbers(times), levels: numbers(levels) })
    }

    /// The amount per unit time in a log's rows, in bins of width `bin` counted from the earliest.
    ///
    /// Rows can come in any order. The end of the last bin becomes the horizon.
    pub fn log(
        times: impl IntoIterator<Item = f64>,
        amounts: impl IntoIterator<Item = f64>,
        bin: f64,
    ) -> Self {
        Self(Recipe::Log {
            times: times.into_iter().collect(),
            amounts: amounts.into_iter().collect(),
            bin,
        })
    }

    /// `mean` + `amplitude` · sin(2πt / `period`). A model with a sine runs on the general engine.
    pub fn sine(
        mean: impl Into<Number>,
        amplitude: impl Into<Number>,
        period: impl Into<Number>,
    ) -> Self {
        Self(Recipe::Sine { mean: mean.into(), amplitude: amplitude.into(), period: period.into() })
    }

    /// Your own process: `next` gives piece after piece, from a random stream and the values of
    /// `arguments`. Each path gets its own clone of it, so it can remember.
    ///
    /// A parameter among the arguments gets its gradient by differences.
    ///
    /// ```
    /// use ipa_core::{Piece, Process};
    ///
    /// let mut level = 1.0;
    /// let wandering = Process::custom(["memory"], move |stream, arguments| {
    ///     level = arguments[0] * level + (1.0 - arguments[0]) * stream.exponential();
    ///     Piece { level, duration: 1.0 }
    /// });
    /// ```
    pub fn custom(
        arguments: impl IntoIterator<Item = impl Into<Number>>,
        next: impl FnMut(&mut Stream, &[f64]) -> Piece + Clone + Send + Sync + 'static,
    ) -> Self {
        Self(Recipe::Custom { arguments: numbers(arguments), pieces: Box::new(next) })
    }
}

impl<N: Into<Number>> From<N> for Process {
    fn from(level: N) -> Self {
        Self(Recipe::Constant(level.into()))
    }
}

/// A custom process's closure, in a form that can be boxed and still cloned.
pub(crate) trait Pieces: Send + Sync {
    fn next(&mut self, stream: &mut Stream, arguments: &[f64]) -> Piece;
    fn boxed_clone(&self) -> Box<dyn Pieces>;
}

impl<F: FnMut(&mut Stream, &[f64]) -> Piece + Clone + Send + Sync + 'static> Pieces for F {
    fn next(&mut self, stream: &mut Stream, arguments: &[f64]) -> Piece {
        self(stream, arguments)
    }

    fn boxed_clone(&self) -> Box<dyn Pieces> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Pieces> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}

impl fmt::Debug for dyn Pieces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pieces")
    }
}
