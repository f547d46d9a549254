use core::ops::RangeInclusive;

use crate::wire::{DataWriter, EncodeError, Selection};
use crate::{Address, Element, Ordinal, Timestamp};

/// How many seconds a clock is put back at the end of summer time.
const DOUBLED_HOUR: u32 = 3600;

/// Where a record stands in what an [`ArchiveReader`] has seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Placement {
    /// It is the next one.
    Next,
    /// It is new, but the records from `first` to `last` were left out before it.
    AfterGap {
        /// The first that is missing.
        first: Ordinal,
        /// The last that is missing.
        last: Ordinal,
    },
    /// It was seen before, or was not asked for.
    Unwanted,
    /// It has another address, or no ordinal.
    Foreign,
}

/// Keeps the place in an archive across partial answers, so that no record is missed or doubled.
///
/// The machines use it for [`Query::archive`](crate::Query::archive); it is public for other
/// transports. Send the [`request`](Self::request), [`place`](Self::place) each element of the
/// answer, and after a `U` start again unless it [`is_done`](Self::is_done). Give up if a `U` has
/// left the reader as it was.
///
/// After a `U`, a read by time continues by ordinal, since records can share a second. It ends at
/// the first record that is more than an hour past the period, since a clock is put back in autumn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ArchiveReader {
    address: Address,
    first: Ordinal,
    last: Ordinal,
    period: Option<[Timestamp; 2]>,
    /// The highest ordinal of a good record.
    seen: Option<Ordinal>,
    /// The ordinal of the last record with a bad seal, if any have followed `seen`.
    unsealed: Option<Ordinal>,
    is_past_period: bool,
}

impl ArchiveReader {
    /// Reads the records with these ordinals.
    pub const fn by_ordinal(address: Address, ordinals: RangeInclusive<Ordinal>) -> Self {
        let (first, last) = (*ordinals.start(), *ordinals.end());
        Self {
            address,
            first,
            last,
            period: None,
            seen: None,
            unsealed: None,
            is_past_period: false,
        }
    }

    /// Reads the records with these times.
    pub const fn by_time(address: Address, period: RangeInclusive<Timestamp>) -> Self {
        let all = Self::by_ordinal(address, Ordinal::new(0)..=Ordinal::new(u32::MAX));
        Self { period: Some([*period.start(), *period.end()]), ..all }
    }

    /// Writes the two elements that ask for the rest, and returns the DEB that goes with them.
    ///
    /// # Errors
    ///
    /// [`EncodeError::NoRoom`] if the buffer is too small.
    pub fn request(&self, data: &mut DataWriter<'_>) -> Result<Selection, EncodeError> {
        if let (Some(period), None) = (self.period, self.position()) {
            period.iter().try_for_each(|&time| data.push_time(self.address, time))?;
            return Ok(Selection::Times);
        }
        let from = self.next();
        let is_open_ended = self.period.is_some() && from <= Ordinal::LAST;
        data.push_ordinal(self.address, from)?;
        data.push_ordinal(self.address, if is_open_ended { Ordinal::LAST } else { self.last })?;
        Ok(Selection::Ordinals)
    }

    /// Notes an element of the answer.
    pub fn place(&mut self, element: &Element<'_>) -> Placement {
        let Some(ordinal) = element.ordinal().filter(|_| element.address() == self.address) else {
            return Placement::Foreign;
        };
        if !self.wants(ordinal) {
            return Placement::Unwanted;
        }
        let first = self.next();
        let has_begun = self.position().is_some();
        self.seen = Some(ordinal);
        self.unsealed = None;
        if let Some([start, end]) = self.period {
            let time = element.time().unwrap_or(start);
            self.is_past_period = time.as_secs().saturating_sub(end.as_secs()) > DOUBLED_HOUR;
            // Where a station selects by time, its ordinals need not follow each other.
            return if (start..=end).contains(&time) {
                Placement::Next
            } else {
                Placement::Unwanted
            };
        }
        match ordinal.get().checked_sub(1).map(Ordinal::new) {
            Some(last) if has_begun && last >= first => Placement::AfterGap { first, last },
            _ => Placement::Next,
        }
    }

    /// Notes a record whose seal is bad. Its ordinal may be what was changed, so the reader takes
    /// it as read only if it is the next one, and a good record overrules it.
    pub fn place_unsealed(&mut self, ordinal: Ordinal) {
        let has_begun = self.position().is_some();
        if self.wants(ordinal) && (!has_begun || ordinal == self.next()) {
            self.unsealed = Some(ordinal);
        }
    }

    /// Whether the last record that was asked for has come.
    pub fn is_done(&self) -> bool {
        self.is_past_period || self.position().is_some_and(|position| position >= self.last)
    }

    /// Whether `element` could start the answer to the latest request.
    pub(super) fn expects(&self, element: &Element<'_>) -> bool {
        let is_in_period = match (self.period, self.position(), element.time()) {
            (Some([start, end]), None, Some(time)) => (start..=end).contains(&time),
            _ => true,
        };
        let is_wanted = element.ordinal().is_some_and(|ordinal| self.wants(ordinal));
        element.address() == self.address && is_wanted && is_in_period
    }

    pub(super) fn position(&self) -> Option<Ordinal> {
        self.unsealed.or(self.seen)
    }

    fn wants(&self, ordinal: Ordinal) -> bool {
        !self.is_past_period
            && Some(ordinal) > self.seen
            && (self.first..=self.last).contains(&ordinal)
    }

    fn next(&self) -> Ordinal {
        self.position().and_then(Ordinal::next).unwrap_or(self.first)
    }
}
