/// How far a [`Study`](crate::Study) has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted.
    pub stage: Stage,
    /// How many are done.
    pub done: u64,
    /// How many there will be. An optimiser may stop sooner.
    pub total: u64,
}

/// What a [`Progress`] counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The paths of an estimate or a check.
    Replications,
    /// An optimiser's steps.
    Iterations,
    /// The points of a sweep.
    Points,
}
