//! The choice of estimator.

/// How a net or a line takes its derivatives. All the sweeps give the same numbers.
///
/// A net with a smooth rate runs on the general engine, whichever sweep is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// As [`Ipa`](Self::Ipa), but with differences for a parameter in the durations of a cycle in
    /// a random system, such as a machine's mean up time. It shifts every later switch, so IPA's
    /// variance grows with the horizon.
    #[default]
    Best,
    /// IPA for every parameter, by whichever sweep is cheaper. A large net with many parameters
    /// then gives the gradient of the cost alone.
    Ipa,
    /// Algorithm 1: every metric's gradient, in time and memory that grow with the parameters.
    Forward,
    /// The backward sweep: all parameters for the price of one. A net gives the gradient of the
    /// cost alone, and a line that of each metric.
    Backward,
}
