//! A ring of records in storage that needs no index, so a power cut can spoil one record at most.
//!
//! A slot holds a serial number, a tag, the record and a CRC. Record `n` is in slot `n % slots`, so
//! the highest serial number shows the end. Erasing writes one more record, a tombstone.

use core::ops::Range;

use meterwire_line::internal::Writer;

use super::storage::{Storage, StorageError};
use crate::xmodem::crc16;

/// The serial number, the tag and the CRC.
pub(super) const OVERHEAD: usize = 7;
/// The tags carry the version of the layout in their upper half.
const RECORD: u8 = 0x11;
const TOMBSTONE: u8 = 0x12;
const DAMAGED: u8 = 0;

/// `N` is the length of a slot.
#[derive(Debug, Clone)]
pub(super) struct Ring<const N: usize> {
    start: usize,
    slots: u32,
    first: u32,
    next: u32,
    /// The storage has failed since the status word was last cleared.
    pub(super) has_failed: bool,
}

impl<const N: usize> Ring<N> {
    pub(super) fn open(storage: &mut dyn Storage, start: usize, slots: u32) -> Self {
        let mut ring = Self { start, slots, first: 0, next: 0, has_failed: false };
        for place in 0..slots {
            match ring.load(storage, place, &mut [0; N]) {
                (serial, tag @ (RECORD | TOMBSTONE))
                    if serial.checked_rem(slots) == Some(place) =>
                {
                    let after = serial.saturating_add(1);
                    ring.next = ring.next.max(after);
                    ring.first = ring.first.max(if tag == TOMBSTONE { after } else { 0 });
                }
                _ => {}
            }
        }
        ring.first = ring.first.max(ring.next.saturating_sub(ring.slots));
        ring
    }

    /// The serial numbers that may have a record.
    pub(super) const fn serials(&self) -> Range<u32> {
        self.first..self.next
    }

    /// Copies a record into `record`, unless it is gone or damaged.
    pub(super) fn get(
        &mut self,
        storage: &mut dyn Storage,
        serial: u32,
        record: &mut [u8],
    ) -> Option<()> {
        let mut slot = [0; N];
        let is_there = self.serials().contains(&serial)
            && self.load(storage, serial, &mut slot) == (serial, RECORD);
        crate::bytes::copy(slot.get(5..).filter(|_| is_there)?, record);
        Some(())
    }

    pub(super) fn push(&mut self, storage: &mut dyn Storage, record: &[u8]) {
        // A slot that cannot be written is passed over, so that one bad cell does not stop the
        // recording.
        let _ = self.store(storage, RECORD, record);
        self.next = self.next.saturating_add(1);
        self.first = self.first.max(self.next.saturating_sub(self.slots));
    }

    /// Removes the newest record.
    pub(super) fn pop(&mut self, storage: &mut dyn Storage) -> Result<(), StorageError> {
        let newest = self.serials().next_back().ok_or(StorageError)?;
        storage.write(self.offset(newest), &[0; N]).inspect_err(|_| self.has_failed = true)?;
        self.next = newest;
        Ok(())
    }

    pub(super) fn clear(&mut self, storage: &mut dyn Storage) -> Result<(), StorageError> {
        self.store(storage, TOMBSTONE, &[])?;
        self.next = self.next.saturating_add(1);
        self.first = self.next;
        Ok(())
    }

    fn offset(&self, serial: u32) -> usize {
        self.start + serial.checked_rem(self.slots).unwrap_or(0) as usize * N
    }

    fn load(&mut self, storage: &mut dyn Storage, serial: u32, slot: &mut [u8; N]) -> (u32, u8) {
        let read = storage.read(self.offset(serial), slot).inspect_err(|_| self.has_failed = true);
        match slot.first_chunk() {
            Some(&[a, b, c, d, tag @ (RECORD | TOMBSTONE)]) if read.is_ok() && crc16(slot) == 0 => {
                (u32::from_le_bytes([a, b, c, d]), tag)
            }
            _ => (0, DAMAGED),
        }
    }

    fn store(
        &mut self,
        storage: &mut dyn Storage,
        tag: u8,
        record: &[u8],
    ) -> Result<(), StorageError> {
        let mut slot = [0; N];
        if let Some((covered, crc)) = slot.split_last_chunk_mut() {
            let mut out: Writer<'_> = Writer::new(covered);
            out.bytes(&self.next.to_le_bytes());
            out.byte(tag);
            out.bytes(record);
            *crc = crc16(covered).to_be_bytes();
        }
        storage.write(self.offset(self.next), &slot).inspect_err(|_| self.has_failed = true)
    }
}

/// Takes the next field of a record.
pub(super) fn unpack<const N: usize>(record: &mut &[u8]) -> [u8; N] {
    let (field, rest) = record.split_first_chunk().unwrap_or((&[0; N], &[]));
    *record = rest;
    *field
}
