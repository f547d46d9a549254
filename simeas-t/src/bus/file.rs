//! The simplified file transfer of all 43 results (5.5).
//!
//! The manual draws the fault number (FAN) and the part's number (NFE) as one octet each, and the
//! standard makes them two. Both forms are read, and the standard's is sent.

use iec870_5_103::wire::RawBody;
use iec870_5_103::wire::disturbance::{MAX_PER_ASDU, OrderType};

use super::ParseError;
use crate::{Quantity, Results};

/// The private channel that stands for the results.
const CHANNEL: u8 = 64;
const REQUEST_CHANNEL: u8 = OrderType::REQUEST_CHANNEL.get();
/// The body of ASDUs 24 and 31: type of order, type of values, fault number and channel.
pub(super) const ORDER: [u8; 5] = [REQUEST_CHANNEL, 1, 0, 0, CHANNEL];

/// The type of order in an ASDU 24 or 31 that concerns the results.
pub(super) fn order_type(body: RawBody<'_>) -> Option<OrderType> {
    match *body.data {
        [order, _, _, CHANNEL] | [order, _, _, _, CHANNEL] => Some(OrderType::new(order)),
        _ => None,
    }
}

/// One ASDU 30: up to 25 results in a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FilePart {
    number: u16,
    len: u8,
    values: [i16; MAX_PER_ASDU],
}

impl FilePart {
    /// The part of `results` with this number, 1 or 2. An absent result is sent as −32768.
    pub fn of(results: &Results, number: u16) -> Option<Self> {
        let quantities =
            Quantity::ALL.chunks(MAX_PER_ASDU).nth(usize::from(number).checked_sub(1)?)?;
        Self::new(
            number,
            quantities.iter().map(|&quantity| results.get(quantity).unwrap_or(Results::ABSENT)),
        )
    }

    /// Its place in the file, from 1.
    #[doc(alias = "NFE")]
    pub fn number(&self) -> u16 {
        self.number
    }

    /// Its values in points.
    pub fn values(&self) -> &[i16] {
        self.values.get(..self.len.into()).unwrap_or_default()
    }

    fn new(number: u16, points: impl ExactSizeIterator<Item = i16>) -> Option<Self> {
        let len = points.len();
        let mut values = [0; MAX_PER_ASDU];
        values.get_mut(..len)?.iter_mut().zip(points).for_each(|(to, from)| *to = from);
        Some(Self { number, len: len as u8, values })
    }

    /// `None` for the samples of another channel.
    pub(super) fn parse(body: RawBody<'_>) -> Result<Option<Self>, ParseError> {
        // A count is at most 25, so the channel's place shows the width of FAN.
        let (count, rest) = match *body.data {
            [_, _, _, _, CHANNEL, count, ref rest @ ..]
            | [_, _, _, CHANNEL, count, ref rest @ ..] => (count, rest),
            _ => return Ok(None),
        };
        let parts = rest
            .len()
            .checked_sub(2 * usize::from(count))
            .and_then(|width| rest.split_at_checked(width));
        let (number, values) = match parts {
            Some((&[number], values)) => (number.into(), values),
            Some((&[low, high], values)) => (u16::from_le_bytes([low, high]), values),
            _ => return Err(ParseError::length(body)),
        };
        let points = values.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair));
        Self::new(number, points).map(Some).ok_or(ParseError::length(body))
    }

    pub(super) fn octets(&self) -> impl Iterator<Item = u8> + '_ {
        let values = self.values().iter().flat_map(|value| value.to_le_bytes());
        ORDER.into_iter().chain([self.len]).chain(self.number.to_le_bytes()).chain(values)
    }
}

/// Puts the parts of a file together.
#[derive(Debug, Clone, Default)]
pub struct FileReader {
    results: Results,
    parts: u16,
    len: usize,
    has_gap: bool,
}

impl FileReader {
    /// A reader that waits for part 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next part. Values past the 43rd, which would pad the last part, are dropped.
    pub fn push(&mut self, part: &FilePart) {
        self.parts = self.parts.saturating_add(1);
        self.has_gap |= part.number != self.parts;
        for (&quantity, &points) in Quantity::ALL.iter().skip(self.len).zip(part.values()) {
            self.results.set(quantity, Some(points).filter(|&points| points != Results::ABSENT));
            self.len += 1;
        }
    }

    /// Ends the file, and starts afresh. `None` unless all 43 results have come, in order.
    ///
    /// The manual does not say how a file marks an absent result. Leave that to
    /// [`Scale::read`](crate::Scale::read) or [`Results::retain`], which know the method.
    pub fn finish(&mut self) -> Option<Results> {
        let Self { results, len, has_gap, .. } = core::mem::take(self);
        (len == Quantity::ALL.len() && !has_gap).then_some(results)
    }
}
