//! The load profile of the pulse inputs, and what disturbs it (manual, 2.4.6 and 2.4.7).

use iec62056_21::profile::Status;
use meterwire_line::internal::Writer;

use super::calendar::Moment;
use super::ring::{self, Ring, unpack};
use super::storage::Storage;
use crate::params::{Channel, Period};
use crate::wire::ProfileEntry;

const RECORD_LEN: usize = 16;
pub(super) const SLOT_LEN: usize = RECORD_LEN + ring::OVERHEAD;
/// A period's count has six digits.
const MOST_PULSES: u32 = 999_999;

#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub(super) end: Moment,
    pub(super) status: Status,
    pub(super) minutes: u8,
    pub(super) counts: [u32; 3],
}

impl Record {
    pub(super) fn entry(self) -> ProfileEntry {
        ProfileEntry { time: self.end.timestamp(), status: self.status, counts: self.counts }
    }

    /// Whether it can go under the same header as `previous`. Each day has a header of its own.
    pub(super) fn continues(&self, previous: &Self) -> bool {
        (self.status | previous.status).is_empty()
            && self.end.seconds.wrapping_sub(previous.end.seconds) == u32::from(self.minutes) * 60
            && (self.end.summer, self.end.period_day())
                == (previous.end.summer, previous.end.period_day())
    }
}

#[derive(Debug, Clone)]
pub(super) struct Recorder {
    pub(super) ring: Ring<SLOT_LEN>,
    period: Period,
    /// The pulses, the status and the end of the running period.
    counts: [u32; 3],
    status: Status,
    end: u32,
}

impl Recorder {
    /// Power has returned. The pulses of the period that it interrupted are lost. The profile takes
    /// the storage from `start` to its end.
    pub(super) fn start(
        storage: &mut dyn Storage,
        start: usize,
        period: Period,
        now: Moment,
    ) -> Self {
        let slots = storage.capacity().saturating_sub(start) / SLOT_LEN;
        let ring = Ring::open(storage, start, u32::try_from(slots).unwrap_or(u32::MAX));
        let status = Status::POWER_UP;
        let mut recorder = Self { ring, period, counts: [0; 3], status, end: 0 };
        // Power failed between the commit of a new period and the erasure.
        if recorder.newest(storage).is_some_and(|newest| newest.minutes != period as u8) {
            let _ = recorder.ring.clear(storage);
            recorder.status |= Status::RESET;
        }
        recorder.close_period(storage, now);
        recorder.status = Status::POWER_DOWN | Status::DISTURBED;
        recorder
    }

    pub(super) const fn counts(&self) -> [u32; 3] {
        self.counts
    }

    /// When the running period ends.
    pub(super) const fn end(&self) -> u32 {
        self.end
    }

    pub(super) const fn period_seconds(&self) -> u32 {
        self.period as u32 * 60
    }

    pub(super) fn count(&mut self, channel: Channel) {
        if let Some(count) = self.counts.get_mut(channel as usize) {
            *count = count.saturating_add(1);
        }
    }

    pub(super) fn mark(&mut self, status: Status) {
        self.status |= status;
    }

    /// Records the running period as ending `now`, and starts the next.
    pub(super) fn close_period(&mut self, storage: &mut dyn Storage, now: Moment) {
        let mut record = [0; RECORD_LEN];
        let status = core::mem::take(&mut self.status);
        let mut out: Writer<'_> = Writer::new(&mut record);
        out.bytes(&now.to_bytes());
        out.bytes(&[status.bits() as u8, self.period as u8]);
        for count in &mut self.counts {
            // What six digits cannot hold goes to the next period.
            let recorded = (*count).min(MOST_PULSES);
            *count -= recorded;
            let [low, middle, high, _] = recorded.to_le_bytes();
            out.bytes(&[low, middle, high]);
        }
        self.ring.push(storage, &record);
        self.end_period_after(now.seconds);
        if !now.seconds.is_multiple_of(self.period_seconds()) {
            self.status = Status::DISTURBED;
        }
    }

    /// Lets the running period end at the first boundary after `seconds`.
    pub(super) fn end_period_after(&mut self, seconds: u32) {
        self.end = (seconds / self.period_seconds() + 1).saturating_mul(self.period_seconds());
    }

    /// The clock has been set from `old` to `new`. A step forward into the next period closes the
    /// running one. A step back into the last period opens that again, with its pulses.
    pub(super) fn handle_clock_set(&mut self, storage: &mut dyn Storage, old: Moment, new: Moment) {
        let [from, to] = [old, new].map(|moment| moment.seconds / self.period_seconds());
        self.status |= Status::CLOCK_SET;
        self.end_period_after(new.seconds);
        if to == from + 1 {
            self.close_period(storage, new);
        } else if from == to + 1 {
            // Besides the entry at the boundary, there may be marks of power cuts after it.
            let undone = self.end..=old.seconds;
            while let Some(newest) = self.newest(storage)
                && undone.contains(&newest.end.seconds)
                && self.ring.pop(storage).is_ok()
            {
                self.status |= newest.status;
                let counts = self.counts.iter_mut().zip(newest.counts);
                counts.for_each(|(count, earlier)| *count = count.saturating_add(earlier));
            }
        }
    }

    /// Erases the profile and the running counts if `period` is a new one, and says whether it is.
    pub(super) fn set_period(
        &mut self,
        storage: &mut dyn Storage,
        period: Period,
        now: Moment,
    ) -> bool {
        if core::mem::replace(&mut self.period, period) == period {
            return false;
        }
        let _ = self.ring.clear(storage);
        self.counts = [0; 3];
        self.status = Status::RESET | Status::DISTURBED;
        self.end_period_after(now.seconds);
        true
    }

    pub(super) fn newest(&mut self, storage: &mut dyn Storage) -> Option<Record> {
        self.get(storage, self.ring.serials().next_back()?)
    }

    pub(super) fn get(&mut self, storage: &mut dyn Storage, serial: u32) -> Option<Record> {
        let mut record = [0; RECORD_LEN];
        self.ring.get(storage, serial, &mut record)?;
        let fields = &mut &record[..];
        let end = Moment::from_bytes(unpack(fields));
        let [status, minutes] = unpack(fields);
        let counts = [(); 3].map(|()| {
            let [low, middle, high] = unpack(fields);
            u32::from_le_bytes([low, middle, high, 0])
        });
        Some(Record { end, status: Status::from_bits_retain(status.into()), minutes, counts })
    }
}
