//! How both ends frame a telegram, and notice that the call has ended.

use core::ops::Range;

use meterwire_line::Framing;

use super::login::Level;
use crate::Station;
use crate::link::Uart;
use crate::wire::{STX, frame_class_b};

pub(super) const UART: Uart = Uart::new(Framing::F8N1);
/// The bytes before a telegram: STX and the target's letter.
const BEFORE: usize = 2;
/// The bytes behind it: ETX and two check characters.
const BEHIND: usize = 3;

/// The part of `buffer` in which a telegram is written, leaving room for its frame.
pub(super) fn telegram_room(buffer: &mut [u8]) -> &mut [u8] {
    let end = buffer.len().saturating_sub(BEHIND);
    buffer.get_mut(BEFORE..end).unwrap_or_default()
}

/// Addresses and frames the telegram at `text` in the [`telegram_room`]. Returns where in `buffer`
/// the whole message stands.
pub(super) fn frame_telegram(
    buffer: &mut [u8],
    text: Range<usize>,
    target: Station,
    level: Level,
) -> Option<Range<usize>> {
    let frame = buffer.get_mut(text.start..)?;
    *frame.first_chunk_mut()? = [STX, target.letter()];
    Some(match level {
        Level::Bare => text.start + 1..text.end + BEFORE,
        Level::Checked => text.start..text.start + frame_class_b(frame, text.len() + 1).ok()?,
    })
}

/// Watches for a modem's `NO CARRIER`, which can come in the middle of a telegram.
#[derive(Debug, Clone, Copy)]
pub(super) struct CarrierWatch {
    /// How many of its characters have come.
    matched: u8,
}

impl CarrierWatch {
    pub(super) const NEW: Self = Self { matched: 0 };

    /// Takes each received character, and says whether it completes `NO CARRIER`.
    pub(super) fn is_lost(&mut self, character: Option<u8>) -> bool {
        const WORD: &[u8] = b"\nNO CARRIER\r";
        let continues =
            character.is_some() && WORD.get(usize::from(self.matched)) == character.as_ref();
        self.matched = if continues { self.matched + 1 } else { (character == Some(b'\n')).into() };
        usize::from(self.matched) == WORD.len()
    }
}
