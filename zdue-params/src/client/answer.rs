//! Collects the data of an answer, discards those of a damaged block, and gives them their type.

use iec62056_21::profile::Row;
use iec62056_21::{Data, ProfileReader, Timestamp, Value};

use super::event::{Error, Event, Outcome};
use crate::digits;
use crate::params::{Class, ClassError, ClassId};
use crate::wire::billing::BillingReader;
use crate::wire::{Cause, Label, LogEntry, ProfileEntry, Radio, RadioReport, StatusWord, codes};

/// A header and a row take about 75 bytes.
type Reader = ProfileReader<160>;
/// Ends each of several values. No value can hold it.
const SEPARATOR: u8 = b')';

/// The values of one code, or the blocks of a class.
#[derive(Debug, Clone, Default)]
pub(super) struct Collected {
    text: heapless::Vec<u8, { Class::MAX_LEN + 1 }, u16>,
    /// The length, counting what did not fit in `text`. A class's reserve may be of any length.
    len: usize,
    /// The length at the end of the last block whose check was good.
    verified_len: usize,
}

impl Collected {
    fn push(&mut self, text: impl IntoIterator<Item = u8>) {
        for byte in text {
            self.len = self.len.saturating_add(1);
            let _ = self.text.push(byte);
        }
    }

    fn values(&self) -> impl Iterator<Item = &[u8]> {
        let values = self.text.split_inclusive(|&byte| byte == SEPARATOR);
        values.filter_map(|value| value.strip_suffix(&[SEPARATOR]))
    }
}

#[derive(Debug, Clone)]
pub(super) enum Answer {
    Nothing,
    Billing(BillingReader),
    ClassText(ClassId, Collected),
    Values(&'static [u8], Collected),
    Entries {
        is_logbook: bool,
        reader: Reader,
        verified: Reader,
    },
    /// Two results that are too large to be copied into an event.
    Class(Class),
    Radio(RadioReport),
}

impl Answer {
    pub(super) const fn entries(is_logbook: bool) -> Self {
        Self::Entries {
            is_logbook,
            reader: Reader::with_capacity(),
            verified: Reader::with_capacity(),
        }
    }

    pub(super) fn push(&mut self, data: &Data<'_>) -> Result<Option<Event<'static>>, Error> {
        let fits = match (self, data) {
            (Self::Nothing, _) => true,
            (Self::Entries { is_logbook, reader, .. }, _) => {
                let Some(row) = reader.push(data).map_err(|_| Error::Malformed)? else {
                    return Ok(None);
                };
                let event = if *is_logbook {
                    log_entry(&row).map(Event::Log)
                } else {
                    profile_entry(&row).map(Event::Profile)
                };
                return event.map(Some).ok_or(Error::Malformed);
            }
            (Self::Billing(reader), Data::Set(set)) => {
                set.index > 0 || reader.push(set.code.as_bytes(), &label_text(&set.value)).is_some()
            }
            (Self::ClassText(_, collected), Data::Set(set)) => {
                // The offset shows a block that was lost or came twice.
                let offset = digits::parse_hex(set.code.as_bytes()).map(|offset| offset as usize);
                let is_next = offset == Some(collected.len);
                collected.push(set.value.contents());
                is_next
            }
            (Self::Values(code, collected), Data::Set(set)) => {
                collected.push(set.value.contents());
                collected.push([SEPARATOR]);
                set.code.as_bytes() == *code
            }
            _ => false,
        };
        if fits { Ok(None) } else { Err(Error::Malformed) }
    }

    pub(super) fn end_block(&mut self, is_good: bool) -> Option<Event<'static>> {
        match self {
            Self::ClassText(_, collected) | Self::Values(_, collected) => {
                collected.len = if is_good { collected.len } else { collected.verified_len };
                collected.verified_len = collected.len;
                collected.text.truncate(collected.len);
                None
            }
            Self::Entries { reader, verified, .. } if is_good => {
                verified.clone_from(reader);
                Some(Event::Kept)
            }
            Self::Entries { reader, verified, .. } => {
                reader.clone_from(verified);
                Some(Event::Dropped)
            }
            _ => None,
        }
    }

    /// The only value of an answer.
    pub(super) fn value(&self) -> Option<Value<'_>> {
        let Self::Values(_, collected) = self else { return None };
        collected.values().next().map(Value::new)
    }

