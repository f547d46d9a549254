//! What an overflow drops first, and how much it has dropped.

use core::fmt;

use crate::telecontrol::codes::{Cause, TypeId};
use crate::telecontrol::message::Message;

/// What a queued ASDU is. That decides its fate when the [`Queue`](super::Queue) is full.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// A measured value that nobody asked for. These are dropped first, since a newer one will come.
    Measurand = 0,
    /// A confirmation, termination or refusal, or a value other than a counter that was asked for.
    /// These are dropped next, since the control centre can ask again.
    Answer = 1,
    /// A counter reading, whatever its cause.
    Counter = 2,
    /// Anything else, such as a change of a single point or the end of initialisation.
    Event = 3,
}

impl Kind {
    /// The kind that goes with a message's type and cause.
    pub fn of(message: &Message) -> Self {
        Self::by_type_and_cause(message.object.type_id().unwrap_or_default(), message.header.cause)
    }

    pub(super) const fn by_type_and_cause(type_id: TypeId, cause: Cause) -> Self {
        // The numbers include the types with short time tags, for which `TypeId` has no names.
        let is_measurand = matches!(type_id.get(), 9..=14 | 21 | 34..=36);
        let is_counter = matches!(type_id.get(), 15 | 16 | 37);
        let is_refusal = matches!(cause.get(), 7 | 9 | 44..=47);
        let was_asked_for = matches!(cause.get(), 5 | 10 | 20..=41);
        if is_counter && !is_refusal {
            Self::Counter
        } else if is_refusal || was_asked_for {
            Self::Answer
        } else if is_measurand {
            Self::Measurand
        } else {
            Self::Event
        }
    }
}

/// How many objects a full [`Queue`](super::Queue) has dropped. Each count stops at its maximum.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Overflow {
    /// Those of [`Kind::Measurand`].
    pub measurands: u32,
    /// Those of [`Kind::Answer`].
    pub answers: u32,
    /// Those of [`Kind::Counter`].
    pub counters: u32,
    /// Those of [`Kind::Event`].
    pub events: u32,
}

impl Overflow {
    /// Nothing was dropped.
    pub const NONE: Self = Self { measurands: 0, answers: 0, counters: 0, events: 0 };

    pub(super) const fn add(&mut self, kind: Kind, objects: u8) {
        let count = match kind {
            Kind::Measurand => &mut self.measurands,
            Kind::Answer => &mut self.answers,
            Kind::Counter => &mut self.counters,
            Kind::Event => &mut self.events,
        };
        *count = count.saturating_add(objects as u32);
    }
}

/// As in `measured values: 12, answers: 0, counters: 0, events: 0`.
impl fmt::Display for Overflow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { measurands, answers, counters, events } = self;
        write!(f, "measured values: {measurands}, answers: {answers}, ")?;
        write!(f, "counters: {counters}, events: {events}")
    }
}
