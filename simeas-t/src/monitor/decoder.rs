//! Runs the decoders of both modes over one stream.

use iec870_5_103::{decoder as bus_decoder, wire as bus};

use crate::decoder as basic;
use crate::wire::{Frame, ParseError};

/// Ctrl-Z, with which DOS editors end a text file.
const END_OF_FILE: u8 = 0x1A;

/// What a [`Decoder`] finds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A good telegram of the basic mode.
    Telegram(Frame<'a>),
    /// A good frame of the bus.
    Bus(bus::Frame<'a>),
    /// Bytes that are neither, and no plain text.
    Damaged {
        /// Where the first of them lies in the stream, from 0.
        offset: u64,
        /// What is wrong with them.
        reason: Damage,
    },
}

/// Why bytes are no telegram and no frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Damage {
    /// They look like a telegram of the basic mode.
    #[error(transparent)]
    Telegram(ParseError),
    /// They look like a frame of the bus.
    #[error(transparent)]
    Bus(bus::ParseError),
    /// They look like neither.
    #[error("bytes outside any telegram")]
    Stray,
}

/// Finds the telegrams and bus frames of both directions in a stream, however it is cut.
///
/// Plain text between them, such as a monitor's remarks, is passed over. Other bytes are reported
/// just before the next good telegram or frame, or at the end.
#[derive(Debug, Clone)]
pub struct Decoder {
    telegrams: basic::Decoder,
    frames: bus_decoder::Decoder,
    /// How many bytes were taken.
    offset: u64,
    /// How many bytes `frames` has reported on. It holds back what may be the start of a frame.
    bus_offset: u64,
    /// The last byte taken, until `frames` has taken it too.
    bus_input: Option<u8>,
    /// `frames` may have more to report before it needs the next byte.
    is_bus_busy: bool,
    gap: Gap,
    /// The offset and reason of a gap that has ended. It is reported before `found`.
    damage: Option<(u64, Damage)>,
    found: Option<Found>,
    /// A copy of the last bus frame, which may have to wait until a gap is reported.
    bus_frame: [u8; bus::MAX_FRAME_LEN],
}

/// A good telegram or frame that has yet to be reported, with its length.
#[derive(Debug, Clone, Copy)]
enum Found {
    Telegram(usize),
    Bus(usize),
}

/// The bytes since the last good telegram or frame.
///
/// The decoder of each mode takes the other mode's frames for noise. So a fault counts only if the
/// next good frame of either mode does not cover it.
#[derive(Debug, Clone, Copy, Default)]
struct Gap {
    /// The offset of its first byte that is not plain text.
    first_binary: Option<u64>,
    reason: Option<Damage>,
}

impl Gap {
    /// Ends the gap before the offset `end`, and returns its damage, if it has any.
    fn close(&mut self, end: u64) -> Option<(u64, Damage)> {
        let Self { first_binary, reason } = core::mem::take(self);
        let offset = first_binary.filter(|&offset| offset < end)?;
        Some((offset, reason.unwrap_or(Damage::Stray)))
    }
}

impl Decoder {
    /// A decoder at offset 0.
    pub const fn new() -> Self {
        Self {
            telegrams: basic::Decoder::new(),
            frames: bus_decoder::Decoder::new(),
            offset: 0,
            bus_offset: 0,
            bus_input: None,
            is_bus_busy: false,
            gap: Gap { first_binary: None, reason: None },
            damage: None,
            found: None,
            bus_frame: [0; bus::MAX_FRAME_LEN],
        }
    }

    /// Takes bytes from the front of `bytes` until it has something to report. `None` means that
    /// all were taken.
    pub fn decode(&mut self, bytes: &mut &[u8]) -> Option<Event<'_>> {
        while !self.has_event() {
            if self.is_bus_busy {
                self.run_bus_decoder(false);
            } else {
                let (&byte, rest) = bytes.split_first()?;
                *bytes = rest;
                self.take_byte(byte);
            }
        }
        self.next_event()
    }

    /// Reports what is left at the end of the stream; call it until `None`. If more bytes follow,
    /// as after a line error, their offsets count on.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        while self.is_bus_busy && !self.has_event() {
            self.run_bus_decoder(false);
        }
        if !self.has_event()
            && let Some(basic::Event::Damaged(error)) = self.telegrams.finish()
        {
            self.gap.reason.get_or_insert(Damage::Telegram(error));
        }
        while !self.has_event() {
            if !self.run_bus_decoder(true) {
                self.damage = self.gap.close(self.offset);
                break;
            }
        }
        self.next_event()
    }

    fn has_event(&self) -> bool {
        self.damage.is_some() || self.found.is_some()
    }

    fn next_event(&mut self) -> Option<Event<'_>> {
        if let Some((offset, reason)) = self.damage.take() {
            return Some(Event::Damaged { offset, reason });
        }
        Some(match self.found.take()? {
            Found::Telegram(len) => Event::Telegram(self.telegrams.last_telegram(len)?),
            Found::Bus(len) => Event::Bus(bus::Frame::parse(self.bus_frame.get(..len)?).ok()?),
        })
    }

    /// Passes a byte to the decoder of the basic mode, and keeps it for that of the bus.
    fn take_byte(&mut self, byte: u8) {
        if !(byte.is_ascii_graphic() || byte.is_ascii_whitespace() || byte == END_OF_FILE) {
            self.gap.first_binary.get_or_insert(self.offset);
        }
        self.offset += 1;
        self.bus_input = Some(byte);
        self.is_bus_busy = true;
        match self.telegrams.decode(&mut &[byte][..]) {
            Some(basic::Event::Frame(frame)) => {
                let len = frame.encoded_len();
                self.damage = self.gap.close(self.offset - len as u64);
                self.found = Some(Found::Telegram(len));
            }
            // Such a telegram is printable from STX to ETX, which no part of a bus frame is by chance.
            Some(basic::Event::Damaged(
                error @ (ParseError::Checksum { .. } | ParseError::Length { .. }),
            )) => {
                self.gap.reason = Some(Damage::Telegram(error));
                self.damage = self.gap.close(self.offset);
            }
            Some(basic::Event::Damaged(error)) => {
                self.gap.reason.get_or_insert(Damage::Telegram(error));
            }
            None => {}
        }
    }

    /// Takes one report from the decoder of the bus. `false` if it has none.
    fn run_bus_decoder(&mut self, is_at_end: bool) -> bool {
        let input = self.bus_input;
        let mut unread = input.as_slice();
        let event = if is_at_end { self.frames.finish() } else { self.frames.decode(&mut unread) };
        self.bus_input = unread.first().copied();
        match event {
            Some(bus_decoder::Event::Frame(frame)) => {
                self.damage = self.gap.close(self.bus_offset);
                self.bus_offset += frame.encoded_len() as u64;
                self.found = frame.encode(&mut self.bus_frame).ok().map(Found::Bus);
                // An STX within the frame was no start of a telegram.
                self.telegrams.finish();
            }
            Some(bus_decoder::Event::Dropped { len, reason }) => {
                self.bus_offset += len as u64;
                // Only these faults show that the bytes were meant as a frame.
                if matches!(reason, bus::ParseError::Checksum { .. } | bus::ParseError::End { .. })
                {
                    self.gap.reason = Some(Damage::Bus(reason));
                }
            }
            Some(_) => {}
            None => self.is_bus_busy = false,
        }
        event.is_some()
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
