//! The logbook's records in storage (manual, 2.6).

use meterwire_line::Instant;
use meterwire_line::internal::Writer;

use super::calendar::Moment;
use super::ring::{self, Ring, unpack};
use super::storage::Storage;
use crate::wire::{Cause, Label, LogEntry, Radio, Signal, StatusWord};

pub(super) const ENTRIES: u32 = 1372;
pub(super) const OPERATOR_LEN: usize = 20;
const RECORD_LEN: usize = 20 + OPERATOR_LEN;
pub(super) const SLOT_LEN: usize = RECORD_LEN + ring::OVERHEAD;

#[derive(Debug, Clone)]
pub(super) struct Logbook {
    pub(super) ring: Ring<SLOT_LEN>,
    /// When the last entry was made, or would have been if the logbook were on.
    pub(super) last_entry: Instant,
}

impl Logbook {
    /// Finds the entries in the storage from `start` on.
    pub(super) fn open(now: Instant, storage: &mut dyn Storage, start: usize) -> Self {
        Self { ring: Ring::open(storage, start, ENTRIES), last_entry: now }
    }

    pub(super) fn push(
        &mut self,
        storage: &mut dyn Storage,
        now: Moment,
        status: StatusWord,
        cause: Cause,
        radio: &Radio,
    ) {
        let signal = radio.signal.unwrap_or(Signal::WEAKEST).dbm().unsigned_abs() as u8;
        // One bit each says whether the area and the cell are known.
        let known = u8::from(radio.area.is_some()) | u8::from(radio.cell.is_some()) << 1;
        let mut record = [0; RECORD_LEN];
        let mut out: Writer<'_> = Writer::new(&mut record);
        out.bytes(&now.to_bytes());
        out.bytes(&status.bits().to_le_bytes());
        out.bytes(&cause.get().to_le_bytes());
        out.bytes(&[signal, radio.registration, known]);
        out.bytes(&radio.area.unwrap_or(0).to_le_bytes());
        out.bytes(&radio.cell.unwrap_or(0).to_le_bytes());
        out.bytes(radio.operator.as_bytes());
        self.ring.push(storage, &record);
    }

    pub(super) fn get(
        &mut self,
        storage: &mut dyn Storage,
        serial: u32,
    ) -> Option<(Moment, LogEntry)> {
        let mut record = [0; RECORD_LEN];
        self.ring.get(storage, serial, &mut record)?;
        let fields = &mut &record[..];
        let moment = Moment::from_bytes(unpack(fields));
        let status = StatusWord::from_bits_retain(u16::from_le_bytes(unpack(fields)));
        let cause = Cause::new(u16::from_le_bytes(unpack(fields)))?;
        let [signal, registration, known] = unpack(fields);
        let [area, cell] =
            [1, 2].map(|bit| Some(u32::from_le_bytes(unpack(fields))).filter(|_| known & bit != 0));
        let operator = Label::new(fields.split(|&byte| byte == 0).next()?);
        let signal = Signal::from_dbm(-i16::from(signal));
        let radio = Radio { signal, registration, area, cell, operator };
        Some((moment, LogEntry { time: moment.timestamp(), status, cause, radio }))
    }
}
