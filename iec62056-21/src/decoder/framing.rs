//! Where messages start: line ends, requests, identifications, STX and commands.

use super::Decoder;
use super::event::Verdict;
use super::header::{self, Header, Place};
use super::message::{Form, Stage};
use super::position::{Position, Step};
use super::token::Token;
use crate::wire::{ACK, EOT, ETX, NAK, OptionSelect, SOH, STX, Selection};

impl<const N: usize> Decoder<N> {
    /// Decodes one character in any position.
    pub(super) fn step(&mut self, character: u8) -> Step {
        match self.held.take() {
            Some(b'\r') => {
                let step = if character == b'\n' { Step::Taken } else { Step::Again };
                return self.end_line(true, step);
            }
            Some(mark) => return self.after_start_mark(mark, character),
            None => {}
        }
        let stage = self.message.stage;
        match (self.position, character) {
            (Position::Check, _) => return self.check_block(character),
            (Position::AfterEarlyCheck, _) => return self.after_early_check(character),
            (Position::Command, _) => return self.in_command(character),
            (Position::AfterGroupLine, _) => return self.after_group_line(),
            (Position::AfterUnclosedValue, _) => return self.after_unclosed_value(),
            (
                Position::AfterTrailer | Position::AfterCodeLine | Position::AfterOpenLine,
                b'\r' | b'\n',
            ) => {}
            (Position::AfterCodeLine, _) => return self.after_code_line(character),
            (Position::AfterOpenLine, _) => return self.after_open_line(character),
            (_, b'\n') => return self.end_line(false, Step::Taken),
            (_, ETX | EOT) if stage >= Stage::Opened => return self.close_block(character),
            (Position::AfterTrailer, _) => return self.after_trailer(character),
            (Position::Trailer, _) if character != b'\r' => return self.in_trailer(character),
            (_, b'\r' | STX | SOH) => self.held = Some(character),
            (_, ACK) if self.message.may_get_option_select() => {
                self.skip_text();
                self.start_text();
                self.buffer.push(ACK);
            }
            (_, ACK | NAK) if stage < Stage::Opened => {
                self.skip_text();
                self.token = Some(if character == ACK { Token::Ack } else { Token::Nak });
            }
            (Position::Text | Position::Header, b'!')
                if stage != Stage::Idle && !header::has_request_start(self.buffer.as_slice()) =>
            {
                self.take_line();
                return Step::Again;
            }
            // Before any data, a `!` is more likely the noise of a change of rate than an empty readout.
            (Position::Between, b'!') if stage >= Stage::Opened => {
                self.position = Position::Trailer;
                self.buffer.set_len(0);
            }
            _ => return self.in_data(character),
        }
        Step::Taken
    }

    /// The character after STX or SOH. Amid data, those are noise unless this could start a message.
    fn after_start_mark(&mut self, mark: u8, next: u8) -> Step {
        let is_running = self.message.stage == Stage::Running;
        let starts_message = match mark {
            STX => !is_running || next.is_ascii_alphanumeric() || next == b'(',
            _ => next.is_ascii_uppercase(),
        };
        if !starts_message {
            self.take_noise(mark);
            return Step::Again;
        }
        self.skip_text();
        let may_be_rest = self.message.may_hide_damaged_stx(self.block_check());
        if is_running {
            self.held = Some(mark);
            self.end(Verdict::Truncated);
            self.message.note_interruption(may_be_rest);
            return Step::Again;
        }
        self.message.checks.restart_block();
        if mark == STX {
            self.message.start_block(may_be_rest);
        } else {
            self.position = Position::Command;
            self.buffer.set_len(0);
        }
        Step::Again
    }

    fn in_command(&mut self, character: u8) -> Step {
        let len = self.buffer.len();
        if len == 0 || (len == 1 && character.is_ascii_digit()) {
            self.buffer.push(character);
            return Step::Taken;
        }
        self.position = Position::Between;
        if len == 1 || !matches!(character, STX | ETX | EOT) {
            self.message.skip(1 + len);
            return Step::Again;
        }
        self.message.is_readout = false;
        self.message.start(Stage::Opened, Form::Block);
        self.token = Some(Token::Command);
        if character == STX { Step::Taken } else { Step::Again }
    }

    /// `step` is what becomes of the present character once the line is dealt with.
    pub(super) fn end_line(&mut self, follows_cr: bool, step: Step) -> Step {
        let (stage, form) = (self.message.stage, self.message.form);
        if self.position.is_in_text() {
            if let Some(header) = self.find_header() {
                return self.take_header(header, follows_cr, step);
            }
            match OptionSelect::parse(self.buffer.as_slice()) {
                Ok(select) => self.take_option_select(select.selection),
                Err(_) if self.position == Position::Value => self.end_open_line(),
                Err(_) => self.end_text_line(),
            }
        } else if self.position == Position::Trailer {
            if form == Form::Push || (form == Form::Bare && self.buffer.len() > 0) {
                self.end_without_block_check();
            } else {
                self.position = Position::AfterTrailer;
            }
        } else {
            if stage == Stage::Announced && self.message.is_readout {
                self.message.stage = Stage::Opened;
                self.message.form = Form::Push;
            }
            self.starts_line = true;
        }
        self.message.end_line();
        step
    }

    /// The request or identification that the line ends with. What stands before it is skipped.
    fn find_header(&mut self) -> Option<Header> {
        let place = if self.message.stage >= Stage::Opened { Place::InData } else { Place::InText };
        let starts_line =
            self.position == Position::Header && self.starts_line && self.fault.is_none();
        let (start, header) = header::find(self.buffer.as_slice(), starts_line, place)?;
        if start > 0 {
            self.message.skip(start);
            self.buffer.remove(0..start);
        }
        Some(header)
    }

    fn take_header(&mut self, header: Header, follows_cr: bool, step: Step) -> Step {
        if self.message.is_open() {
            // The message before it ends first. Then the line end is decoded again.
            let was_running = self.message.stage == Stage::Running;
            self.end(Verdict::Truncated);
            self.message.follows_cut = was_running;
            self.position = Position::Header;
            self.held = follows_cr.then_some(b'\r');
            return Step::Again;
        }
        self.forget_code();
        self.starts_line = true;
        self.message.checks.restart_crc(&self.crc);
        self.message.start(Stage::Idle, Form::Bare);
        self.message.cover(self.buffer.as_slice());
        self.message.is_readout = header == Header::Identification;
        if self.message.is_readout {
            self.evidence.note_identification(self.message.checks.crc(), self.buffer.first_bytes());
            self.message.stage = Stage::Announced;
            self.token = Some(Token::Identification);
        } else {
            self.message.follows_cut = false;
            self.token = Some(Token::Request);
        }
        if follows_cr {
            self.message.cover(b"\r");
        }
        step
    }

    fn take_option_select(&mut self, selection: Selection) {
        self.message.is_readout =
            selection == Selection::READOUT || selection.is_manufacturer_specific();
        self.message.stage = Stage::Announced;
        self.message.form = Form::Bare;
        self.message.follows_cut = false;
        self.forget_code();
        self.starts_line = true;
        self.token = Some(Token::OptionSelect);
    }
}
