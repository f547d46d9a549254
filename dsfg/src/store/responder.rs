//! Turns a query, a write or a test telegram into its answer.

use core::ops::Range;

use super::{Access, Credentials, Store};
use crate::wire::{
    DataWriter, EncodeError, FS, Field, GS, Header, MessageType, Reference, Selection, Telegram,
    US, Writer, data_that_fits, take_until,
};
use crate::{Address, Element, Ordinal, Refusal, Station};

/// The longest header of an answer: `|255|9999|1|1|A|R|N|M|9999|`.
const MAX_HEADER: usize = 27;

/// What became of a request.
#[derive(Debug, Clone)]
pub(crate) struct Response {
    /// Where in the buffer the answer stands, if one is due.
    pub(crate) text: Option<Range<usize>>,
    pub(crate) refusal: Option<Refusal>,
}

/// Why an answer has ended early.
enum Stop {
    Full,
    Refuse(Refusal),
}

impl From<EncodeError> for Stop {
    fn from(_: EncodeError) -> Self {
        Self::Full
    }
}

const IMPLAUSIBLE: Stop = Stop::Refuse(Refusal::Implausible);
const UNKNOWN: Stop = Stop::Refuse(Refusal::Unknown);
const DENIED: Stop = Stop::Refuse(Refusal::Denied);

impl Header<'_> {
    /// Whether this heads a query, a write, or a test telegram that wants its echo.
    pub(crate) fn is_request(&self) -> bool {
        match self.kind {
            Some(MessageType::Query | MessageType::Write) => true,
            Some(MessageType::Test) => self.wants_answer == Some(true),
            _ => false,
        }
    }
}

/// Carries out `request` and writes the answer of the station `own` into `buffer`.
pub(crate) fn respond(
    request: &Telegram<'_>,
    own: Station,
    reference: Reference,
    store: &mut dyn Store,
    buffer: &mut [u8],
) -> Response {
    if request.header.kind == Some(MessageType::Test) {
        let mut echo = *request;
        echo.header.sender = Some(own);
        echo.header.wants_answer = Some(false);
        return match echo.encode(buffer) {
            Ok(len) => Response { text: Some(0..len), refusal: None },
            Err(_) => refuse(Refusal::Implausible, own, reference, buffer),
        };
    }
    let last = buffer.len().saturating_sub(1);
    let mut data = DataWriter::new(buffer.get_mut(MAX_HEADER..last).unwrap_or_default());
    let is_write = request.header.kind == Some(MessageType::Write);
    let selection = request.header.selection;
    let outcome = match selection {
        Some(Selection::List) if is_write => write(request, store, &mut data),
        _ if is_write => Err(UNKNOWN),
        Some(Selection::List) => list(request, store, &mut data),
        Some(Selection::Range | Selection::Ordinals | Selection::Times) => {
            span(request, store, &mut data)
        }
        _ => Err(UNKNOWN),
    };
    let selection = selection.filter(|&by| by != Selection::Range).unwrap_or(Selection::List);
    let mut response = if let Err(Stop::Refuse(refusal)) = outcome {
        refuse(refusal, own, reference, buffer)
    } else {
        let mut header =
            Header::new(own, reference, MessageType::Answer, selection).with_count(9999);
        let fitting = data_that_fits(&header, data.data());
        let len = fitting.len();
        if outcome.is_err() || len < data.data().len() {
            header.kind = Some(MessageType::PartialAnswer);
        }
        let separators = fitting.iter().filter(|&&byte| byte == GS).count();
        header.count = Some(separators as u16 + u16::from(len > 0));
        Response { text: enclose(&header, len, buffer), refusal: None }
    };
    if is_write && request.header.wants_answer != Some(true) {
        response.text = None;
    }
    response
}

/// Writes a refusal, which the manual calls an unscheduled answer.
pub(crate) fn refuse(
    refusal: Refusal,
    own: Station,
    reference: Reference,
    buffer: &mut [u8],
) -> Response {
    let header = Header::new(own, reference, MessageType::Answer, Selection::Refusal).with_count(1);
    let len = Telegram::new(header, &[refusal.letter()]).encode(buffer).ok();
    Response { text: len.map(|len| 0..len), refusal: Some(refusal) }
}

/// Puts the header right before the `len` bytes of data at `MAX_HEADER`, and FS behind them.
fn enclose(header: &Header<'_>, len: usize, buffer: &mut [u8]) -> Option<Range<usize>> {
    let start = MAX_HEADER.checked_sub(header.len() + 1)?;
    let mut out = Writer::resume(buffer, start);
    header.write(&mut out);
    out.byte(if len == 0 { FS } else { US });
    if len == 0 {
        return Some(start..MAX_HEADER);
    }
    *buffer.get_mut(MAX_HEADER + len)? = FS;
    Some(start..MAX_HEADER + len + 1)
}

