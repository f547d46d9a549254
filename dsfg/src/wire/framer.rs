//! Cuts characters into control sequences and texts.

use heapless::Vec;

use super::control::check_pair;
use super::{ACK, CAN, Control, ENQ, EOT, ETB, ETX, FS, STX, US};

/// Why a block or a class B telegram was not taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Damage {
    /// The block check is wrong.
    #[error("the block check is {found:#04x}, and should be {expected:#04x}")]
    Check {
        /// What the text gives.
        expected: u8,
        /// What was sent.
        found: u8,
    },
    /// A character had a parity or framing error.
    #[error("a character has a parity or framing error")]
    Character,
    /// The text is longer than the buffer.
    #[error("the text is longer than the buffer")]
    TooLong,
    /// Class B has level 1, and the telegram has no check of that kind.
    #[error("the telegram lacks its frame or its check")]
    Unchecked,
    /// The input ended in the middle.
    #[error("the input ends in the middle of a text")]
    Truncated,
    /// Part of a text has come without a whole frame around it: its STX or ETX was lost, or STX,
    /// EOT or ENQ broke it off. Only the [`Decoder`](crate::Decoder) reports this.
    #[error("a text is broken off, or has lost its STX or ETX")]
    Fragment,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Bus,
    /// Class B as well. The content of a frame tells which it is.
    Any,
}

/// What has just ended. For those that have a text, it is [`Framer::text`] until the next `push`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Token {
    Control(Control),
    /// A block of the bus, with a good check.
    Block,
    Damaged(Damage),
    /// A class B telegram of level 1, with a good check.
    Checked,
    /// Text up to FS with no frame, as at level 0.
    Bare,
    /// A frame of the class B login, which has no check.
    Command,
    /// A line of text, as a modem sends.
    Line,
    /// ACK or CAN of class B. Its ENQ and NAK come as `Control`.
    Receipt(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// Outside a frame.
    Unframed,
    /// Between STX and ETX or ETB.
    Text,
    /// The check of a bus block is next, and should be this.
    Check(u8),
    /// The first of class B's two check characters is next. It holds the expected check.
    HighCheck(u8),
    /// The second is next. It holds the expected check and the first character.
    LowCheck(u8, u8),
}

/// Stands for a character that the UART could not receive.
const GARBLED: u8 = 0xFF;

#[derive(Debug, Clone)]
pub(crate) struct Framer<const N: usize> {
    text: Vec<u8, N>,
    state: State,
    /// The running block check. It is kept apart from the text, so that the end of a block that is
    /// too long is still found.
    check: u8,
    /// The two characters before this one, outside a frame.
    before: [u8; 2],
    /// Characters since the last token.
    pending: usize,
    /// How many of them were no part of the last token.
    skipped: usize,
    damage: Option<Damage>,
    /// `text` belongs to the last token, and is cleared when a new text begins.
    is_text_stale: bool,
}

