//! Counter readings, and the requests for them.

use super::codes::Cause;
use crate::field::{Field, Reader, Writer, flag};

/// A counter reading.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "BCR")]
#[non_exhaustive]
pub struct Counter {
    /// The count.
    pub value: i32,
    /// Numbers the readings, from 0 to 31.
    pub sequence: u8,
    /// CY: the counter overflowed in this period.
    pub carry: bool,
    /// CA: the counter was set in this period.
    pub adjusted: bool,
    /// IV: not to be used.
    pub invalid: bool,
}

impl Counter {
    /// A good reading with sequence number 0.
    pub const fn new(value: i32) -> Self {
        Self { value, sequence: 0, carry: false, adjusted: false, invalid: false }
    }

    /// Sets the sequence number, modulo 32.
    #[must_use]
    pub const fn with_sequence(self, sequence: u8) -> Self {
        Self { sequence: sequence % 32, ..self }
    }

    /// Sets the carry flag.
    #[must_use]
    pub const fn with_carry(self, carry: bool) -> Self {
        Self { carry, ..self }
    }

    /// Sets the adjusted flag.
    #[must_use]
    pub const fn with_adjusted(self, adjusted: bool) -> Self {
        Self { adjusted, ..self }
    }

    /// Sets the invalid flag.
    #[must_use]
    pub const fn with_invalid(self, invalid: bool) -> Self {
        Self { invalid, ..self }
    }
}

impl Field<'_> for Counter {
    const SIZE: usize = 5;

    fn read(reader: &mut Reader<'_>) -> Self {
        let value = reader.get();
        let flags: u8 = reader.get();
        let [carry, adjusted, invalid] = [0x20, 0x40, 0x80].map(|mask| flags & mask != 0);
        Self { value, sequence: flags & 0x1F, carry, adjusted, invalid }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        let flags = flag(self.carry, 0x20) | flag(self.adjusted, 0x40) | flag(self.invalid, 0x80);
        writer.put(&self.value).number_and_flags(self.sequence, 0x1F, flags);
    }
}

/// Which counter interrogations a counter answers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum CounterGroup {
    /// Only the general one.
    #[default]
    General = 0,
    /// Also the interrogation of group 1.
    One = 1,
    /// Also the interrogation of group 2.
    Two = 2,
    /// Also the interrogation of group 3.
    Three = 3,
    /// Also the interrogation of group 4.
    Four = 4,
}

impl CounterGroup {
    /// All five, each at the index of its number.
    pub const ALL: [Self; 5] = [Self::General, Self::One, Self::Two, Self::Three, Self::Four];
}

/// What a counter interrogation does to the counters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "FRZ")]
pub enum Freeze {
    /// Send them.
    Read = 0,
    /// Freeze them.
    Freeze = 1,
    /// Freeze them and start again from zero.
    FreezeAndReset = 2,
    /// Start again from zero.
    Reset = 3,
}

/// What a counter interrogation asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "QCC")]
#[non_exhaustive]
pub struct CounterRequest {
    /// 1 to 4 for a group, or [`ALL`](Self::ALL). Up to 63 fits the wire.
    #[doc(alias = "RQT")]
    pub group: u8,
    /// What to do with them.
    pub freeze: Freeze,
}

impl CounterRequest {
    /// The group that stands for all counters.
    pub const ALL: u8 = 5;

    /// A request to do `freeze` with the counters of `group`.
    pub const fn new(group: u8, freeze: Freeze) -> Self {
        Self { group, freeze }
    }

    /// Whether it asks for the counters of `group`.
    pub const fn covers(self, group: CounterGroup) -> bool {
        self.group == Self::ALL || (self.group != 0 && self.group == group as u8)
    }

    /// The cause under which the counters are sent, if the group is a standard one.
    pub const fn cause(self) -> Option<Cause> {
        match self.group {
            1..=4 => Some(Cause::new(Cause::COUNTER_REQUEST.get() + self.group)),
            Self::ALL => Some(Cause::COUNTER_REQUEST),
            _ => None,
        }
    }
}

impl Field<'_> for CounterRequest {
    const SIZE: usize = 1;

    fn read(reader: &mut Reader<'_>) -> Self {
        let octet: u8 = reader.get();
        let freeze = match octet >> 6 {
            0 => Freeze::Read,
            1 => Freeze::Freeze,
            2 => Freeze::FreezeAndReset,
            _ => Freeze::Reset,
        };
        Self { group: octet & 0x3F, freeze }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.number_and_flags(self.group, 0x3F, (self.freeze as u8) << 6);
    }
}
