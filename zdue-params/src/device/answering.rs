//! One session's answers to the control centre's readout, reads and writes (manual, 2.5.5 and
//! 2.5.6).

use iec62056_21::profile::Query;
use iec62056_21::server::{Question, Read, Reply, ReplyError};
use iec62056_21::wire::{CommandId, Item, ReceivedCommand};
use iec62056_21::{Value, ValueError};
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::calendar::Moment;
use super::listing::Cursor;
use super::modem::Modem;
use super::reads::{Part, Piece};
use super::storage::Storage;
use super::writes::{Denial, INVALID, class_id};
use crate::wire::{ErrorCode, codes};

/// What the answer that is going out needs between one question of the server and the next.
#[derive(Clone, Default)]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
enum Answer {
    #[default]
    NothingKept,
    /// The billing data. Their date and time are of one moment, even across midnight.
    Billing(Moment),
    Listing(Listing),
    /// The acknowledgement of `S97`.
    UploadAcknowledgement,
}

/// The load profile or the logbook on its way out.
#[derive(Clone)]
struct Listing {
    cursor: Cursor,
    /// The server's index at the start of the block, and the cursor there. After a NAK, the server
    /// asks for that index again.
    block_start: (usize, Cursor),
}

#[derive(Clone, Default)]
pub(super) struct Session {
    /// How many commands with a code `Snn` have come.
    service_commands: u16,
    answer: Answer,
}

impl Session {
    pub(super) fn starts_upload(&self) -> bool {
        matches!(self.answer, Answer::UploadAcknowledgement)
    }

    /// The server asks for an answer one value at a time, counted by the question's `index`.
    pub(super) fn answer<S: Storage>(
        &mut self,
        now: Instant,
        question: Question<'_>,
        reply: &mut Reply<'_>,
        modem: &mut Modem<S>,
    ) -> Result<(), ReplyError> {
        let limit = modem.config.service_limit;
        match question {
            Question::Readout(readout) => {
                let moment = match self.answer {
                    Answer::Billing(moment) if readout.index > 0 => moment,
                    _ => modem.clock(now),
                };
                self.answer = Answer::Billing(moment);
                send(reply, &modem.billing(moment, readout.index))
            }
            Question::Read(read) => {
                let allowed =
                    if read.index == 0 { self.count(&read.command, limit) } else { Ok(()) };
                match allowed.and_then(|()| read_part(now, modem, &read, &mut self.answer)) {
                    Ok(part) => send(reply, &part),
                    Err(denial) => deny(reply, &read.command, denial),
                }
            }
            Question::Write(command) => {
                if let Err(denial) =
                    self.count(&command, limit).and_then(|()| modem.write(now, &command))
                {
                    return deny(reply, &command, denial);
                }
                let is_upload = command.code().as_bytes() == codes::UPLOAD;
                self.answer =
                    if is_upload { Answer::UploadAcknowledgement } else { Answer::NothingKept };
                reply.accept()
            }
            _ => reply.refuse(&ErrorCode::UNKNOWN_COMMAND.encode()[..]),
        }
    }

    /// Counts a service command, and refuses it if it is beyond the limit.
    fn count(&mut self, command: &ReceivedCommand<'_>, limit: Option<u16>) -> Result<(), Denial> {
        if command.code().as_bytes().starts_with(b"S") {
            self.service_commands = self.service_commands.saturating_add(1);
            if limit.is_some_and(|limit| self.service_commands > limit) {
                return Err(ErrorCode::TOO_MANY_SERVICE_COMMANDS.into());
            }
        }
        Ok(())
    }
}

fn send(reply: &mut Reply<'_>, part: &Part) -> Result<(), ReplyError> {
    match part {
        Part::Value { code, value, ends_line } => reply
            .item(&Item::new(&code.0[..], Value::verbatim(&value.0[..])).with_line_end(*ends_line)),
        Part::EndOfBlock => reply.end_block(),
        Part::End => reply.end(),
    }
}

fn deny(
    reply: &mut Reply<'_>,
    command: &ReceivedCommand<'_>,
    denial: Denial,
) -> Result<(), ReplyError> {
    trace!("device: refused a command: {:?}", denial);
    match denial {
        Denial::Error(code) => reply.refuse(&code.encode()[..]),
        Denial::NoEntries => {
            reply.answer(&Item::new(command.code(), Value::new("ERROR")).with_line_end(false))
        }
        Denial::WrongPassword => reply.hang_up(),
    }
}

fn read_part<S: Storage>(
    now: Instant,
    modem: &mut Modem<S>,
    read: &Read<'_>,
    answer: &mut Answer,
) -> Result<Part, Denial> {
    let code = read.command.code().as_bytes();
    let value = match (read.command.id(), class_id(code)) {
        (CommandId::R3, Some(id)) => return modem.class_block(id?, read.index, read.in_block > 0),
        (CommandId::R3, None) => modem.service_value(now, code, read.index)?,
        (CommandId::R5, _) if matches!(code, codes::TIME | codes::DATE) => {
            modem.clock_value(now, code, read.index)
        }
        (CommandId::R5 | CommandId::R6, _) => {
            if read.index == 0 {
                let cursor = start_listing(now, modem, &read.command)?;
                *answer = Answer::Listing(Listing { block_start: (0, cursor.clone()), cursor });
            }
            let Answer::Listing(Listing { cursor, block_start }) = answer else {
                return Err(INVALID);
            };
            match read.in_block {
                0 if read.index == block_start.0 => *cursor = block_start.1.clone(),
                0 => *block_start = (read.index, cursor.clone()),
                _ => {}
            }
            return Ok(cursor.next(modem, code));
        }
        _ => return Err(ErrorCode::UNKNOWN_COMMAND.into()),
    };
    let code = Piece::of(if read.index == 0 { code } else { b"" });
    Ok(value.map_or(Part::End, |value| Part::Value { code, value, ends_line: false }))
}

fn start_listing<S: Storage>(
    now: Instant,
    modem: &mut Modem<S>,
    command: &ReceivedCommand<'_>,
) -> Result<Cursor, Denial> {
    let code = command.code().as_bytes();
    let is_logbook = code == codes::logbook(modem.parameters.settings.logbook_number);
    let query = Query::parse(command).map_err(|error| match error {
        ValueError::NoSuchTime => ErrorCode::INVALID_TIME,
        _ => ErrorCode::INVALID,
    })?;
    let blocks_fit = match query.block_rows() {
        Some(lines) => command.id() == CommandId::R6 && lines.get() < 100,
        None => command.id() == CommandId::R5,
    };
    if !blocks_fit || !(is_logbook || code == codes::PROFILE) {
        return Err(INVALID);
    }
    modem.catch_up(now);
    Cursor::start(modem, &query, is_logbook).ok_or(Denial::NoEntries)
}
