//! The 32 bits of an archive query and of its status.

use iec870_5::telecontrol::{Cause, Message, Refusal, Value};
use time::Time;

use super::zone::{Minute, Zone};

/// Bit 7: of the minute, the second computer; of the day, the doubled hour.
const FLAG: u8 = 0x80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum Status {
    Empty = 1,
    Busy = 2,
    Gap = 3,
    Outside = 4,
    Found = 5,
    End = 15,
}

/// A local time without its year, and who asks for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) struct Stamp {
    pub(in crate::gateway) month: u8,
    pub(in crate::gateway) day: u8,
    pub(in crate::gateway) time: Time,
    pub(in crate::gateway) is_doubled: bool,
    is_second_computer: bool,
    pub(in crate::gateway) originator: u8,
}

impl Stamp {
    pub(in crate::gateway) fn of_query(query: &Message) -> Result<Self, Refusal> {
        let Value::BitString(bits, quality) = query.object.value else {
            return Err(Refusal::UnknownType);
        };
        if query.header.cause != Cause::SPONTANEOUS || query.header.negative {
            return Err(Refusal::UnknownCause);
        }
        let [minute, hour, day, month] = bits.to_le_bytes();
        let time = Time::from_hms(hour, minute & !FLAG, 0).ok().filter(|_| quality.is_empty());
        Ok(Self {
            month,
            day: day & !FLAG,
            time: time.ok_or(Refusal::Unsupported)?,
            is_doubled: day & FLAG != 0,
            is_second_computer: minute & FLAG != 0,
            originator: query.header.originator,
        })
    }

    /// The same query with another time, as statuses 3 and 4 hold it.
    pub(in crate::gateway) fn at(self, minute: Minute, zone: Zone) -> Self {
        let clock = zone.local(minute).clock();
        let (month, day, time) = (clock.month().into(), clock.day(), clock.time());
        Self { month, day, time, is_doubled: zone.is_doubled(minute), ..self }
    }

    pub(in crate::gateway) fn with_status(self, status: Status) -> u32 {
        let flag = |is_set| if is_set { FLAG } else { 0 };
        u32::from_le_bytes([
            self.time.minute() | flag(self.is_second_computer),
            self.time.hour(),
            self.day | flag(self.is_doubled),
            self.month | (status as u8) << 4,
        ])
    }

    /// Status 0, with the number of values that follow.
    pub(in crate::gateway) fn with_count(self, count: u16) -> u32 {
        u32::from(count) | u32::from(self.is_second_computer) << 16
    }
}
