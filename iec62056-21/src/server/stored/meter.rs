//! The stored meter, and its replies to a server's questions.

use core::ops::Range;

use super::answer::{Answer, ProfileAnswer};
use super::capture;
use super::connection::{Connection, Place};
use super::store::{Entry, Kind, StorageFull, Store};
use crate::decoder::End;
use crate::profile::Query;
use crate::server::question::{Question, Read, Reply, ReplyError};
use crate::value::Obis;
use crate::wire::{CommandId, Identification, ReceivedCommand};

/// The lines in a partial block of a profile, unless the query says how many.
const PROFILE_BLOCK_LINES: usize = 8;

/// A meter's readout, registers and profiles, taken from a capture.
///
/// | Question | Reply |
/// |---|---|
/// | A readout or a push, of any kind | The capture's first sound message with data, or else its first with data |
/// | A read of a register | Its values in that message. The code may be spelt in any way that has the same meaning |
/// | A read of a profile or a logbook | The capture's rows within the query's times, in VDEW's form |
/// | A write to a register, or `W5` to the time or the date | The register gets the first value |
/// | Anything else | The error message `ERROR` |
///
/// `S` is the storage: an array, a slice or a `Vec`. A readout takes about as many bytes as it has in
/// the capture, and a profile's rows mostly take that again. A write needs room for its value, and is
/// refused without. A read or a write searches the storage, so its time grows with that.
#[derive(Clone)]
pub struct StoredMeter<S> {
    /// The identification if there is one, then the profiles, then the readout.
    store: Store<S>,
    profiles: Range<usize>,
    end: Option<End>,
    left_out: usize,
    writes: u32,
}

impl<S: AsRef<[u8]> + AsMut<[u8]>> StoredMeter<S> {
    /// Reads `capture`, which holds the bytes of one or both sides of a line. It takes about 12 KiB
    /// of stack.
    pub fn load(capture: &[u8], storage: S) -> Result<Self, StorageFull> {
        let mut store = Store::new(storage);
        let readout = capture::choose_readout(capture);
        let message = readout.map_or(usize::MAX, |(message, _)| message);
        capture::store_identification(capture, message, &mut store)?;
        let profiles_start = store.len();
        capture::store_profiles(capture, &mut store)?;
        let profiles = profiles_start..store.len();
        let left_out = capture::store_readout(capture, message, &mut store)?;
        Ok(Self { store, profiles, end: readout.map(|(_, end)| end), left_out, writes: 0 })
    }

