//! Parity that arrives in bit 7.

use meterwire_line::{Framing, LineSettings, strip_even_parity};

/// Who deals with the parity bit of 7E1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ParityMode {
    /// The UART does, or the line has none. Bytes are taken as they come.
    #[default]
    Uart,
    /// The port runs 8N1, so bit 7 is checked and removed here, and added when sending.
    Software,
    /// Whichever the received bytes show. A change within a message counts as damage.
    Detect,
}

impl ParityMode {
    /// What a port must be set to for `line` to be on the wire.
    pub(crate) fn port_settings(self, line: LineSettings) -> LineSettings {
        match (self, line.framing) {
            (Self::Software, Framing::F7E1) => LineSettings::new(line.baud, Framing::F8N1),
            _ => line,
        }
    }
}

/// A received byte, judged by its parity.
pub(crate) enum Checked {
    Good(u8),
    Bad,
    /// It does not go with the bytes before it. Offered again, it is good.
    Changed,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ParityFilter {
    mode: ParityMode,
    in_bit_7: bool,
    follows_cr_with_parity: bool,
    has_seen_line_end: bool,
}

impl ParityFilter {
    /// Detection starts by stripping, which changes nothing until a byte tells the two apart.
    pub(crate) const fn new(mode: ParityMode) -> Self {
        Self {
            mode,
            in_bit_7: !matches!(mode, ParityMode::Uart),
            follows_cr_with_parity: false,
            has_seen_line_end: false,
        }
    }

    /// Whether ASCII bytes are characters as they come, and can tell the filter nothing.
    pub(crate) const fn passes_ascii(&self) -> bool {
        !self.in_bit_7 && !self.follows_cr_with_parity
    }

    /// Whether CR LF has come with its parity, which noise is unlikely to look like.
    pub(crate) fn is_overlooked(self) -> bool {
        self.mode == ParityMode::Uart && self.has_seen_line_end
    }

    /// Whether what is sent needs its parity in bit 7.
    pub(crate) fn is_to_be_added(self) -> bool {
        self.mode == ParityMode::Software || (self.in_bit_7 && self.has_seen_line_end)
    }

    /// `may_be_8_bit` is for places where a set bit 7 proves nothing, as in the unit `°C`.
    pub(crate) fn check(&mut self, byte: u8, may_be_8_bit: bool) -> Checked {
        let detects = self.mode == ParityMode::Detect;
        self.has_seen_line_end |= self.follows_cr_with_parity && byte == b'\n';
        self.follows_cr_with_parity = byte == b'\r' | 0x80;
        let changed = match (self.in_bit_7, strip_even_parity(byte)) {
            (true, Some(character)) => return Checked::Good(character),
            (true, None) if !detects || !byte.is_ascii() => return Checked::Bad,
            (true, None) => true,
            // 0xFF is the usual noise, and has even parity by chance.
            (false, even) => {
                detects && even.is_some() && matches!(byte, 0x80..=0xFE) && !may_be_8_bit
            }
        };
        self.in_bit_7 ^= changed;
        if changed { Checked::Changed } else { Checked::Good(byte) }
    }
}
