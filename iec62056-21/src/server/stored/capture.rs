//! Reads a capture into a store: every row of its profiles, and one of its messages.

use meterwire_line::internal::Writer;

use super::store::{Kind, StorageFull, Store};
use crate::decoder::{Config, Data, Decoder, End, Event, ParityMode};
use crate::profile::{ProfileReader, Row};
use crate::value::TimestampForm;
use crate::wire::Piece;

/// Calls `take` with each event of `capture`, but for the data of commands, and with the number of
/// the message that it belongs to.
fn decode(
    mut capture: &[u8],
    mut take: impl FnMut(usize, Event<'_>) -> Result<(), StorageFull>,
) -> Result<(), StorageFull> {
    let mut decoder = Decoder::<1024>::with_capacity(Config::new().with_parity(ParityMode::Detect));
    let mut message = 0;
    let mut is_command = false;
    let mut take = |event: Event<'_>| {
        match event {
            Event::Command(_) => is_command = true,
            Event::Data(_) if is_command => {}
            Event::End(_) => {
                take(message, event)?;
                message += 1;
                is_command = false;
            }
            _ => take(message, event)?,
        }
        Ok(())
    };
    while let Some(event) = decoder.decode(&mut capture) {
        take(event)?;
    }
    while let Some(event) = decoder.finish() {
        take(event)?;
    }
    Ok(())
}

/// The number and the end of the first sound message with data, or else of the first with data.
pub(super) fn choose_readout(capture: &[u8]) -> Option<(usize, End)> {
    let mut best: Option<(usize, End)> = None;
    let mut has_data = false;
    _ = decode(capture, |message, event| {
        match event {
            Event::Data(Data::Set(_) | Data::Fragment(_) | Data::Line(_)) => has_data = true,
            Event::End(end) => {
                let is_better =
                    best.is_none_or(|(_, best)| end.verdict.is_good() && !best.verdict.is_good());
                if has_data && is_better {
                    best = Some((message, end));
                }
                has_data = false;
            }
            _ => {}
        }
        Ok(())
    });
    best
}

/// Fills an empty store with the last identification up to the message `readout`, as one record.
pub(super) fn store_identification<S: AsRef<[u8]> + AsMut<[u8]>>(
    capture: &[u8],
    readout: usize,
    store: &mut Store<S>,
) -> Result<(), StorageFull> {
    decode(capture, |message, event| match event {
        Event::Identification(identification) if message <= readout => {
            store.truncate(0);
            store.push_record(Kind::Line, b"", identification.line().as_bytes(), true)
        }
        _ => Ok(()),
    })
}

/// Appends the data of the message `readout`. Returns how many were left out, since they are
/// malformed or a meter cannot send them.
pub(super) fn store_readout<S: AsRef<[u8]> + AsMut<[u8]>>(
    capture: &[u8],
    readout: usize,
    store: &mut Store<S>,
) -> Result<usize, StorageFull> {
    let mut writer = ReadoutWriter { whole_len: store.len(), follows_value: false, left_out: 0 };
    decode(capture, |message, event| match event {
        Event::Data(data) if message == readout => writer.add(&data, store),
        _ => Ok(()),
    })?;
    store.truncate(writer.whole_len);
    Ok(writer.left_out)
}

struct ReadoutWriter {
    /// Where the last whole record ends. The pieces of a long value gather behind it.
    whole_len: usize,
    /// The last record is a value, so its line may go on.
    follows_value: bool,
    left_out: usize,
}

