//! Fixed-width fields.
//!
//! Each record has one method, `fields`, that passes its fields to a [`Cursor`] in their order on the
//! wire. A cursor that reads overwrites them, and one that writes leaves them as they are. So parsing
//! and encoding cannot disagree.

use core::ops::RangeInclusive;

use meterwire_line::internal::Coded;

use super::error::FieldError;
use super::number::{Format, parse_number};
use crate::Firmware;
use crate::settings::Decimal;

pub(crate) type FieldResult = Result<(), FieldError>;

enum Data<'a> {
    /// Reading a command, whose numbers must be in range.
    Command(&'a [u8]),
    /// Reading a reply. What a transducer holds is reported as it is, so ranges are not checked.
    Reply(&'a [u8]),
    /// Writing. It counts on past the end, so an empty buffer serves to check a record.
    Buffer(&'a mut [u8]),
}

pub(crate) struct Cursor<'a> {
    data: Data<'a>,
    position: usize,
    firmware: Firmware,
}

impl<'a> Cursor<'a> {
    pub(crate) fn for_command(data: &'a [u8], firmware: Firmware) -> Self {
        Self { data: Data::Command(data), position: 0, firmware }
    }

    pub(crate) fn for_reply(data: &'a [u8]) -> Self {
        Self { data: Data::Reply(data), position: 0, firmware: Firmware::default() }
    }

    pub(crate) fn for_writing(buffer: &'a mut [u8], firmware: Firmware) -> Self {
        Self { data: Data::Buffer(buffer), position: 0, firmware }
    }

    pub(crate) fn firmware(&self) -> Firmware {
        self.firmware
    }

    /// The length of the record. Fails if input is left over.
    pub(crate) fn finish(self) -> Result<usize, FieldError> {
        match self.input() {
            Some(data) if data.len() != self.position => {
                Err(FieldError::Length { found: data.len() })
            }
            _ => Ok(self.position),
        }
    }

    /// The data that is being read, or `None` when writing.
    fn input(&self) -> Option<&'a [u8]> {
        match self.data {
            Data::Command(data) | Data::Reply(data) => Some(data),
            Data::Buffer(_) => None,
        }
    }

    /// Whether an optional part follows: as the input has it, or as `when_writing` says.
    pub(crate) fn has_more(&self, when_writing: bool) -> bool {
        self.input().map_or(when_writing, |data| self.position < data.len())
    }

    /// Whether this is a reply with nothing left. Older firmware may know fewer fields.
    pub(crate) fn is_end_of_reply(&self) -> bool {
        matches!(self.data, Data::Reply(data) if data.len() == self.position)
    }

    /// Whether the `len` characters that V02.02.00 added follow. Older firmware skips them.
    pub(crate) fn has_long_form(&mut self, len: usize) -> bool {
        let is_known = self.firmware.has_long_forms();
        if !is_known && self.has_more(false) {
            self.position += len;
        }
        is_known && self.has_more(true)
    }

    /// Fails if a value that is in use would be lost in the short form.
    pub(crate) fn needs_long_form(&self, feature: &'static str, is_used: bool) -> FieldResult {
        if is_used { self.firmware.require(Firmware::V02_02_00, feature) } else { Ok(()) }
    }

    /// Reads `text`, or writes it.
    pub(crate) fn text(&mut self, text: &mut [u8]) -> FieldResult {
        let place = self.position..self.position + text.len();
        self.position = place.end;
        match &mut self.data {
            Data::Command(data) | Data::Reply(data) => {
                let field = data.get(place).ok_or(FieldError::Length { found: data.len() })?;
                text.iter_mut().zip(field).for_each(|(to, from)| *to = *from);
            }
            Data::Buffer(buffer) => {
                buffer.iter_mut().skip(place.start).zip(text).for_each(|(to, from)| *to = *from);
            }
        }
        Ok(())
    }

    /// A number, or blanks for `None`.
    pub(crate) fn optional(
        &mut self,
        field: &'static str,
        value: Option<i32>,
        format: Format,
    ) -> Result<Option<i32>, FieldError> {
        let position = self.position;
        let mut characters = [b' '; 6];
        let text = characters.get_mut(..format.width()).unwrap_or_default();
        if let Some(value) = value {
            format.write(value, text);
        }
        self.text(text)?;
        match self.input() {
            None => Ok(value),
            Some(_) if text.trim_ascii().is_empty() => Ok(None),
            Some(_) => {
                parse_number(text).map(Some).ok_or(FieldError::Malformed { field, position })
            }
        }
    }

    /// The part of `number` that does not depend on the value's type.
    fn wide_number(
        &mut self,
        field: &'static str,
        value: i32,
        format: Format,
        (min, max): (i32, i32),
    ) -> Result<i32, FieldError> {
        let position = self.position;
        let found = self.optional(field, Some(value), format)?;
        match (found, &self.data) {
            (_, Data::Reply(_)) => Ok(found.unwrap_or(0)),
            (None, _) => Err(FieldError::Malformed { field, position }),
            (Some(found), _) if (min..=max).contains(&found) => Ok(found),
            (Some(found), _) => Err(FieldError::OutOfRange { field, found, min, max }),
        }
    }

    /// Reads or writes a number. `field` is its name in an error.
    pub(crate) fn number<T: Copy + Into<i32> + TryFrom<i32>>(
        &mut self,
        field: &'static str,
        value: &mut T,
        format: Format,
        range: RangeInclusive<i32>,
    ) -> FieldResult {
        let (min, max) = range.into_inner();
        let found = self.wide_number(field, (*value).into(), format, (min, max))?;
        *value =
            T::try_from(found).map_err(|_| FieldError::OutOfRange { field, found, min, max })?;
        Ok(())
    }

    /// A sign and four digits, the commonest field.
    pub(crate) fn signed(&mut self, field: &'static str, value: &mut i16) -> FieldResult {
        self.number(field, value, Format::Signed(5), -9999..=9999)
    }

    /// A choice, in as many digits as its largest code has.
    pub(crate) fn choice<T: Coded>(&mut self, field: &'static str, value: &mut T) -> FieldResult {
        let max = T::VARIANTS.last().map_or(0, |last| i32::from(last.code()));
        let mut code = value.code();
        self.number(field, &mut code, Format::Digits(if max < 10 { 1 } else { 2 }), 0..=max)?;
        *value = T::from_code(code).ok_or(FieldError::OutOfRange {
            field,
            found: code.into(),
            min: 0,
            max,
        })?;
        Ok(())
    }

    /// One digit that holds a bit for each flag, the first in bit 0.
    pub(crate) fn flags(&mut self, field: &'static str, flags: &mut [bool]) -> FieldResult {
        let mut bits = flags.iter().rev().fold(0_u8, |bits, &flag| bits << 1 | u8::from(flag));
        self.number(field, &mut bits, Format::Digits(1), 0..=(1 << flags.len()) - 1)?;
        flags.iter_mut().enumerate().for_each(|(bit, flag)| *flag = bits >> bit & 1 == 1);
        Ok(())
    }

    /// The digits of a decimal whose [`exponent`](Self::exponent) comes later, if at all.
    pub(crate) fn mantissa(
        &mut self,
        field: &'static str,
        value: &mut Decimal,
        format: Format,
    ) -> FieldResult {
        let (min, max) = match format {
            Format::Signed(3) => (-99, 99),
            Format::Signed(_) => (-9999, 9999),
            _ => (0, 32767),
        };
        let fitted = value.fit(max).ok_or(FieldError::TooPrecise { field, min, max })?;
        *value = if self.firmware.has_long_forms() {
            fitted
        } else {
            value.whole(max).unwrap_or(fitted)
        };
        self.needs_long_form("a number with an exponent", value.exponent != 0)?;
        self.number(field, &mut value.mantissa, format, min..=max)
    }

    pub(crate) fn exponent(&mut self, value: &mut i8) -> FieldResult {
        self.number("an exponent", value, Format::Signed(2), -9..=9)
    }

    /// Decimals of `width` characters with the sign, each followed by its exponent.
    pub(crate) fn decimals(
        &mut self,
        field: &'static str,
        values: &mut [Decimal],
        width: usize,
    ) -> FieldResult {
        values.iter_mut().try_for_each(|value| {
            self.mantissa(field, value, Format::Signed(width))?;
            self.exponent(&mut value.exponent)
        })
    }
}
