//! Codes, brackets and lines.

use super::header;
use super::message::{Signs, Stage};
use super::{Byte, Decoder, Fault, Overflow, Position, SUB, Token};
use crate::wire::{ACK, is_printable};

impl<const N: usize> Decoder<N> {
    /// What stays in a buffer that overflows, since the next identification may have begun in it.
    pub(super) const KEPT: usize = if N >= 128 { 40 } else { N / 4 };
    pub(super) const MAX_CODE_LEN: usize = N / 2;

    pub(super) fn in_data(&mut self, byte: u8) -> Byte {
        let is_text = is_printable(byte) || byte == b'\t';
        match (self.position, byte) {
            (Position::Value, b')') => self.close_value(),
            (Position::Value, b'(') => self.push_faulty(byte, Fault::Bracket),
            // Units such as `°C` come in all manner of code pages.
            (Position::Value, _) if is_text || matches!(byte, 0x80..=0xFE) => {
                return self.push(byte);
            }
            _ if !is_text => self.take_noise(byte),
            _ if self.is_in_header() => return self.push(byte),
            (Position::Between, b' ' | b'\t') => {}
            (_, b'(') => self.open_value(),
            (Position::Between, b'!') => self.take_noise(byte),
            (Position::Between, _) => return self.restart_text(byte),
            (_, b')') => {
                self.push_faulty(byte, Fault::Bracket);
                self.take_line();
            }
            (_, b'/') if self.message.stage < Stage::Opened => return self.restart_text(byte),
            _ => return self.push(byte),
        }
        Byte::Taken
    }

    pub(super) fn restart_text(&mut self, first: u8) -> Byte {
        self.skip_partial();
        self.start_text();
        self.push(first)
    }

    fn push_faulty(&mut self, byte: u8, fault: Fault) {
        self.fault = Some(fault);
        self.push(byte);
    }

    /// Whether the line starts like a request or an identification, where brackets mean nothing.
    pub(super) fn is_in_header(&self) -> bool {
        self.position == Position::Text && self.buffered().first() == Some(&b'/')
    }

    pub(super) fn take_noise(&mut self, byte: u8) {
        let is_in_data = self.message.stage >= Stage::Opened;
        match self.position {
            // A lost character may have been the first of a code.
            Position::Between if is_in_data && byte == SUB => self.start_text(),
            Position::Text | Position::Value if is_in_data => {}
            position => {
                self.message.note_if(self.message.stage == Stage::Running || position != Position::Between, Signs::ODD);
                self.skip_partial();
                return self.message.skip(1);
            }
        }
        self.push_faulty(byte, Fault::Character);
    }

    #[inline(never)]
    pub(super) fn start_text(&mut self) {
        self.forget_code();
        self.start_block_without_stx();
        (self.position, self.len) = (Position::Text, 0);
    }

    fn start_block_without_stx(&mut self) {
        if self.message.stage < Stage::Opened {
            self.message.checks.restart_block();
        }
    }

    fn open_value(&mut self) {
        if self.position == Position::Text {
            self.code_len = self.buffered().trim_ascii_end().len();
            if self.buffered().first() == Some(&ACK) {
                self.fault = Some(Fault::Character);
            }
            if self.code_len > Self::MAX_CODE_LEN {
                (self.code_len, self.fault) = (Self::MAX_CODE_LEN, Some(Fault::TooLong));
            }
        } else {
            self.start_block_without_stx();
        }
        self.count = self.count.wrapping_add(1);
        (self.position, self.len) = (Position::Value, self.code_len);
        self.push(b'(');
    }

    fn close_value(&mut self) {
        if self.fault.is_some() || !self.accepts_data() {
            self.push(b')');
            self.take_line();
            return;
        }
        (self.position, self.message.stage) = (Position::Between, Stage::Running);
        let starts_line = core::mem::take(&mut self.starts_line);
        self.token = Some(match core::mem::replace(&mut self.overflow, Overflow::None) {
            Overflow::None if starts_line => Token::SetOnNewLine,
            Overflow::None => Token::Set,
            _ => Token::LastPiece,
        });
    }

    fn accepts_data(&self) -> bool {
        self.message.stage != Stage::Idle || !self.config.start_required
    }

    /// Hands out the text or the open value in the buffer, or skips it if no message has started.
    pub(super) fn take_line(&mut self) -> Byte {
        let has_brackets = self.position == Position::Value
            || self.buffered().iter().any(|byte| matches!(byte, b'(' | b')'));
        let fault = self.fault.or(has_brackets.then_some(Fault::Bracket));
        let is_row =
            fault.is_none() && header::is_dated_row(self.buffered()) && self.accepts_data();
        if self.message.stage < Stage::Opened && !is_row {
            if fault == Some(Fault::Bracket) {
                self.message.has(Signs::CUT) = true;
            }
            self.skip_partial();
            return Byte::Left;
        }
        self.forget_code();
        self.message.stage = Stage::Running;
        self.starts_line = false;
        if fault.is_some() {
            self.message.malformed = self.message.malformed.saturating_add(1);
        }
        self.message.note_if(fault.is_some(), Signs::ODD);
        self.token = Some(fault.map_or(Token::Line, Token::Malformed));
        Byte::Left
    }

    #[inline(never)]
    pub(super) fn skip_partial(&mut self) {
        if matches!(self.position, Position::Text | Position::Value) {
            self.message.skip(self.len);
        }
        self.forget_code();
    }

    /// Values that follow must not pass for those of an earlier code.
    #[inline(never)]
    pub(super) fn forget_code(&mut self) {
        (self.position, self.code_len, self.count) = (Position::Between, 0, 0);
        (self.fault, self.overflow) = (None, Overflow::None);
    }

    /// Leaves the byte only to hand out a fragment first, which never happens after a fault.
    pub(super) fn push(&mut self, byte: u8) -> Byte {
        if self.len == N {
            let is_sound_value =
                self.position == Position::Value && self.fault.is_none() && self.accepts_data();
            if is_sound_value && self.overflow != Overflow::Shown {
                self.token = Some(if self.overflow == Overflow::None {
                    Token::FirstPiece
                } else {
                    Token::MiddlePiece
                });
                self.overflow = Overflow::Shown;
                self.message.stage = Stage::Running;
                return Byte::Left;
            }
            if !is_sound_value {
                self.fault = self.fault.or(Some(Fault::TooLong));
            }
            if self.message.stage < Stage::Opened {
                self.message.skip(N - Self::KEPT - self.code_len - 1);
            }
            self.remove(self.code_len + 1, N - Self::KEPT);
            self.overflow = Overflow::Dropped;
        }
        if let Some(slot) = self.buffer.get_mut(self.len) {
            *slot = byte;
            self.len += 1;
        }
        Byte::Taken
    }

    /// Closes up the buffer over `start..end`. `copy_within` would link in a panic and `memmove`.
    #[inline(never)]
    pub(super) fn remove(&mut self, start: usize, end: usize) {
        let old_len = core::mem::replace(&mut self.len, start);
        for from in end..old_len {
            if let Some(&byte) = self.buffer.get(from)
                && let Some(slot) = self.buffer.get_mut(self.len)
            {
                *slot = byte;
                self.len += 1;
            }
        }
    }
}
