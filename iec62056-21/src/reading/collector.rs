//! Decides what each data set means, and holds the values back until the verdict.

use core::fmt;

use time::{Date, PrimitiveDateTime, Time};

use super::packed::PackedTime;
use super::registers::{Code, FUSE_THRESHOLD, Phase, code_of};
use super::submeter::true_time;
use super::values::{Protection, Reading};
use crate::decoder::{Data, DataSet, End, Verdict};
use crate::value::{Obis, Season, Timestamp};

/// Makes a [`Reading`] of the data events of one message after another.
///
/// ```
/// use iec62056_21::client::Event;
/// use iec62056_21::reading::{Collector, Reading};
///
/// fn on_event(collector: &mut Collector, event: Event<'_>) -> Option<Reading> {
///     match event {
///         Event::Data(data) => collector.push(&data),
///         Event::End(end) => return collector.end(&end).ok().cloned(),
///         _ => {}
///     }
///     None
/// }
/// ```
#[derive(Clone)]
pub struct Collector {
    draft: Reading,
    /// `draft` belongs to a message that has ended.
    is_stale: bool,
    notes: Notes,
}

/// What is needed only while a message comes.
#[derive(Clone, Copy)]
struct Notes {
    /// How well the code of the serial number so far names a meter. Higher is better.
    serial_rank: u8,
    /// The running list has named 1.6.0 as its subject.
    lists_peaks: bool,
    date: Option<(Date, Option<Season>)>,
    time_of_day: Option<(Time, Option<Season>)>,
}

impl Notes {
    const EMPTY: Self = Self { serial_rank: 0, lists_peaks: false, date: None, time_of_day: None };
}

impl Default for Collector {
    fn default() -> Self {
        Self::new()
    }
}

impl Collector {
    /// A collector before its first message.
    pub const fn new() -> Self {
        Self { draft: Reading::EMPTY, is_stale: false, notes: Notes::EMPTY }
    }

    /// Takes part of a message.
    pub fn push(&mut self, data: &Data<'_>) {
        self.start();
        self.draft.is_complete &= match data {
            Data::Set(set) => set.obis().map_or(true, |code| self.take(code, set)),
            Data::Malformed(_) => false,
            _ => true,
        };
    }

    /// Ends the message. The reading lasts until the next call; clone it to keep it.
    ///
    /// # Errors
    ///
    /// The verdict is not [good](Verdict::is_good). A partial block counts as truncated.
    pub fn end(&mut self, end: &End) -> Result<&Reading, Verdict> {
        self.end_protected(end, Protection::Plain)
    }

    /// Like [`end`](Self::end), for a telegram that was decrypted.
    ///
    /// # Errors
    ///
    /// As for `end`.
    pub fn end_protected(
        &mut self,
        end: &End,
        protection: Protection,
    ) -> Result<&Reading, Verdict> {
        self.start();
        self.is_stale = true;
        if !end.verdict.is_good() {
            return Err(end.verdict);
        }
        if end.more_blocks {
            return Err(Verdict::Truncated);
        }
        let draft = &mut self.draft;
        draft.is_checked = end.verdict.is_verified();
        draft.protection = protection;
        if !end.is_push {
            for phase in [Phase::L1, Phase::L2, Phase::L3] {
                draft.registers.remove([11 + phase.offset(), 4, 0]);
            }
        }
        if let (PackedTime::ABSENT, Some((date, date_season)), Some((time, season))) =
            (draft.time, self.notes.date, self.notes.time_of_day)
        {
            let clock = PrimitiveDateTime::new(date, time);
            draft.time = PackedTime::new(Some(Timestamp::new(clock, season.or(date_season))));
        }
        Ok(draft)
    }

    /// Drops the data of a message whose end will not come, as after [`Client::abort`](crate::Client::abort)
    /// or an exchange that has failed.
    pub fn discard(&mut self) {
        self.is_stale = true;
    }

    fn start(&mut self) {
        if core::mem::take(&mut self.is_stale) {
            self.draft.clear();
            self.notes = Notes::EMPTY;
        }
    }

    /// Returns `false` if a value is lost.
    fn take(&mut self, obis: Obis, set: &DataSet<'_>) -> bool {
        let code = code_of(obis);
        // P1 ports spell out groups A and B, and leave out F.
        let is_p1_form = obis.medium.is_some() && obis.channel.is_some() && obis.period.is_none();
        match (obis.medium, obis.channel) {
            _ if obis.previous_period().is_some() => true,
            (Some(0), Some(channel @ 1..)) => {
                match self.draft.channels.get_mut(usize::from(channel - 1)) {
                    Some(channel) => channel.take(code, set),
                    None => !matches!(code, [24, ..]),
                }
            }
            (None | Some(0 | 1), None | Some(0)) if is_p1_form => self.take_p1(code, set),
            (None | Some(0 | 1), None | Some(0 | 1)) => self.take_common(code, set, false),
            _ => true,
        }
    }

    /// Codes whose meaning is that of a P1 port.
    fn take_p1(&mut self, code: Code, set: &DataSet<'_>) -> bool {
        match code {
            [1, 0, 0] => self.draft.time = PackedTime::new(set.value.timestamp().ok()),
            [96, 1, 1] => return self.take_serial(4, set, true),
            [42, 0, 0] => return self.take_serial(2, set, true),
            [99, 97, 0] => return self.draft.failures.take_set(set),
            [98, 1, 0] => match set.index {
                0 => self.notes.lists_peaks = false,
                1 => {
                    self.notes.lists_peaks =
                        set.value.obis().is_ok_and(|it| matches!(code_of(it), [1, 6, 0]))
                }
                _ => return !self.notes.lists_peaks || self.draft.peaks.take_set(set),
            },
            [_, 4, 0] | [96, 7 | 14, _] if set.index == 0 => {
                return self.draft.registers.set(code, &set.value);
            }
            _ => return self.take_common(code, set, true),
        }
        true
    }

    /// Codes that mean the same in every meter.
    fn take_common(&mut self, code: Code, set: &DataSet<'_>, is_p1_form: bool) -> bool {
        let value = &set.value;
        match (code, set.index) {
            // Belgium sends the time before the power, and readouts send it after.
            ([1, 6, 0], 0 | 1) if value.unit().is_none() => self.draft.peak_time = true_time(value),
            ([96, 1, 0], 0) => return self.take_serial(3, set, is_p1_form),
            ([0, 0, 0], 0) => return self.take_serial(1, set, false),
            ([0, 9, 1], 0) => self.notes.time_of_day = value.time_of_day().ok(),
            ([0, 9, 2], 0) => self.notes.date = value.date().ok(),
            // Outside P1 ports, these are average currents and the makers' own counters.
            (FUSE_THRESHOLD | [51 | 71, 4, 0] | [96, ..], _) => {}
            ([1, 6, 0], 1) | (_, 0) => return self.draft.registers.set(code, value),
            _ => {}
        }
        true
    }

    fn take_serial(&mut self, rank: u8, set: &DataSet<'_>, may_be_hex: bool) -> bool {
        if rank <= self.notes.serial_rank || set.value.text().0.trim_ascii().is_empty() {
            return true;
        }
        self.notes.serial_rank = rank;
        self.draft.serial.set(&set.value, may_be_hex)
    }
}

/// Without the provisional values.
impl fmt::Debug for Collector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collector").finish_non_exhaustive()
    }
}