    /// The meter's identification, if the capture has it.
    pub fn identification(&self) -> Option<Identification<'_>> {
        let record = Entry::at(self.store.records().get(..self.profiles.start)?, 0)?;
        Identification::parse(record.contents).ok()
    }

    /// How the captured readout ended: with which check, and whether as a push. `None` if the
    /// capture holds no data that can be sent.
    pub fn readout_end(&self) -> Option<End> {
        self.end.filter(|_| self.store.len() > self.profiles.end)
    }

    /// How many parts of the captured readout are left out, since they are malformed or hold
    /// characters that a meter may not send.
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// Replies to one question of the server that `connection` belongs to.
    pub fn reply<const N: usize>(
        &mut self,
        question: Question<'_>,
        reply: &mut Reply<'_>,
        connection: &mut Connection<N>,
    ) -> Result<(), ReplyError> {
        match question {
            Question::Readout(readout) => self.read_out(readout.index, reply, connection),
            Question::Read(read) => self.read(&read, reply, connection),
            Question::Write(command) if self.write(&command, connection).is_some() => {
                reply.accept()
            }
            Question::Write(_) => {
                connection.forget_write();
                reply.refuse("ERROR")
            }
            _ => reply.refuse("ERROR"),
        }
    }

    fn read_out<const N: usize>(
        &self,
        index: usize,
        reply: &mut Reply<'_>,
        connection: &mut Connection<N>,
    ) -> Result<(), ReplyError> {
        let whole = || Answer::Readout { next: self.profiles.end };
        let mut place = self.find_place(index, whole, None, connection);
        let Some(entry) = place.rest.next(self.store.records(), None) else { return reply.end() };
        connection.next = Place { index: index + 1, ..place };
        reply.item(&entry.item())
    }

    fn read<const N: usize>(
        &self,
        read: &Read<'_>,
        reply: &mut Reply<'_>,
        connection: &mut Connection<N>,
    ) -> Result<(), ReplyError> {
        let query = Query::parse(&read.command).ok();
        let whole = || self.answer_to(read.command.code().as_bytes());
        let mut place = self.find_place(read.index, whole, query.as_ref(), connection);
        if read.in_block == 0 {
            place.lines_in_block = 0;
            connection.block_start = place;
        }
        let block_lines = match (place.rest, query.and_then(|query| query.block_rows())) {
            (Answer::Profile(_), Some(rows)) => rows.get().into(),
            (Answer::Profile(_), None) => PROFILE_BLOCK_LINES,
            _ => 1,
        };
        let is_block_full =
            read.command.id().allows_blocks() && place.lines_in_block >= block_lines;
        match place.rest.next(self.store.records(), query.as_ref()) {
            Some(_) if is_block_full => reply.end_block(),
            Some(entry) => {
                place.index += 1;
                place.lines_in_block += usize::from(entry.ends_line);
                connection.next = place;
                reply.item(&entry.item())
            }
            None if read.index == 0 => reply.refuse("ERROR"),
            None => reply.end(),
        }
    }

    /// The place of the item `index`. Mostly the connection has it; otherwise it is counted from the
    /// start of the `whole` answer.
    fn find_place<const N: usize>(
        &self,
        index: usize,
        whole: impl FnOnce() -> Answer,
        query: Option<&Query<'_>>,
        connection: &mut Connection<N>,
    ) -> Place {
        if index > 0 && connection.writes_seen == self.writes {
            let known = [connection.next, connection.block_start];
            if let Some(place) = known.into_iter().find(|place| place.index == index) {
                return place;
            }
        }
        let mut place = Place::start_of(whole());
        connection.writes_seen = self.writes;
        connection.next = place;
        connection.block_start = place;
        while place.index < index && place.rest.next(self.store.records(), query).is_some() {
            place.index += 1;
        }
        place
    }

    fn answer_to(&self, code: &[u8]) -> Answer {
        let profiles = self.store.records().get(..self.profiles.end).unwrap_or_default();
        let is_profile = !code.is_empty()
            && Entry::all_from(profiles, self.profiles.start).any(|(_, entry)| entry.code == code);
        if is_profile {
            return Answer::Profile(ProfileAnswer::new(self.profiles.start, self.profiles.end));
        }
        self.find_register(code)
            .map_or(Answer::Nothing, |place| Answer::Register { next: place.start, end: place.end })
    }

    /// Where the records of a register lie. It is found by its spelling, or else by its meaning.
    fn find_register(&self, code: &[u8]) -> Option<Range<usize>> {
        let records = self.store.records();
        let with_code =
            |start| Entry::all_from(records, start).filter(|(_, entry)| !entry.code.is_empty());
        let by_spelling = with_code(self.profiles.end).find(|(_, entry)| entry.code == code);
        let (start, first) = by_spelling.or_else(|| {
            let wanted = Obis::parse(code).ok()?;
            with_code(self.profiles.end)
                .find(|(_, entry)| Obis::parse(entry.code).is_ok_and(|code| code.matches(wanted)))
        })?;
        let end = with_code(first.end).next().map_or(records.len(), |(start, _)| start);
        Some(start..end)
    }

    /// Takes a write or one of its partial blocks. `None` if it is refused.
    fn write<const N: usize>(
        &mut self,
        command: &ReceivedCommand<'_>,
        connection: &mut Connection<N>,
    ) -> Option<()> {
        if !command.code().is_empty() {
            connection.written = heapless::Vec::from_slice(command.code().as_bytes()).ok()?;
            connection.code_len = connection.written.len();
        }
        command.value().contents().try_for_each(|byte| connection.written.push(byte)).ok()?;
        let (code, contents) = connection.written.split_at_checked(connection.code_len)?;
        let is_clock = command.id() == CommandId::W5 && matches!(code, b"0.9.1" | b"0.9.2");
        let end = self.store.len();
        let old = self.find_register(code).or(is_clock.then_some(end..end))?;
        if command.more_blocks() {
            return Some(());
        }
        if self.append_register(&old, code, contents).is_err() || !self.store.keep_if_sendable(end)
        {
            self.store.truncate(end);
            return None;
        }
        self.store.replace(old, end);
        self.writes = self.writes.wrapping_add(1);
        connection.forget_write();
        Some(())
    }

    /// Appends the new record of a register. It keeps the spelling of the `old` one, if there is one.
    fn append_register(
        &mut self,
        old: &Range<usize>,
        code: &[u8],
        contents: &[u8],
    ) -> Result<(), StorageFull> {
        match Entry::at(self.store.records(), old.start).map(|entry| entry.code.len()) {
            Some(code_len) => self.store.start_value_like(old.start..old.start + code_len)?,
            None => self.store.start_record(Kind::Value, code)?,
        }
        self.store.push_text(contents.iter().copied())?;
        self.store.end_record(true)
    }
}

/// Without the registers, which may hold a password.
impl<S> core::fmt::Debug for StoredMeter<S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("StoredMeter").field("end", &self.end).finish_non_exhaustive()
    }
}
