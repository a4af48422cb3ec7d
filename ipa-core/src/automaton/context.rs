//! What an automaton's methods read and write.

use std::ops::{Index, IndexMut, Range};

use super::parts::Inventory;
use super::scalar::zeros;
use super::sources::Dice;
use super::timers::{Order, Orders};
use super::track::Track;
use super::{Constant, Feed, Metric, Scalar, State, Variate};

/// The present instant. Index it with a [`State`], a [`Constant`] or a [`Feed`].
#[derive(Debug, Clone)]
pub struct Now<S> {
    pub(super) time: S,
    pub(super) states: Vec<S>,
    pub(super) constants: Vec<S>,
    pub(super) feeds: Vec<S>,
    pub(super) phases: Vec<usize>,
    pub(super) waves: Vec<Wave<S>>,
}

/// A feed that is a sine.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wave<S> {
    pub(super) feed: usize,
    pub(super) mean: S,
    pub(super) amplitude: S,
    pub(super) frequency: S,
}

impl<S: Scalar> Now<S> {
    pub(super) fn new(inventory: &Inventory) -> Self {
        Self {
            time: S::from(0.0),
            states: zeros(inventory.states.len()),
            constants: zeros(inventory.constants.len()),
            feeds: zeros(inventory.feeds.len()),
            phases: vec![0; inventory.feeds.len()],
            waves: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn set_time(&mut self, time: S) {
        self.time = time;
        if !self.waves.is_empty() {
            self.move_waves();
        }
    }

    #[inline(never)]
    fn move_waves(&mut self) {
        for wave in &self.waves {
            self.feeds[wave.feed] = wave.mean + wave.amplitude * (wave.frequency * self.time).sin();
        }
    }

    /// Multiplies each smooth input by a factor of its own, until the time is next set.
    pub(super) fn scale_waves(&mut self, factor: impl Fn(usize) -> f64) {
        for (index, wave) in self.waves.iter().enumerate() {
            self.feeds[wave.feed] *= factor(index);
        }
    }

    /// The time since the path began.
    #[inline]
    pub fn time(&self) -> S {
        self.time
    }

    /// The state of a Markov process, the phase of a cycle or the step of a trace; 0 for a sine.
    #[inline]
    pub fn phase(&self, feed: Feed) -> usize {
        self.phases[feed.0]
    }
}

/// Rates of change, which start at zero. Index it with a [`State`], or with a [`Metric`] to set a
/// running cost.
#[derive(Debug, Clone)]
pub struct Rates<S> {
    pub(super) states: Vec<Track<S>>,
    pub(super) metrics: Vec<Track<S>>,
    /// The place in each track that an index reaches.
    pub(super) stage: usize,
}

impl<S: Scalar> Rates<S> {
    pub(super) fn new(inventory: &Inventory) -> Self {
        let tracks = |count: usize| (0..count).map(|_| Track::new()).collect();
        let (states, metrics) = (tracks(inventory.states.len()), tracks(inventory.metrics.len()));
        Self { states, metrics, stage: 0 }
    }

    /// The states' tracks and then the metrics', as the engine's rows are ordered.
    #[inline]
    pub(super) fn tracks(&self) -> impl Iterator<Item = &Track<S>> {
        self.states.iter().chain(&self.metrics)
    }

    #[inline]
    pub(super) fn tracks_mut(&mut self) -> impl Iterator<Item = &mut Track<S>> {
        self.states.iter_mut().chain(&mut self.metrics)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Rising,
    Falling,
    Either,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Guard<S, E> {
    pub(super) event: E,
    pub(super) direction: Direction,
    pub(super) value: S,
}

/// The guards of a mode. Those that fire together do so in the order listed.
#[derive(Debug, Clone)]
pub struct Guards<S, E> {
    pub(super) list: Vec<Guard<S, E>>,
}

impl<S: Scalar, E> Guards<S, E> {
    /// Fires `event` when `value` rises through zero, and at once if it is above zero already.
    ///
    /// The mode thus never goes on with `value` above zero, and the event must leave the mode or
    /// turn `value` back. From exactly zero it fires only if `value` goes on to rise.
    #[inline]
    pub fn rising(&mut self, event: E, value: S) {
        self.list.push(Guard { event, direction: Direction::Rising, value });
    }

    /// The mirror of [`rising`](Self::rising): the mode never goes on with `value` below zero.
    #[inline]
    pub fn falling(&mut self, event: E, value: S) {
        self.list.push(Guard { event, direction: Direction::Falling, value });
    }

    /// Fires `event` whenever `value` changes sign, by flow or by a jump. The mode can go on at
    /// either side.
    #[inline]
    pub fn crossing(&mut self, event: E, value: S) {
        self.list.push(Guard { event, direction: Direction::Either, value });
    }
}

/// What happens at an event.
///
/// Index it with a [`State`] to reset it; a state that is left alone keeps its value. Index it with
/// a [`Metric`] to charge a lump cost, which starts at zero. On random paths, a lump that a
/// parameter can move across the horizon biases the gradient, and the result then warns of it.
#[derive(Debug)]
pub struct Jump<'a, S, E> {
    pub(super) states: &'a mut [S],
    pub(super) metrics: &'a mut [S],
    pub(super) dice: &'a mut [Dice],
    pub(super) orders: &'a mut Orders<E>,
    /// The parameters whose derivatives `S` carries.
    pub(super) lanes: Range<usize>,
}

impl<S: Scalar, E: Copy + PartialEq> Jump<'_, S, E> {
    /// The next draw from a distribution, which moves with the parameters in it.
    pub fn draw(&mut self, variate: Variate) -> S {
        self.dice[variate.0].draw(self.lanes.clone())
    }

    /// Fires `event` after `lifetime`. Any number of timers can be pending, for one event too.
    pub fn start_timer(&mut self, event: E, lifetime: impl Into<S>) {
        self.orders.place(Order::Start(event), lifetime.into(), self.lanes.clone());
    }

    /// Fires `event` when the state `clock` has grown by `lifetime` from its value in this jump.
    ///
    /// The timer thus runs at the clock's rate, which can depend on the mode, the state and the
    /// parameters. Resetting the clock later brings the event nearer or puts it off.
    pub fn start_timer_on(&mut self, clock: State, event: E, lifetime: impl Into<S>) {
        let lifetime = lifetime.into();
        if lifetime < 0.0 {
            // To be refused, as it is for any timer.
            return self.start_timer(event, lifetime);
        }
        self.orders.place(Order::StartOn(clock, event), self[clock] + lifetime, self.lanes.clone());
    }

    /// Cancels every pending timer for `event`.
    pub fn cancel(&mut self, event: E) {
        self.orders.place(Order::Cancel(event), S::from(0.0), self.lanes.clone());
    }
}

macro_rules! index {
    ($(
        [$($generics:tt)*] $owner:ty, $handle:ty => $field:ident $(.$slots:ident[$slot:ident])?
        $(, $mutable:tt)?;
    )*) => {$(
        impl<$($generics)*> Index<$handle> for $owner {
            type Output = S;

            #[inline]
            fn index(&self, handle: $handle) -> &S {
                &self.$field[handle.0] $(.$slots[self.$slot])?
            }
        }

        index!(@mutable $($mutable)? [$($generics)*] $owner, $handle => $field $($slots $slot)?);
    )*};
    (@mutable [$($generics:tt)*] $($rest:tt)*) => {};
    (@mutable mut [$($generics:tt)*] $owner:ty, $handle:ty => $field:ident $($slots:ident $slot:ident)?) => {
        impl<$($generics)*> IndexMut<$handle> for $owner {
            #[inline]
            fn index_mut(&mut self, handle: $handle) -> &mut S {
                &mut self.$field[handle.0] $(.$slots[self.$slot])?
            }
        }
    };
}

index! {
    [S] Now<S>, State => states;
    [S] Now<S>, Constant => constants;
    [S] Now<S>, Feed => feeds;
    [S] Rates<S>, State => states.stages[stage], mut;
    [S] Rates<S>, Metric => metrics.stages[stage], mut;
    [S, E] Jump<'_, S, E>, State => states, mut;
    [S, E] Jump<'_, S, E>, Metric => metrics, mut;
}
