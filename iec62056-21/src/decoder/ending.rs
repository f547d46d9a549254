//! Where messages end: the `!`, the CRC, ETX and the block check, or the end of the input.

use meterwire_line::internal::trace;

use super::event::{Fault, Verdict};
use super::message::{Form, Signs, Stage};
use super::position::{LOST, Position, Step};
use super::token::Token;
use super::{Decoder, header};
use crate::value::hex_digit;
use crate::wire::{EOT, ETX, SOH, STX, is_printable};

const CRC_DIGITS: usize = 4;

impl<const N: usize> Decoder<N> {
    /// Like `finish`, but the event stays in the decoder.
    pub(crate) fn conclude(&mut self) -> Option<Token> {
        if let Some(token) = self.advance(&mut &[][..]) {
            return Some(token);
        }
        let has_line_end = self.held.take() == Some(b'\r');
        if self.position.is_in_text() {
            let is_whole_row =
                self.position == Position::Text && header::is_dated_row(self.buffer.as_slice());
            self.message.note_if(!has_line_end && !is_whole_row, Signs::CUT);
            self.end_line(false, Step::Taken);
        }
        if self.token.is_none() && self.position == Position::AfterGroupLine {
            self.after_group_line();
        }
        // These wait for the next character. ETX stands for one that continues nothing.
        if self.token.is_none()
            && matches!(
                self.position,
                Position::AfterCodeLine | Position::AfterOpenLine | Position::AfterEarlyCheck
            )
        {
            self.step(ETX);
        }
        if self.token.is_none() {
            self.end_input(has_line_end);
        }
        self.token.take()
    }

    fn end_input(&mut self, has_line_end: bool) {
        let is_cut = match self.position {
            Position::Trailer => {
                !has_line_end && (1..CRC_DIGITS).contains(&self.buffer.len()) && !self.crc_holds()
            }
            Position::AfterTrailer | Position::Check => false,
            // Only data that were saved without their envelope have no end to wait for.
            _ => self.message.form != Form::Bare || self.message.is_readout,
        };
        self.message.note_if(is_cut, Signs::CUT);
        if self.message.is_open() {
            self.end_without_block_check();
        }
        self.message.start(Stage::Idle, Form::Bare);
        self.message.follows_cut = false;
        self.forget_code();
        self.starts_line = true;
    }

    #[inline(never)]
    pub(super) fn end(&mut self, verdict: Verdict) {
        if self.message.is_open() {
            trace!("decoder: {:?} -> Idle: {}", self.message.stage, verdict);
        }
        self.last_end = self.message.end(verdict);
        self.forget_code();
        self.starts_line = true;
        self.token = Some(Token::End);
    }

    pub(super) fn end_without_block_check(&mut self) -> Step {
        let has_crc = self.position == Position::Trailer
            && self.buffer.len() > 0
            && self.message.form != Form::Block;
        let verdict = if has_crc {
            self.message.judge_crc(self.sent_crc(), self.config.check)
        } else {
            let expects_crc = self.message.form == Form::Push && self.evidence.has_sent_crc();
            self.message.judge_unchecked(self.config.check.is_some() || expects_crc)
        };
        if verdict.is_verified() {
            self.evidence.note_crc();
        }
        self.end(verdict);
        Step::Again
    }

    /// A character on the line of the `!`.
    pub(super) fn in_trailer(&mut self, character: u8) -> Step {
        let is_crc_complete = self.buffer.len() >= CRC_DIGITS;
        match character {
            _ if !is_crc_complete && character.is_ascii_hexdigit() => {
                self.buffer.push(character);
                Step::Taken
            }
            b' ' | LOST => Step::Taken,
            STX if self.message.stage != Stage::Running => {
                self.position = Position::Between;
                Step::Again
            }
            // The `!` was a damaged character in a code.
            b'!'..=b'~' if character != b'/' && !(is_crc_complete && self.crc_holds()) => {
                self.start_text();
                self.fault = Some(Fault::Character);
                Step::Again
            }
            _ => self.end_without_block_check(),
        }
    }

    /// A character after the line of the `!`, where ETX was due.
    pub(super) fn after_trailer(&mut self, character: u8) -> Step {
        let was_block = self.message.form == Form::Block;
        self.end_without_block_check();
        if was_block && character == STX {
            // It may be the line's LF, which would leave an empty block behind.
            self.message.note_interruption(false);
        }
        Step::Again
    }

    fn sent_crc(&self) -> u16 {
        self.buffer.as_slice().iter().fold(0, |crc, &digit| crc << 4 | u16::from(hex_digit(digit)))
    }

    fn crc_holds(&self) -> bool {
        self.sent_crc() == self.message.checks.crc()
    }

    /// ETX or EOT.
    pub(super) fn close_block(&mut self, mark: u8) -> Step {
        if self.position.is_in_text() {
            self.message
                .note_if(self.position == Position::Value || self.message.is_readout, Signs::CUT);
            self.take_line();
            return Step::Again;
        }
        match (self.position, self.message.form) {
            // A push has no block check, so the mark follows its end or is noise.
            (Position::Trailer, Form::Push) => return self.end_without_block_check(),
            (_, Form::Push) => self.take_noise(mark),
            (position, _) => {
                self.message.note_if(position != Position::Between, Signs::TRAILER);
                self.message.note_if(mark == EOT, Signs::MORE_BLOCKS);
                self.position = Position::Check;
            }
        }
        Step::Taken
    }

    /// The block check character.
    pub(super) fn check_block(&mut self, sent: u8) -> Step {
        let follows_trailer = self.message.has(Signs::TRAILER);
        let is_readout = self.message.is_readout;
        // The rest of a damaged readout is empty, or has neither STX nor an identification of its own.
        let is_rest = match self.message.stage {
            Stage::Running => follows_trailer && self.message.form == Form::Bare,
            _ => self.message.follows_cut,
        };
        self.message.note_if(is_rest && (!is_readout || self.message.follows_cut), Signs::CUT);
        let verdict = self.message.judge_block(sent, self.config.check, &mut self.evidence);
        self.end(verdict);
        self.last_end.fits_other_check = self.config.check.is_none()
            && matches!(verdict, Verdict::Mismatch { .. })
            && self.evidence.is_in_doubt();
        if !verdict.is_verified() {
            // If the check character was lost, this one starts the next message.
            return if matches!(sent, b'/' | STX | SOH) { Step::Again } else { Step::Taken };
        }
        // One flipped bit turns the `C` of `C.1.0` into ETX, and the `.` may fit as the check. A readout
        // shows that by its missing `!`, and a stored block without an identification by the `.`.
        let may_be_code = sent == b'.' && !self.last_end.more_blocks && !self.config.start_required;
        if !follows_trailer && is_printable(sent) && (is_readout || may_be_code) {
            self.token = None;
            self.position = Position::AfterEarlyCheck;
        }
        Step::Taken
    }

    pub(super) fn after_early_check(&mut self, next: u8) -> Step {
        if is_printable(next) && next != b'/' {
            self.last_end.verdict = Verdict::Truncated;
        }
        self.position = Position::Between;
        self.token = Some(Token::End);
        Step::Again
    }
}
