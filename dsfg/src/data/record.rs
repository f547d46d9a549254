use core::fmt;

use super::{Preset, Seal, Timestamp, Value};
use crate::wire::{US, WriteFields, Writer};

/// The number of a record in its archive. They count up from 1 and never repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ordinal(u32);

impl Ordinal {
    /// 1.
    pub const FIRST: Self = Self(1);
    /// The open end of a query: the highest number that is safe for a station that reads it as
    /// signed.
    pub const LAST: Self = Self(i32::MAX as u32);

    /// The ordinal of that number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The number.
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The one after it, if there is one.
    pub fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }
}

impl fmt::Display for Ordinal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How a record's value came about.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Status(u32);

impl Status {
    /// 0: the value is good.
    pub const OK: Self = Self(0);
    /// 1: the counter is stopped.
    pub const STOPPED: Self = Self(1);
    /// 2: it is a substitute.
    pub const SUBSTITUTE: Self = Self(2);
    /// 3: it is a fixed value.
    pub const FIXED: Self = Self(3);
    /// 4: it is held from earlier.
    pub const HELD: Self = Self(4);

    /// Any status. Those from 5 on are reserved.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The number.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// One word, or the number of a reserved status.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match ["ok", "stopped", "substitute", "fixed", "held"].get(self.0 as usize) {
            Some(word) => f.write_str(word),
            None => self.0.fmt(f),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sealing {
    None,
    Make(Preset),
    Stored(Seal),
}

/// An entry of an archive, as a [`Store`](crate::Store) gives it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Record<'a> {
    pub(crate) ordinal: Ordinal,
    pub(crate) time: Timestamp,
    value: Value<'a>,
    status: Status,
    sealing: Sealing,
}

impl<'a> Record<'a> {
    /// A record with status 0 and no seal.
    pub const fn new(ordinal: Ordinal, time: Timestamp, value: Value<'a>) -> Self {
        Self { ordinal, time, value, status: Status::OK, sealing: Sealing::None }
    }

    /// The same with another status.
    #[must_use]
    pub const fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// Has the seal made when the record is sent.
    #[must_use]
    pub const fn with_preset(self, preset: Preset) -> Self {
        Self { sealing: Sealing::Make(preset), ..self }
    }

    /// Sends a seal that was stored with the record, and so also guards it in memory.
    #[must_use]
    pub const fn with_seal(self, seal: Seal) -> Self {
        Self { sealing: Sealing::Stored(seal), ..self }
    }

    /// What is sent when the value cannot be encoded.
    pub(crate) fn without_value(self) -> Self {
        Self { value: Value::text(""), sealing: Sealing::None, ..self }
    }

    /// Writes the parts after the address, which stands at `start`.
    pub(crate) fn write(&self, start: usize, out: &mut Writer<'_>) {
        out.byte(US);
        self.value.write(out);
        out.byte(US);
        self.time.write(out);
        for number in [self.ordinal.0, self.status.0] {
            out.byte(US);
            out.decimal(number);
        }
        if self.sealing != Sealing::None {
            out.byte(US);
        }
        let seal = match self.sealing {
            Sealing::None => return,
            Sealing::Make(preset) => Seal::compute(preset, out.written_since(start)),
            Sealing::Stored(seal) => seal,
        };
        out.digits(seal.get().into(), 16, 3);
    }
}
