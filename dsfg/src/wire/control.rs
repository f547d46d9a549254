//! The control sequences of the bus, and the frames around a text.

use super::{
    DLE, ENQ, EOT, ETB, ETX, EncodeError, NAK, ParseError, SOH, STX, Station, WriteFields, Writer,
};

/// A control sequence of the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Control {
    /// SADR ENQ: the master offers the right to send.
    Poll(Station),
    /// SADR DLE `0`: the station takes it.
    Accepted(Station),
    /// SADR NAK: the station has nothing to send.
    Declined(Station),
    /// EADR ENQ: the station is called to receive.
    Select(Station),
    /// EADR DLE `0`: it is ready.
    Ready(Station),
    /// EADR NAK: it is not ready.
    NotReady(Station),
    /// SOH EADR: the start of indirect cross traffic, which no role here takes part in.
    Relay(Station),
    /// DLE `1`: the block was good.
    Ack,
    /// NAK: the block was damaged.
    Nak,
    /// ENQ: the sender has got no reply to its block, and asks for it again.
    Enquiry,
    /// EOT: every station returns to idle.
    End,
}

impl Control {
    /// Reads exactly one sequence.
    ///
    /// # Errors
    ///
    /// [`ParseError::Control`] for anything else.
    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        Self::recognise(bytes).ok_or(ParseError::Control)
    }

    pub(super) fn recognise(bytes: &[u8]) -> Option<Self> {
        let station = |letter: u8| Station::from_letter(letter & !0x20);
        Some(match *bytes {
            [EOT] => Self::End,
            [ENQ] => Self::Enquiry,
            [NAK] => Self::Nak,
            [DLE, b'1'] => Self::Ack,
            [SOH, letter @ 0x40..=0x5F] => Self::Relay(station(letter)?),
            [letter @ 0x40..=0x7F, ref rest @ ..] => {
                let (to_send, station) = (letter & 0x20 != 0, station(letter)?);
                match (rest, to_send) {
                    ([ENQ], true) => Self::Poll(station),
                    ([ENQ], false) => Self::Select(station),
                    ([DLE, b'0'], true) => Self::Accepted(station),
                    ([DLE, b'0'], false) => Self::Ready(station),
                    ([NAK], true) => Self::Declined(station),
                    ([NAK], false) => Self::NotReady(station),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    /// Writes the one to three characters, and returns how many.
    ///
    /// # Errors
    ///
    /// [`EncodeError::NoRoom`] if the buffer is too small.
    pub fn encode(self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let (first, rest): (u8, &[u8]) = match self {
            Self::Poll(station) => (station.send_letter(), &[ENQ]),
            Self::Accepted(station) => (station.send_letter(), &[DLE, b'0']),
            Self::Declined(station) => (station.send_letter(), &[NAK]),
            Self::Select(station) => (station.letter(), &[ENQ]),
            Self::Ready(station) => (station.letter(), &[DLE, b'0']),
            Self::NotReady(station) => (station.letter(), &[NAK]),
            Self::Relay(station) => (SOH, &[station.letter()]),
            Self::Ack => (DLE, b"1"),
            Self::Nak => (NAK, &[]),
            Self::Enquiry => (ENQ, &[]),
            Self::End => (EOT, &[]),
        };
        let mut out = Writer::new(buffer);
        out.byte(first);
        out.bytes(rest);
        out.result()
    }
}

/// The XOR of `bytes`, which are those after STX up to and including ETX or ETB.
#[doc(alias = "BCC")]
pub fn block_check(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |check, byte| check ^ byte)
}

/// The two characters in which class B sends a check.
pub(super) const fn check_pair(check: u8) -> [u8; 2] {
    [0x20 + (check >> 4), 0x20 + (check & 0x0F)]
}

/// Frames the `len` bytes of text at `buffer[1..]` as a block for the bus: STX before them, and ETX
/// (ETB unless `is_last`) and the check behind. Returns the whole length.
///
/// # Errors
///
/// [`EncodeError::NoRoom`] if the buffer is too small.
pub fn frame_block(buffer: &mut [u8], len: usize, is_last: bool) -> Result<usize, EncodeError> {
    let (mut out, check) = enclose(buffer, len, if is_last { ETX } else { ETB });
    out.byte(check);
    out.result()
}

/// Frames the `len` bytes at `buffer[1..]` for class B at level 1. They are the target's
/// letter and a telegram. Returns the whole length.
///
/// # Errors
///
/// [`EncodeError::NoRoom`] if the buffer is too small.
pub fn frame_class_b(buffer: &mut [u8], len: usize) -> Result<usize, EncodeError> {
    let (mut out, check) = enclose(buffer, len, ETX);
    out.bytes(&check_pair(check));
    out.result()
}

fn enclose(buffer: &mut [u8], len: usize, end: u8) -> (Writer<'_>, u8) {
    Writer::new(buffer).byte(STX);
    let mut out = Writer::resume(buffer, len.min(isize::MAX as usize) + 1);
    out.byte(end);
    let check = block_check(out.written_since(1));
    (out, check)
}
