//! The modes and their transitions, which the closed form, the automaton and the estimator share.

/// Something that the system is seen to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The level rises to the threshold, which sends the command and starts the delay.
    Command,
    /// The delay ends, and the retreat begins.
    DelayEnds,
    /// The level rises to the safety level.
    RisesToSafety,
    /// The level falls to the safety level. If the delay is running, the retreat begins at once.
    FallsToSafety,
    /// The level falls to zero, which ends a retreat or cancels the delay.
    FallsToZero,
    /// The input pushes the level below zero, and it is held there instead.
    Held,
    /// The level is no longer held.
    Released,
    /// Nothing but a reading, as when the input switches.
    Reading,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The paper's mode 1.
    Growing,
    /// Mode 1, held at zero.
    Held,
    /// Mode 2.
    Waiting,
    /// Mode 3.
    WaitingUnsafe,
    /// Mode 4, below the safety level.
    Retreating,
    /// Mode 4, above it.
    RetreatingUnsafe,
}

impl Mode {
    /// The next mode, or `None` if the event cannot happen in this one.
    #[inline]
    pub(crate) fn after(self, event: Event) -> Option<Self> {
        Some(match (self, event) {
            (_, Event::Reading) => self,
            (Self::Growing, Event::Command) => Self::Waiting,
            (Self::Growing, Event::Held) => Self::Held,
            (Self::Held, Event::Released) => Self::Growing,
            (Self::Waiting, Event::RisesToSafety) => Self::WaitingUnsafe,
            (Self::Waiting, Event::DelayEnds) => Self::Retreating,
            (Self::WaitingUnsafe, Event::DelayEnds) => Self::RetreatingUnsafe,
            (Self::WaitingUnsafe | Self::RetreatingUnsafe, Event::FallsToSafety) => {
                Self::Retreating
            }
            (Self::Retreating, Event::RisesToSafety) => Self::RetreatingUnsafe,
            (Self::Waiting | Self::Retreating, Event::FallsToZero) => Self::Growing,
            _ => return None,
        })
    }

    /// The event that a rising level can meet.
    #[inline]
    pub(crate) fn ceiling(self) -> Option<Event> {
        match self {
            Self::Growing => Some(Event::Command),
            Self::Waiting | Self::Retreating => Some(Event::RisesToSafety),
            Self::Held | Self::WaitingUnsafe | Self::RetreatingUnsafe => None,
        }
    }

    /// The event that a falling level can meet.
    #[inline]
    pub(crate) fn floor(self, hold_at_zero: bool) -> Option<Event> {
        match self {
            Self::Growing => hold_at_zero.then_some(Event::Held),
            Self::Held => None,
            Self::Waiting | Self::Retreating => Some(Event::FallsToZero),
            Self::WaitingUnsafe | Self::RetreatingUnsafe => Some(Event::FallsToSafety),
        }
    }

    #[inline]
    pub(crate) fn is_waiting(self) -> bool {
        matches!(self, Self::Waiting | Self::WaitingUnsafe)
    }

    #[inline]
    pub(crate) fn is_retreating(self) -> bool {
        matches!(self, Self::Retreating | Self::RetreatingUnsafe)
    }

    #[inline]
    pub(crate) fn is_unsafe(self) -> bool {
        matches!(self, Self::WaitingUnsafe | Self::RetreatingUnsafe)
    }
}
