//! The two lists of a P1 telegram: long power failures, and Belgium's monthly peaks.

use meterwire_line::Duration;

use super::packed::PackedTime;
use super::submeter::true_time;
use crate::decoder::DataSet;
use crate::value::{Decimal, Quantity, Timestamp, Unit, Value};

/// An entry in the log of long power failures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PowerFailure {
    /// When the supply came back, if the meter knows.
    pub end: Option<Timestamp>,
    /// How long it was off.
    pub duration: Duration,
}

/// The highest average power of a quarter of an hour within a month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Peak {
    /// When the month was closed: the start of the next. `None` for the running month.
    pub closed: Option<Timestamp>,
    /// When the peak was. `None` in a month without one.
    pub time: Option<Timestamp>,
    /// The power, in W.
    pub power: Quantity,
}

/// Up to `N` entries, each of `TIMES` times and then a whole number.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct List<const N: usize, const TIMES: usize> {
    len: u8,
    /// The times of the entry at `len` come before its number does.
    entries: [([PackedTime; TIMES], [u8; 4]); N],
}

pub(super) type FailureLog = List<10, 1>;
pub(super) type PeakHistory = List<13, 2>;

impl<const N: usize, const TIMES: usize> List<N, TIMES> {
    pub(super) const EMPTY: Self =
        Self { len: 0, entries: [([PackedTime::ABSENT; TIMES], [0; 4]); N] };

    /// `position` counts the values since the first entry began. Returns `false` if an entry is lost.
    fn take(&mut self, position: u32, value: &Value<'_>, unit: Unit) -> bool {
        let Some((times, number)) = self.entries.get_mut(usize::from(self.len)) else {
            return false;
        };
        if let Some(time) = times.get_mut(position as usize % (TIMES + 1)) {
            *time = true_time(value);
            return true;
        }
        let Some(count) = whole_number(value, unit) else { return false };
        *number = count.to_le_bytes();
        self.len += 1;
        true
    }

    fn iter(&self) -> impl Iterator<Item = ([Option<Timestamp>; TIMES], u32)> {
        let entries = self.entries.iter().take(self.len.into());
        entries.map(|(times, number)| (times.map(PackedTime::get), u32::from_le_bytes(*number)))
    }
}

fn whole_number(value: &Value<'_>, unit: Unit) -> Option<u32> {
    value.quantity().ok()?.in_unit(unit, 0)?.try_into().ok()
}

impl FailureLog {
    /// A value of `99.97.0(count)(0-0:96.7.19)(end)(duration*s)...`.
    pub(super) fn take_set(&mut self, set: &DataSet<'_>) -> bool {
        set.index
            .checked_sub(2)
            .is_none_or(|position| self.take(position, &set.value, Unit::Second))
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = PowerFailure> {
        let failure = |([end], seconds): ([_; 1], u32)| PowerFailure {
            end,
            duration: Duration::from_secs(seconds.into()),
        };
        self.iter().map(failure)
    }
}

impl PeakHistory {
    /// A value of `98.1.0(count)(1-0:1.6.0)(1-0:1.6.0)(closed)(time)(power*kW)...`.
    pub(super) fn take_set(&mut self, set: &DataSet<'_>) -> bool {
        set.index.checked_sub(3).is_none_or(|position| self.take(position, &set.value, Unit::Watt))
    }

    pub(super) fn peaks(&self) -> impl Iterator<Item = Peak> {
        self.iter().map(|([closed, time], watts)| {
            let power = Quantity { value: Decimal::new(watts.into(), 0), unit: Some(Unit::Watt) };
            Peak { closed, time, power }
        })
    }
}
