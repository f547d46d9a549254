//! What a concentrator keeps over a power cut (3.4.6, B.2).

use cx1_phy::Mode;

use super::entry::{Call, Entry, Occupant, Peer, Stage};
use super::exchange::LineState;
use super::greeting::Greeting;
use super::machine::Concentrator;
use super::modes::ModeSet;
use super::outbox::Outbox;
use super::route::{Route, Router};
use super::search::Search;
use super::table::Table;
use crate::line::Duration;
use crate::line::internal::{Writer, trace};
use crate::record::{self, ENVELOPE_LEN, Kind, Reader};
use crate::wire::{EncodeError, SerialNumber, Timestamp};
use crate::{RestoreError, SampleTime, Tag};

/// Flags (1 byte), the mode and repeats (1), the serial number (5), the modes that reach the device
/// (2), and the tag of the message on its way (4).
const ENTRY_LEN: usize = 13;
/// After a longer cut, devices are not asked to resume their addresses.
const LONGEST_CUT: Duration = Duration::from_secs(30 * 24 * 3600);
/// Devices notice the same power cut at slightly different times.
const POWER_DOWN_TOLERANCE: Duration = Duration::from_secs(15);

// The flags of an entry.
const RESERVED: u8 = 1;
const ENROLLING: u8 = 2;
const ENROLLED: u8 = 3;
const STAGE_MASK: u8 = 3;
const FRAME_COUNT: u8 = 4;
const IS_SENDING: u8 = 8;

/// The most bytes that the record of a concentrator with a table of `entries` takes: 14, and 13 for
/// each entry.
pub const fn record_len(entries: usize) -> usize {
    entries.saturating_mul(ENTRY_LEN).saturating_add(ENVELOPE_LEN + 8)
}

impl<T: AsRef<[Entry]> + AsMut<[Entry]>, const N: usize> Concentrator<T, N> {
    /// Writes what to store when the power fails, and returns its length, at most [`record_len`].
    ///
    /// Handle the pending events first, and drive the concentrator no further. The record is good
    /// for one [`restore`](Self::restore): erase it then, so that a crash cannot bring back old frame
    /// counts. A concentrator that starts without a record enrols all devices again.
    ///
    /// # Errors
    ///
    /// If `buffer` is too short.
    pub fn record(&self, now: SampleTime, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let table = self.table.get();
        let count = table.iter().rposition(|it| *it != Entry::VACANT).map_or(0, |last| last + 1);
        let needed = record_len(count);
        let buffer = buffer.get_mut(..needed).ok_or(EncodeError::BufferTooSmall { needed })?;
        record::write(Kind::Concentrator, buffer, |writer| {
            writer.bytes(&self.config.network.get().to_le_bytes());
            writer.bytes(&self.config.channel.get().to_le_bytes());
            writer.bytes(&self.schedule.time_sync.time_at(now).as_secs().to_le_bytes());
            table.iter().take(count).for_each(|entry| write_entry(entry, writer));
        });
        Ok(needed)
    }

    /// Goes on from a [`record`](Self::record). Call it right after [`new`](Concentrator::new).
    ///
    /// The queue is not in the record. [`send`](Self::send) each unfinished message again, in the
    /// same order and under the same [`Tag`], before the first `poll`. An unfinished broadcast has
    /// reached some devices or all; sent again, it reaches those twice.
    ///
    /// # Errors
    ///
    /// If the record is damaged, of a later version or another station's, or has more entries than
    /// the table. Nothing has changed then.
    pub fn restore(&mut self, record: &[u8]) -> Result<(), RestoreError> {
        let mut reader = Reader::open(Kind::Concentrator, record)?;
        reader.expect_owner(self.config.network.get().to_le_bytes())?;
        reader.expect_owner(self.config.channel.get().to_le_bytes())?;
        let power_down = Timestamp::from_secs(u32::from_le_bytes(reader.take()?));
        let (stored, []) = reader.rest().as_chunks::<ENTRY_LEN>() else {
            return Err(RestoreError::Damaged);
        };
        let table = self.table.get_mut();
        if stored.len() > table.len() {
            return Err(RestoreError::TableTooSmall { needed: stored.len() });
        }
        trace!("concentrator: restores {} entries", stored.len());

        let schedule = &mut self.schedule;
        let mut stored = stored.iter().map(|bytes| read_entry(*bytes, schedule.time_sync.set_at));
        table.fill_with(|| stored.next().unwrap_or(Entry::VACANT));
        self.outbox = Outbox::new();
        schedule.exclusive = None;
        if let Some(exchange) = self.line.exchange() {
            self.line = LineState::Free { from: exchange.line_free };
        }
        if table.peers().next().is_some() {
            let is_recent = schedule.time_sync.time - power_down <= LONGEST_CUT;
            schedule.greeting =
                is_recent.then(|| Greeting::resume(power_down - POWER_DOWN_TOLERANCE));
            schedule.search = Search::of_known_network(&self.config);
        }
        Ok(())
    }
}

fn write_entry(entry: &Entry, writer: &mut Writer<'_>) {
    match &entry.0 {
        Occupant::Vacant => writer.bytes(&[0; ENTRY_LEN]),
        Occupant::Reserved { serial, .. } => {
            writer.bytes(&[RESERVED, 0]);
            writer.bytes(&serial.to_le_bytes());
            writer.bytes(&[0; 6]);
        }
        Occupant::Peer(peer) => {
            let (route, sending) = (peer.router.proven, peer.message_on_its_way());
            let stage = if peer.is_enrolled() { ENROLLED } else { ENROLLING };
            let frame_count = if peer.frame_count { FRAME_COUNT } else { 0 };
            writer.byte(stage | frame_count | sending.map_or(0, |_| IS_SENDING));
            writer.byte(route.mode.number() << 4 | route.repeats);
            writer.bytes(&peer.serial.to_le_bytes());
            writer.bytes(&peer.router.reached.0.to_le_bytes());
            writer.bytes(&sending.map_or(0, Tag::get).to_le_bytes());
        }
    }
}

fn read_entry(bytes: [u8; ENTRY_LEN], now: SampleTime) -> Entry {
    let [flags, route, serial @ .., modes_low, modes_high, tag0, tag1, tag2, tag3] = bytes;
    let serial = SerialNumber::from_le_bytes(serial);
    let stage = match flags & STAGE_MASK {
        ENROLLING => Stage::Offer,
        ENROLLED => Stage::Resume,
        RESERVED => return Entry(Occupant::Reserved { serial, since: now }),
        _ => return Entry::VACANT,
    };
    let route = Route::new(Mode::new(route >> 4).unwrap_or_default(), route & 0xF);
    let reached = ModeSet(u16::from_le_bytes([modes_low, modes_high]));
    let tag = Tag::new(u32::from_le_bytes([tag0, tag1, tag2, tag3]));

    let mut peer = Peer::new(now, serial, stage, Router::new(route, reached));
    peer.frame_count = flags & FRAME_COUNT != 0;
    peer.unanswered = (flags & IS_SENDING != 0).then_some(Call::Send(tag));
    Entry(Occupant::Peer(peer))
}
