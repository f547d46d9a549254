//! The long answers: the load profile and the logbook, value by value (manual, 2.5.6.3 and 2.6.3).

use core::ops::RangeInclusive;

use iec62056_21::Timestamp;
use iec62056_21::profile::Query;
use iec62056_21::value::TimestampForm;

use super::calendar::Moment;
use super::modem::Modem;
use super::reads::{Part, Piece};
use super::recorder::Record;
use super::storage::Storage;
use crate::digits::{decimal, hex};
use crate::params::{Channel, Model, Pulses};
use crate::wire::{LogEntry, Radio, Signal};

#[derive(Debug, Clone, Copy)]
enum Line {
    Header(Record),
    Row(Record),
    Entry(Moment, LogEntry),
}

/// A place in a listing. To repeat a block, a copy from the block's start is enough.
#[derive(Debug, Clone)]
pub(super) struct Cursor {
    is_logbook: bool,
    /// The range of times, as the clock showed them. The season in a query is ignored.
    wanted: RangeInclusive<u32>,
    block_lines: Option<u8>,
    next_serial: u32,
    line: Option<Line>,
    column: usize,
    lines_in_block: u8,
}

impl Cursor {
    /// `None` if no entry is in the range.
    pub(super) fn start<S: Storage>(
        modem: &mut Modem<S>,
        query: &Query<'_>,
        is_logbook: bool,
    ) -> Option<Self> {
        let shown =
            |stamp: Timestamp| Moment::new(Timestamp::new(stamp.clock(), None)).map(Moment::local);
        let end_of_minute = query.end().and_then(shown).map_or(u32::MAX, |end| end / 60 * 60 + 59);
        let mut cursor = Self {
            is_logbook,
            wanted: query.start().and_then(shown).unwrap_or(0)..=end_of_minute,
            block_lines: query.block_rows().map(Into::into),
            next_serial: 0,
            line: None,
            column: 0,
            lines_in_block: 0,
        };
        cursor.next_line(modem);
        cursor.line.is_some().then_some(cursor)
    }

    pub(super) fn next<S: Storage>(&mut self, modem: &mut Modem<S>, code: &[u8]) -> Part {
        let Some(line) = self.line else { return Part::End };
        if self.block_lines == Some(self.lines_in_block) {
            self.lines_in_block = 0;
            return Part::EndOfBlock;
        }
        let (value, columns) = match line {
            Line::Header(record) => {
                (header(&record, &modem.parameters.settings.pulses, self.column), 10)
            }
            Line::Row(record) => {
                (record.counts.get(self.column).map(|&count| Piece::of(decimal::<6>(count))), 3)
            }
            Line::Entry(moment, entry) => {
                (log_value(moment, &entry, modem.config.model, self.column), 22)
            }
        };
        let has_code = self.column == 0 && !matches!(line, Line::Row(_));
        self.column = (self.column + 1) % columns;
        if self.column == 0 {
            self.lines_in_block = self.lines_in_block.saturating_add(1);
            self.next_line(modem);
        }
        let code = Piece::of(if has_code { code } else { b"" });
        Part::Value { code, value: value.unwrap_or_default(), ends_line: self.column == 0 }
    }

    fn next_line<S: Storage>(&mut self, modem: &mut Modem<S>) {
        let previous = match self.line.take() {
            Some(Line::Header(record)) => return self.line = Some(Line::Row(record)),
            Some(Line::Row(record)) => Some(record),
            _ => None,
        };
        let Modem { storage, timekeeper, logbook, .. } = modem;
        let recorder = &mut timekeeper.recorder;
        let serials =
            if self.is_logbook { logbook.ring.serials() } else { recorder.ring.serials() };
        self.line = (self.next_serial.max(serials.start)..serials.end).find_map(|serial| {
            self.next_serial = serial + 1;
            let (moment, line) = if self.is_logbook {
                logbook
                    .get(storage, serial)
                    .map(|(moment, entry)| (moment, Line::Entry(moment, entry)))?
            } else {
                let record = recorder.get(storage, serial)?;
                let continues = previous.is_some_and(|previous| record.continues(&previous));
                (record.end, if continues { Line::Row(record) } else { Line::Header(record) })
            };
            self.wanted.contains(&moment.local()).then_some(line)
        });
    }
}

fn header(record: &Record, pulses: &Pulses, column: usize) -> Option<Piece> {
    Some(match column {
        0 => Piece::stamp(record.end, TimestampForm::Seconds),
        1 => Piece::of(hex::<2>(record.status.bits())),
        2 => Piece::of(decimal::<2>(record.minutes.into())),
        3 => Piece::of("3"),
        _ => {
            let channel = *Channel::ALL.get((column - 4) / 2)?;
            Piece::of(if column.is_multiple_of(2) {
                pulses.code(channel)
            } else {
                pulses.unit(channel)
            })
        }
    })
}

/// `None` is an empty pair of brackets. So are the period, and all codes and units but dBm.
fn log_value(moment: Moment, entry: &LogEntry, model: Model, column: usize) -> Option<Piece> {
    let radio = &entry.radio;
    Some(match column {
        0 => Piece::stamp(moment, TimestampForm::Seconds),
        1 => Piece::of(hex::<4>(entry.status.bits().into())),
        3 => Piece::of("6"),
        7 => Piece::of("dBm"),
        16 => Piece::of(decimal::<3>(entry.cause.get().into())),
        17 => {
            let signal = Piece::of("-").and(radio.signal.unwrap_or(Signal::WEAKEST).digits());
            signal.and(if model == Model::Lan { "dBm" } else { "" })
        }
        18 => Piece::of(decimal::<1>(radio.registration.into())),
        19 => Piece::of(Radio::encode_id(radio.area).as_bytes()),
        20 => Piece::of(Radio::encode_id(radio.cell).as_bytes()),
        21 => Piece::of(radio.operator.as_bytes()),
        _ => return None,
    })
}