impl ReadoutWriter {
    fn add<S: AsRef<[u8]> + AsMut<[u8]>>(
        &mut self,
        data: &Data<'_>,
        store: &mut Store<S>,
    ) -> Result<(), StorageFull> {
        if !matches!(data, Data::Fragment(fragment) if fragment.piece != Piece::First) {
            store.truncate(self.whole_len);
        }
        let starts_line = match data {
            Data::Set(set) => {
                store.start_record(
                    Kind::Value,
                    if set.index == 0 { set.code.as_bytes() } else { b"" },
                )?;
                store.push_text(set.value.contents())?;
                set.starts_line
            }
            Data::Fragment(fragment) => {
                let has_code = fragment.index == 0;
                if store.len() == self.whole_len {
                    store.start_record(
                        Kind::Value,
                        if has_code { fragment.code.as_bytes() } else { b"" },
                    )?;
                }
                store.push_text(fragment.text.as_bytes().iter().copied())?;
                if fragment.piece != Piece::Last {
                    return Ok(());
                }
                has_code
            }
            Data::Line(line) => {
                store.start_record(Kind::Line, b"")?;
                store.push_text(line.as_bytes().iter().copied())?;
                true
            }
            _ => {
                self.left_out += 1;
                return Ok(());
            }
        };
        store.end_record(true)?;
        if !store.keep_if_sendable(self.whole_len) {
            self.left_out += 1;
            return Ok(());
        }
        if self.follows_value && !starts_line {
            store.continue_line(self.whole_len);
        }
        self.whole_len = store.len();
        self.follows_value = !matches!(data, Data::Line(_));
        Ok(())
    }
}

/// Appends every row of the capture's profiles and logbooks, in VDEW's form.
pub(super) fn store_profiles<S: AsRef<[u8]> + AsMut<[u8]>>(
    capture: &[u8],
    store: &mut Store<S>,
) -> Result<(), StorageFull> {
    let mut reader = ProfileReader::<8192>::with_capacity();
    let mut follows_stored_row = false;
    decode(capture, |_, event| {
        let is_last_end = matches!(event, Event::End(end) if !end.more_blocks);
        let row = match event {
            Event::Data(data) => reader.push(&data).ok().flatten(),
            _ if is_last_end => reader.take_last_row(),
            _ => None,
        };
        if let Some(row) = row {
            follows_stored_row = store_row(&row, row.follows_header || !follows_stored_row, store)?;
        }
        if is_last_end {
            _ = reader.finish();
        }
        Ok(())
    })
}

/// Returns `false` for a row that is left out, since it has no time or a meter cannot send it.
fn store_row<S: AsRef<[u8]> + AsMut<[u8]>>(
    row: &Row<'_>,
    with_header: bool,
    store: &mut Store<S>,
) -> Result<bool, StorageFull> {
    let mut time = [0; 13];
    if row.time.is_none_or(|row_time| row_time.encode(TimestampForm::Seconds, &mut time).is_err()) {
        return Ok(false);
    }
    let start = store.len();
    let channels = row.channels().count();
    if with_header {
        let code = if row.code.is_empty() { b"P.01" } else { row.code.as_bytes() };
        store.push_record(Kind::RowTime, code, &time, false)?;
        store_header_fields(row, channels, store)?;
    } else {
        store.push_record(Kind::RowTime, b"", &time, false)?;
    }
    for (number, channel) in (1..).zip(row.channels()) {
        store.push_record(Kind::Value, b"", channel.value.text().as_bytes(), number == channels)?;
    }
    Ok(store.keep_if_sendable(start))
}

fn store_header_fields<S: AsRef<[u8]> + AsMut<[u8]>>(
    row: &Row<'_>,
    channels: usize,
    store: &mut Store<S>,
) -> Result<(), StorageFull> {
    let status = row.status.unwrap_or_default().bits();
    let minutes = row.period.map(|period| (period.as_secs() / 60) as u32);
    // Each number with its radix, its least width, and whether it ends the line.
    let numbers = [
        (Some(status), 16, 8, false),
        (minutes, 10, 1, false),
        (Some(channels as u32), 10, 1, channels == 0),
    ];
    for (number, radix, width, ends_line) in numbers {
        let mut digits = [0; 10];
        let mut writer: Writer<'_> = Writer::new(&mut digits);
        if let Some(number) = number {
            writer.digits(number, radix, width);
        }
        store.push_record(Kind::HeaderField, b"", writer.written(), ends_line)?;
    }
    // A logbook's entry has its values on the header's line.
    let has_own_line = row.period.is_some();
    for (number, channel) in (1..).zip(row.channels()) {
        let unit = channel.value.unit().unwrap_or_default();
        store.push_record(Kind::HeaderField, b"", channel.code.as_bytes(), false)?;
        store.push_record(
            Kind::HeaderField,
            b"",
            unit.as_bytes(),
            has_own_line && number == channels,
        )?;
    }
    Ok(())
}