    /// Gives the whole answer its type.
    pub(super) fn finish(&mut self) -> Result<Outcome<'_>, Error> {
        match self {
            Self::ClassText(id, collected)
                if id.wire_len().is_none() && collected.len > Class::MAX_LEN =>
            {
                return Err(Error::Class(ClassError::Text(*id)));
            }
            Self::ClassText(id, collected) => {
                *self = Self::Class(Class::parse(*id, &collected.text).map_err(Error::Class)?);
            }
            Self::Values(codes::RADIO, collected) => {
                *self = Self::Radio(radio_report(collected.values()).ok_or(Error::Malformed)?);
            }
            _ => {}
        }
        match self {
            Self::Class(class) => Some(Outcome::Class(class)),
            Self::Radio(report) => Some(Outcome::Radio(report)),
            Self::Billing(reader) => {
                reader.is_complete().then_some(Outcome::Billing(&reader.billing))
            }
            Self::Entries { reader, .. } => reader.finish().ok().map(|()| Outcome::Done),
            Self::Values(code, collected) => {
                collected.values().next().and_then(|text| service(code, text))
            }
            Self::Nothing | Self::ClassText(..) => Some(Outcome::Done),
        }
        .ok_or(Error::Malformed)
    }
}

/// One character more than a label holds, so that a longer text is still too long.
fn label_text(value: &Value<'_>) -> heapless::Vec<u8, { Label::MAX_LEN + 1 }> {
    crate::bytes::contents(value)
}

fn service(code: &[u8], text: &[u8]) -> Option<Outcome<'static>> {
    Some(match code {
        codes::STATUS => Outcome::Status(StatusWord::parse(text).ok()?),
        codes::CHECKSUM => Outcome::Checksum(digits::parse_hex(text)?.try_into().ok()?),
        codes::INPUTS => {
            let levels: [u8; 3] = text.try_into().ok()?;
            let is_binary = levels.iter().all(|level| matches!(level, b'0' | b'1'));
            is_binary.then_some(Outcome::Inputs(levels.map(|level| level == b'1')))?
        }
        codes::LAST_PERIOD => match text.as_chunks::<8>() {
            ([one, two, three], []) => {
                Outcome::Counts([digits::parse(one)?, digits::parse(two)?, digits::parse(three)?])
            }
            _ => return None,
        },
        _ => Outcome::Version(Label::exact(text)?),
    })
}

fn radio_report<'a>(mut values: impl Iterator<Item = &'a [u8]>) -> Option<RadioReport> {
    let signal = Radio::parse_signal(values.next()?)?;
    let operator = Label::exact(values.next()?)?;
    let (area, cell) = (Radio::parse_id(values.next()?)?, Radio::parse_id(values.next()?)?);
    let radio = Radio { signal, registration: 0, area, cell, operator };
    Some(RadioReport {
        radio,
        imei: Label::exact(values.next()?)?,
        imsi: Label::exact(values.next()?)?,
    })
}

/// The row's time, and exactly `N` values.
fn columns<'a, const N: usize>(row: &Row<'a>) -> Option<(Timestamp, [&'a [u8]; N])> {
    let mut channels = row.channels();
    let mut values = [&[][..]; N];
    for value in &mut values {
        *value = channels.next()?.value.text().as_bytes().trim_ascii();
    }
    Some((row.time.filter(|_| channels.next().is_none())?, values))
}

fn profile_entry(row: &Row<'_>) -> Option<ProfileEntry> {
    let (time, [one, two, three]) = columns(row)?;
    let counts = [digits::parse(one)?, digits::parse(two)?, digits::parse(three)?];
    Some(ProfileEntry { time, status: row.status?, counts })
}

fn log_entry(row: &Row<'_>) -> Option<LogEntry> {
    let (time, [cause, signal, registration, area, cell, _]) = columns(row)?;
    let radio = Radio {
        signal: Radio::parse_signal(signal)?,
        registration: digits::parse(registration)?.try_into().ok()?,
        area: Radio::parse_id(area)?,
        cell: Radio::parse_id(cell)?,
        operator: Label::exact(&label_text(&row.channels().last()?.value))?,
    };
    let status = StatusWord::from_bits_retain(row.status?.bits().try_into().ok()?);
    Some(LogEntry {
        time,
        status,
        cause: Cause::new(digits::parse(cause)?.try_into().ok()?)?,
        radio,
    })
}