/// Takes the next element off a request's data part.
fn next_element<'a>(rest: &mut &'a [u8]) -> Result<Option<Element<'a>>, Stop> {
    while !rest.is_empty() {
        if let text @ [_, ..] = take_until(rest, GS) {
            return Element::parse(text, None).map(Some).map_err(|_| IMPLAUSIBLE);
        }
    }
    Ok(None)
}

fn push_current(
    address: Address,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let is_secret = address.is_access_code() || store.access(address) == Access::WriteOnly;
    let value = if is_secret { None } else { store.read(address) };
    match value.map(|value| data.push_value(address, &value)) {
        Some(result @ (Ok(()) | Err(EncodeError::NoRoom { .. }))) => Ok(result?),
        _ => Ok(data.push_address(address)?),
    }
}

fn list(
    request: &Telegram<'_>,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let mut rest = request.data;
    while let Some(element) = next_element(&mut rest)? {
        push_current(element.address(), store, data)?;
    }
    Ok(())
}

/// Answers a query that names a first and a last address, ordinal or time.
fn span(
    request: &Telegram<'_>,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let mut rest = request.data;
    let Ok(Some(from)) = &next_element(&mut rest) else { return Err(IMPLAUSIBLE) };
    let Ok(Some(to)) = &next_element(&mut rest) else { return Err(IMPLAUSIBLE) };
    match request.header.selection {
        _ if rest.iter().any(|&byte| byte != GS) => Err(IMPLAUSIBLE),
        Some(Selection::Range) => range(from, to, store, data),
        by => archive(from, to, by == Some(Selection::Times), store, data),
    }
}

fn range(
    from: &Element<'_>,
    to: &Element<'_>,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let mut next = Some(from.address());
    while let Some(from) = next
        && let Some(address) = store.first_from(from)
        && (from..=to.address()).contains(&address)
    {
        push_current(address, store, data)?;
        next = address.successor();
    }
    Ok(())
}

fn archive(
    from: &Element<'_>,
    to: &Element<'_>,
    is_by_time: bool,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let address = from.address();
    let (first, last, period) = if is_by_time {
        let (start, end) = from.time().zip(to.time()).ok_or(IMPLAUSIBLE)?;
        (Ordinal::new(0), Ordinal::new(u32::MAX), Some(start..=end))
    } else {
        let (first, last) = from.ordinal().zip(to.ordinal()).ok_or(IMPLAUSIBLE)?;
        (first, last, None)
    };
    if address != to.address() {
        return Err(IMPLAUSIBLE);
    }
    if !store.has_archive(address) {
        return Err(UNKNOWN);
    }
    let mut next = Some(first);
    while let Some(from) = next
        && let Some(found) =
            period.as_ref().map_or(next, |p| store.find_in_period(address, from, p))
        && let Some(record) = store.record(address, found)
        && (from..=last).contains(&record.ordinal)
    {
        match data.push_record(address, &record) {
            result @ (Ok(()) | Err(EncodeError::NoRoom { .. })) => result?,
            Err(_) => data.push_record(address, &record.without_value())?,
        }
        next = record.ordinal.next();
    }
    Ok(())
}

fn write(
    request: &Telegram<'_>,
    store: &mut dyn Store,
    data: &mut DataWriter<'_>,
) -> Result<(), Stop> {
    let password = request.header.text(Field::Password).unwrap_or_default();
    let mut offered = Credentials::NONE.with_password(password.as_bytes());
    let mut values = request.data;
    for (code, letters) in offered.codes.iter_mut().zip([b"add", b"ade"]) {
        let mut rest = values;
        let mut parts = take_until(&mut rest, GS);
        if take_until(&mut parts, US) == letters {
            *code = take_until(&mut parts, US);
            values = rest;
        }
    }
    if !store.protection().admits(&offered) {
        return Err(DENIED);
    }
    // The first pass only checks, so that a telegram is carried out whole or not at all.
    for is_second_pass in [false, true] {
        let mut rest = values;
        while let Some(element) = next_element(&mut rest)? {
            let address = element.address();
            let value_type = store.read(address).ok_or(UNKNOWN)?.value_type();
            let value = element.value_as(value_type).map_err(|_| IMPLAUSIBLE);
            if is_second_pass {
                store.write(address, value?).map_err(Stop::Refuse)?;
            } else if !store.protection().allows_writing(store.access(address)) {
                return Err(DENIED);
            } else if !store.is_plausible(address, &value?) {
                return Err(IMPLAUSIBLE);
            }
        }
    }
    list(request, store, data)
}
