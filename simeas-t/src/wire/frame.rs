//! The envelope of every ASCII telegram (4.3).

use core::fmt;

use super::layout::{HEADER_LEN, OVERHEAD};
use super::{
    Cursor, ETX, EncodeError, FieldError, FieldResult, Format, MAX_TELEGRAM_LEN, ParseError, STX,
};
use crate::Firmware;

/// A transducer's address, the same in both modes.
///
/// It is two decimal digits up to V02.00.03, and two hexadecimal ones from V02.00.07.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub struct Address(u8);

impl Address {
    /// `00`, which every transducer in the basic mode answers (4.3.1.14).
    pub const BROADCAST: Self = Self(0);
    /// `FF`, the broadcast address from V02 on (4.3), and that of the bus.
    pub const BROADCAST_V02: Self = Self(255);

    /// The address with this number.
    pub const fn new(number: u8) -> Self {
        Self(number)
    }

    /// Its number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// Whether it is one of the two addresses that reach every transducer.
    pub const fn is_broadcast(self) -> bool {
        matches!(self, Self::BROADCAST | Self::BROADCAST_V02)
    }

    fn parse(digits: [u8; 2], firmware: Firmware) -> Result<Self, FieldError> {
        let radix = firmware.address_radix();
        match digits
            .map(|digit| char::from(digit).to_digit(16).filter(|&digit| digit < radix.into()))
        {
            [Some(high), Some(low)] => Ok(Self(high as u8 * radix + low as u8)),
            _ => Err(FieldError::Invalid {
                rule: "an address is two digits, decimal before V02.00.07",
            }),
        }
    }

    pub(crate) fn digits(self, firmware: Firmware) -> Result<[u8; 2], FieldError> {
        if self.0 > 99 {
            firmware.require(Firmware::V02_00_07, "an address above 99")?;
        }
        let radix = firmware.address_radix();
        let digit = |value| if value < 10 { b'0' + value } else { b'A' + (value - 10) };
        Ok([self.0 / radix, self.0 % radix].map(digit))
    }

    /// Reads or writes a transducer's own address, as in the command 'N'.
    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let firmware = cursor.firmware();
        let mut digits = self.digits(firmware)?;
        cursor.text(&mut digits)?;
        *self = Self::parse(digits, firmware)?;
        let found = i32::from(self.0);
        let min = if firmware < Firmware::FIRST_WITH_BUS { 1 } else { 0 };
        if found < min || *self == Self::BROADCAST_V02 {
            return Err(FieldError::OutOfRange { field: "address", found, min, max: 254 });
        }
        Ok(())
    }
}

/// Address 1.
impl Default for Address {
    fn default() -> Self {
        Self(1)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A telegram whose length and checksum are right, with its data still as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Frame<'a> {
    address: [u8; 2],
    code: u8,
    /// The digit after the code: an output's number, or `0`.
    pub(super) selector: u8,
    data: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Reads one whole telegram, from STX to ETX.
    ///
    /// # Errors
    ///
    /// If the envelope, a character, the length or the checksum is wrong.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        // The digits of the address are a1 and a2, of the length l1 to l3, of the checksum c1 to c3.
        let &[STX, a1, a2, code, selector, l1, l2, l3, ref data @ .., c1, c2, c3, ETX] = bytes
        else {
            return Err(ParseError::Incomplete);
        };
        if bytes.len() > MAX_TELEGRAM_LEN {
            return Err(ParseError::TooLong);
        }
        let checksum_at = HEADER_LEN + data.len();
        for (position, &found) in bytes.iter().enumerate().take(checksum_at + 3).skip(1) {
            let is_expected = match position {
                1 | 2 => found.is_ascii_hexdigit(),
                5..HEADER_LEN => found.is_ascii_digit(),
                _ if position >= checksum_at => found.is_ascii_digit(),
                _ => matches!(found, b' '..=b'~'),
            };
            if !is_expected {
                return Err(ParseError::Character { position, found });
            }
        }
        let number = |digits: [u8; 3]| {
            digits.iter().fold(0, |sum, digit| sum * 10 + u16::from(digit - b'0'))
        };
        let expected = number([l1, l2, l3]);
        let found = data.len() as u16;
        if expected != found {
            return Err(ParseError::Length { expected, found });
        }
        let expected = checksum(bytes.get(1..checksum_at).unwrap_or_default());
        let found = number([c1, c2, c3]);
        if u16::from(expected) != found {
            return Err(ParseError::Checksum { expected, found });
        }
        Ok(Self { address: [a1, a2], code, selector, data })
    }

    /// The address, as this firmware reads the two digits.
    ///
    /// # Errors
    ///
    /// For a hexadecimal digit where the firmware has decimal addresses.
    pub fn address(&self, firmware: Firmware) -> Result<Address, FieldError> {
        Address::parse(self.address, firmware)
    }

    /// The code letter: upper case in a command, lower case in a reply.
    #[doc(alias = "BK1")]
    pub fn code(&self) -> char {
        self.code.into()
    }

    /// Whether it comes from a transducer.
    pub fn is_reply(&self) -> bool {
        self.code.is_ascii_lowercase()
    }

    /// The data, which is printable ASCII.
    pub fn data(&self) -> &'a [u8] {
        self.data
    }

    /// Its bytes on the wire.
    pub fn encoded_len(&self) -> usize {
        self.data.len() + OVERHEAD
    }
}

fn checksum(text: &[u8]) -> u8 {
    text.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// Writes a telegram around the data that `fields` lists.
pub(super) fn encode(
    address: Address,
    [code, selector]: [u8; 2],
    firmware: Firmware,
    buffer: &mut [u8],
    fields: &mut dyn FnMut(&mut Cursor<'_>) -> FieldResult,
) -> Result<usize, EncodeError> {
    let [a1, a2] = address.digits(firmware)?;
    let mut cursor =
        Cursor::for_writing(buffer.get_mut(HEADER_LEN..).unwrap_or_default(), firmware);
    fields(&mut cursor)?;
    let len = cursor.finish()?;
    let needed = len + OVERHEAD;
    let Some([start, text @ .., c1, c2, c3, end]) = buffer.get_mut(..needed) else {
        return Err(EncodeError::BufferTooSmall { needed });
    };
    let digits = |value| {
        let mut digits = [0; 3];
        Format::Digits(3).write(value, &mut digits);
        digits
    };
    let [l1, l2, l3] = digits(len as i32);
    text.iter_mut().zip([a1, a2, code, selector, l1, l2, l3]).for_each(|(to, from)| *to = from);
    [*c1, *c2, *c3] = digits(checksum(text).into());
    *start = STX;
    *end = ETX;
    Ok(needed)
}