impl<const N: usize> Framer<N> {
    pub(crate) const fn new() -> Self {
        Self {
            text: Vec::new(),
            state: State::Unframed,
            check: 0,
            before: [0; 2],
            pending: 0,
            skipped: 0,
            damage: None,
            is_text_stale: false,
        }
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    /// The text that has begun since the last token.
    pub(crate) fn open_text(&self) -> &[u8] {
        if self.is_text_stale { &[] } else { &self.text }
    }

    /// How many characters of a level 0 text stand before the target's letter.
    pub(crate) fn noise_before_telegram(&self) -> usize {
        self.text.iter().position(|&byte| byte == US).unwrap_or(0).saturating_sub(1)
    }

    /// Characters that came before the last token and belonged to nothing.
    pub(crate) fn skipped(&self) -> usize {
        self.skipped
    }

    /// Characters that have come since the last token.
    pub(crate) fn pending(&self) -> usize {
        self.pending
    }

    pub(crate) fn is_in_frame(&self) -> bool {
        self.state != State::Unframed
    }

    /// Drops the token that has begun. The last token's text stays readable.
    pub(crate) fn reset(&mut self) {
        self.state = State::Unframed;
        self.before = [0; 2];
        self.pending = 0;
        self.damage = None;
        self.is_text_stale = true;
    }

    /// Takes a character, or `None` for one with a parity or framing error. Outside a frame, such a
    /// one leaves the last token's text as it is.
    #[inline]
    pub(crate) fn push(&mut self, character: Option<u8>, dialect: Dialect) -> Option<Token> {
        self.pending = self.pending.saturating_add(1);
        if character.is_none() {
            self.damage.get_or_insert(Damage::Character);
        }
        let byte = character.unwrap_or(GARBLED);
        match self.state {
            State::Check(expected) if byte == expected => Some(self.end_text(Token::Block, 3)),
            // Any character can be a check, but a wrong one that is EOT is more likely an EOT.
            State::Check(_) if byte == EOT => Some(self.end(Token::Control(Control::End), 1)),
            State::Check(expected) => Some(self.mismatch(expected, byte, 3)),
            _ if byte == STX => {
                self.text.clear();
                self.check = 0;
                self.state = State::Text;
                self.damage = None;
                self.is_text_stale = false;
                None
            }
            State::Unframed => self.push_unframed(character, dialect),
            _ if byte == EOT => Some(self.end(Token::Control(Control::End), 1)),
            _ if byte == ENQ => Some(self.end(Token::Control(Control::Enquiry), 1)),
            State::Text if byte == ETX || byte == ETB => self.handle_end_of_text(byte, dialect),
            State::Text => {
                self.check ^= byte;
                self.store(byte);
                None
            }
            // A bus never reaches the states below. This arm lets the compiler leave them out.
            _ if dialect == Dialect::Bus => None,
            State::HighCheck(expected) => {
                self.state = State::LowCheck(expected, byte);
                None
            }
            State::LowCheck(expected, high) if [high, byte] == check_pair(expected) => {
                Some(self.end_text(Token::Checked, 4))
            }
            State::LowCheck(expected, high) => {
                Some(self.mismatch(expected, (high << 4) | (byte & 0x0F), 4))
            }
        }
    }

    fn push_unframed(&mut self, character: Option<u8>, dialect: Dialect) -> Option<Token> {
        let byte = character.unwrap_or(GARBLED);
        let [older, newer] = self.before;
        // Where an STX was lost, the check behind the ETX must not pass for an address.
        let newer_unless_check = if older == ETX || older == ETB { 0 } else { newer };
        let recent = [older, newer_unless_check, byte];
        for start in 0..recent.len() {
            if let Some(control) = recent.get(start..).and_then(Control::recognise) {
                return Some(self.end(Token::Control(control), recent.len() - start));
            }
        }
        self.before = [newer, byte];
        if dialect == Dialect::Bus || character.is_none() {
            return None;
        }
        if core::mem::take(&mut self.is_text_stale) {
            self.text.clear();
        }
        match byte {
            ACK | CAN => Some(self.end(Token::Receipt(byte), 1)),
            b'\r' | b'\n' if !self.text.contains(&US) => {
                Some(self.end(Token::Line, self.text.len() + 1))
            }
            _ => {
                self.store(byte);
                (byte == FS).then(|| self.end_text(Token::Bare, 0))
            }
        }
    }

    /// Tells by the start and the end of the text which check follows its ETX or ETB, if any.
    fn handle_end_of_text(&mut self, end: u8, dialect: Dialect) -> Option<Token> {
        let check = self.check ^ end;
        self.state = match *self.text {
            _ if dialect == Dialect::Bus => State::Check(check),
            [US, ..] => State::Check(check),
            [.., FS] | [_, US, b'0'..=b'9', ..] => State::HighCheck(check),
            _ => return Some(self.end_text(Token::Command, 2)),
        };
        None
    }

    fn store(&mut self, byte: u8) {
        if self.text.push(byte).is_err() {
            self.damage = Some(Damage::TooLong);
        }
    }

    fn mismatch(&mut self, expected: u8, found: u8, frame_len: usize) -> Token {
        self.end_text(Token::Damaged(Damage::Check { expected, found }), frame_len)
    }

    fn end_text(&mut self, token: Token, frame_len: usize) -> Token {
        self.end(self.damage.map_or(token, Token::Damaged), self.text.len() + frame_len)
    }

    /// Ends with `token`, which took the last `len` characters.
    fn end(&mut self, token: Token, len: usize) -> Token {
        self.skipped = self.pending.saturating_sub(len);
        self.reset();
        token
    }
}
