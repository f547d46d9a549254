//! Codes, lines without brackets, noise, and text that outgrows the buffer.

use meterwire_line::internal::trace;

use super::event::Fault;
use super::message::{Signs, Stage};
use super::position::{LOST, OpenValue, Overflow, Position, Step};
use super::token::Token;
use super::{Decoder, header};
use crate::value::Obis;
use crate::wire::is_printable;

/// Printable characters before a `/` that still count as noise, and not as text.
const MAX_NOISE_LEN: usize = 2;

impl<const N: usize> Decoder<N> {
    /// What stays in a buffer that overflows, since the next identification may have begun in it.
    pub(super) const KEPT: usize = if N >= 128 { 40 } else { N / 4 };

    /// A character that neither frames a message nor ends a line.
    pub(super) fn in_data(&mut self, character: u8) -> Step {
        let is_text = is_printable(character) || character == b'\t';
        match (self.position, character) {
            // Units such as `°C` come in all manner of code pages.
            (Position::Value, _) if is_text || matches!(character, 0x80..=0xFE) => {
                return self.in_value(character);
            }
            _ if !is_text => self.take_noise(character),
            (Position::Header, _) => return self.push(character),
            (Position::Between, b' ' | b'\t') => {}
            (Position::Between, b'!') => self.take_noise(character),
            (Position::Between, b'/') => self.start_header(),
            (Position::Between, _) => {
                self.message.start_block_without_stx();
                if character == b'(' {
                    self.open_value();
                } else {
                    self.start_text();
                    return Step::Again;
                }
            }
            (_, b'(') => self.close_code(),
            (_, b')') => self.take_stray_bracket(),
            (_, b'/') if self.message.stage < Stage::Opened => self.start_header(),
            _ => return self.push(character),
        }
        Step::Taken
    }

    pub(super) fn start_text(&mut self) {
        self.forget_code();
        self.buffer.set_len(0);
        self.position = Position::Text;
    }

    fn start_header(&mut self) {
        self.starts_line &=
            self.position == Position::Between || self.buffer.len() <= MAX_NOISE_LEN;
        self.skip_text();
        self.buffer.set_len(0);
        self.buffer.push(b'/');
        self.position = Position::Header;
    }

    fn take_stray_bracket(&mut self) {
        // It closes a value that seemed to have lost its `)`, so the data sets since were nested in it.
        self.message.note_if(
            self.message.has(Signs::UNCLOSED_VALUE) && self.buffer.len() == 0,
            Signs::MISREAD_GROUP,
        );
        self.push_faulty(b')', Fault::Bracket);
        self.take_line();
    }

    /// A character that is not text. Within data it spoils its data set, and elsewhere it is skipped.
    pub(super) fn take_noise(&mut self, character: u8) {
        let is_in_data = self.message.stage >= Stage::Opened;
        if is_in_data && self.position == Position::Between && character == LOST {
            // It may have been the first character of a code.
            self.start_text();
        }
        if is_in_data && self.position.is_in_text() {
            // A glitch on the line reads as NUL, which changes no block check.
            self.message.note_if(character == 0, Signs::NUL);
            self.push_faulty(character, Fault::Character);
        } else {
            self.message.note_if(
                self.message.stage == Stage::Running || self.position != Position::Between,
                Signs::ODD,
            );
            self.skip_text();
            self.message.skip(1);
        }
    }

    pub(super) fn push_faulty(&mut self, character: u8, fault: Fault) {
        self.fault = Some(fault);
        self.push(character);
    }

    pub(super) fn accepts_data(&self) -> bool {
        self.message.stage != Stage::Idle || !self.config.start_required
    }

    /// The end of a line that has no brackets, and is no request, identification or option select.
    pub(super) fn end_text_line(&mut self) {
        if self.fault.is_none() && Obis::parse(self.buffer.trimmed()).is_ok() {
            self.position = Position::AfterCodeLine;
        } else {
            self.take_line();
            self.starts_line = true;
        }
    }

    pub(super) fn after_code_line(&mut self, character: u8) -> Step {
        self.position = Position::Text;
        if character != b'(' {
            self.take_line();
            self.starts_line = true;
        }
        Step::Again
    }

    /// Reports the text in the buffer as a line or as malformed, or skips it if no message has started.
    pub(super) fn take_line(&mut self) {
        let text = self.buffer.as_slice();
        let has_brackets = text.iter().any(|byte| matches!(byte, b'(' | b')'));
        let fault = self.fault.or(has_brackets.then_some(Fault::Bracket));
        let is_row = fault.is_none() && header::is_dated_row(text) && self.accepts_data();
        if self.message.stage < Stage::Opened && !is_row {
            // If data follow without an STX, this was their start.
            self.message.note_if(has_brackets, Signs::CUT);
            self.skip_text();
        } else {
            self.report_line(fault);
            self.forget_code();
        }
        self.starts_line = false;
    }

    #[inline(never)]
    pub(super) fn report_line(&mut self, fault: Option<Fault>) {
        self.message.stage = Stage::Running;
        self.token = Some(fault.map_or(Token::Line, Token::Malformed));
        if let Some(fault) = fault {
            trace!("decoder: malformed data: {}", fault);
            self.message.note_malformed();
        }
    }

    /// Drops any text that is being collected.
    #[inline(never)]
    pub(super) fn skip_text(&mut self) {
        if self.position.is_in_text() {
            self.message.skip(self.buffer.len());
        }
        self.forget_code();
    }

    /// Values that follow must not pass for those of an earlier code.
    #[inline(never)]
    pub(super) fn forget_code(&mut self) {
        self.position = Position::Between;
        self.code_len = 0;
        self.value_count = 0;
        self.fault = None;
    }

    /// Returns `Again` only to report a fragment first, which never happens after a fault.
    #[inline(never)]
    pub(super) fn push(&mut self, character: u8) -> Step {
        if self.make_room() == Step::Again {
            return Step::Again;
        }
        self.buffer.push(character);
        Step::Taken
    }

    /// In a full buffer, reports the start of a sound value as a fragment, and at the next call removes
    /// it. Any other text is too long.
    pub(super) fn make_room(&mut self) -> Step {
        if !self.buffer.is_full() {
            return Step::Taken;
        }
        if self.position != Position::Value || self.fault.is_some() || !self.accepts_data() {
            self.fault = self.fault.or(Some(Fault::TooLong));
        } else if self.value.overflow != Overflow::Reported {
            let is_first = self.value.overflow == Overflow::None;
            self.token = Some(if is_first { Token::FirstPiece } else { Token::MiddlePiece });
            self.value.overflow = Overflow::Reported;
            self.message.stage = Stage::Running;
            return Step::Again;
        }
        let gap = self.code_len + 1..N - Self::KEPT;
        if self.message.stage < Stage::Opened {
            self.message.skip(gap.len());
        }
        let line_start = match self.value.line_start {
            start if start >= gap.end => start - gap.len(),
            _ => 0,
        };
        self.value = OpenValue { overflow: Overflow::Removed, line_start, ..self.value };
        self.buffer.remove(gap);
        Step::Taken
    }
}
