//! The stored form of a queue. Numbers have their least significant octet first.
//!
//! | Octets | Content |
//! |--:|---|
//! | 1 | The version, 1 |
//! | 4 | The length of the records |
//! | 3 | The sizes of the cause, the common address and the object address |
//! | 16 | The dropped measurands, answers, counters and events |
//! | | The records, as in the queue's memory |
//! | 4 | The CRC-32 (ISO-HDLC) of all before it |
//!
//! A later version must keep the first two fields and the last, so that this one can tell it from damage.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::fifo::Queue;
use super::kind::{Kind, Overflow};
use super::records::Record;
use crate::field::Reader;

const VERSION: u8 = 1;
const HEADER_LEN: usize = 24;
const CRC_LEN: usize = 4;
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// Why a [`Queue`] cannot take back what was stored. It is then as it was before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// It is cut short, erased or changed.
    #[error("the stored queue is damaged")]
    Damaged,
    /// A later release wrote it.
    #[error("the stored queue has version {found}, and only version {VERSION} is known")]
    Version {
        /// The version that it has.
        found: u8,
    },
    /// Its ASDUs have other field sizes than the queue's.
    #[error("the stored queue holds ASDUs with other field sizes")]
    Layout,
    /// The queue's memory cannot hold it.
    #[error("the stored queue needs {needed} octets of memory")]
    TooSmall {
        /// The memory that would do.
        needed: usize,
    },
}

impl Queue<'_> {
    /// How much longer the stored form is than the queue's memory, at most.
    pub const STORED_OVERHEAD: usize = HEADER_LEN + CRC_LEN;

    /// Passes the stored form to `write`, in pieces: the overflow counts and all that is unsent or
    /// unacknowledged, with a version and a checksum.
    ///
    /// [Answers](Kind::Answer) are left out. Their commands do not outlive a restart, and a centre
    /// would take an old termination for that of its new interrogation.
    pub fn store(&self, mut write: impl FnMut(&[u8])) {
        let records = self.records.all().filter(|record| record.kind != Kind::Answer);
        let records_len = self.records.size() - self.records.answers_size();
        let Overflow { measurands, answers, counters, events } = self.overflow;

        let crc = CRC;
        let mut digest = crc.digest();
        let mut put = |bytes: &[u8]| {
            digest.update(bytes);
            write(bytes);
        };
        put(&[VERSION]);
        put(&(records_len as u32).to_le_bytes());
        put(&self.layout.sizes());
        for count in [measurands, answers, counters, events] {
            put(&count.to_le_bytes());
        }
        for record in records {
            put(&record.tag_and_len());
            put(record.asdu);
        }
        write(&digest.finalize().to_le_bytes());
    }

    /// Replaces the content with what [`store`](Self::store) wrote, all of it unsent. Octets after
    /// the stored form, such as the rest of a flash page, are ignored. Do this before a link has the queue.
    ///
    /// # Errors
    ///
    /// It is damaged, of a later version or another layout, or too large for the memory.
    pub fn restore(&mut self, stored: &[u8]) -> Result<(), RestoreError> {
        let mut reader = Reader::new(stored);
        let version: u8 = reader.get();
        let records_len = reader.get::<u32>() as usize;
        let sizes: [u8; 3] = reader.get();
        let [measurands, answers, counters, events] = [(); 4].map(|()| reader.get());
        let bytes = reader.take(records_len);
        let crc: u32 = reader.get();
        let covered = stored.get(..HEADER_LEN + bytes.len()).unwrap_or_default();
        if reader.missing > 0 || crc != CRC.checksum(covered) {
            return Err(RestoreError::Damaged);
        }
        if version != VERSION {
            return Err(RestoreError::Version { found: version });
        }
        if sizes != self.layout.sizes() && !bytes.is_empty() {
            return Err(RestoreError::Layout);
        }
        let lengths = self.layout.header_len()..=Self::MAX_ASDU_LEN;
        let records =
            Record::all_in(bytes).take_while(|record| lengths.contains(&record.asdu.len()));
        if records.clone().map(|record| record.size()).sum::<usize>() != bytes.len() {
            return Err(RestoreError::Damaged);
        }
        if bytes.len() > self.records.capacity() {
            return Err(RestoreError::TooSmall { needed: bytes.len() });
        }
        self.records.clear();
        records.for_each(|record| self.records.append(record));
        self.overflow = Overflow { measurands, answers, counters, events };
        Ok(())
    }
}
