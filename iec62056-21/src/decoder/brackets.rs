//! Values: from a `(` to its `)`, over any brackets and line ends between them.
//!
//! | Sent | Read as |
//! |---|---|
//! | `A((x))` | The value `(x)` |
//! | `A(12` CR LF `34)` | The value `1234` |
//! | `A(` CR LF `B(1)` CR LF `C(2)` CR LF `)` | A group: the values `B(1)` and `C(2)` of `A` |
//! | `A(12` CR LF `B(1)` | `A` has lost its `)` and is malformed. `B` is a data set |

use super::Decoder;
use super::event::Fault;
use super::message::{Signs, Stage};
use super::position::{OpenValue, Overflow, Position, Step, UnitMark};
use super::token::Token;
use crate::value::Obis;
use crate::wire::{ACK, EOT, ETX, SOH, STX, holds};

/// Group C of the codes of lists, such as the billing history `0-0:98.1.0`.
const LISTS: u8 = 98;

impl<const N: usize> Decoder<N> {
    const MAX_CODE_LEN: usize = N / 2;

    /// The `(` after a code.
    pub(super) fn close_code(&mut self) {
        self.code_len = self.buffer.trimmed().len();
        if self.code_len > Self::MAX_CODE_LEN {
            self.code_len = Self::MAX_CODE_LEN;
            self.fault = Some(Fault::TooLong);
        }
        self.open_value();
    }

    #[inline(never)]
    pub(super) fn open_value(&mut self) {
        self.position = Position::Value;
        self.value = OpenValue::NEW;
        self.value_count = self.value_count.wrapping_add(1);
        self.buffer.set_len(self.code_len);
        self.buffer.push(b'(');
    }

    /// The buffer has room for it.
    pub(super) fn push_star(&mut self) {
        self.value.unit = match self.value.unit {
            UnitMark::Absent => UnitMark::At(self.buffer.len()),
            _ => UnitMark::Void,
        };
        self.buffer.push(b'*');
    }

    pub(super) fn in_value(&mut self, character: u8) -> Step {
        if character == b')' && self.value.depth == 0 {
            self.close_value();
            return Step::Taken;
        }
        if character == b'(' && self.value.depth == 0 && !self.value.is_group {
            self.value.is_group = self.starts_group();
        }
        if character == b'(' && !self.value.is_group && self.value.line_start > 0 {
            self.reject_earlier_lines();
            return Step::Again;
        }
        if self.make_room() == Step::Again {
            return Step::Again;
        }
        match character {
            b'*' => self.push_star(),
            b'(' => {
                self.value.depth = self.value.depth.saturating_add(1);
                self.value.unit = UnitMark::Void;
                self.buffer.push(character);
            }
            _ => {
                self.value.depth -= u8::from(character == b')');
                self.buffer.push(character);
            }
        }
        Step::Taken
    }

    /// Whether the value so far is the code of a nested data set. A digit can turn into a bracket, so a
    /// number such as `12.3` does not count.
    fn starts_group(&self) -> bool {
        match self.value.line_start {
            0 => Obis::parse(self.value_text()).is_ok_and(|code| code.tariff.is_some()),
            start => start == self.code_len + 1,
        }
    }

    fn value_text(&self) -> &[u8] {
        self.buffer.tail(self.code_len + 1)
    }

    /// The `)` that closes the value.
    pub(super) fn close_value(&mut self) {
        let is_ordinary = self.fault.is_none()
            && self.message.stage >= Stage::Opened
            && !self.value.is_group
            && self.message.eight_bit_count == 0;
        if is_ordinary {
            self.report_value();
            self.position = Position::Between;
        } else {
            self.close_unusual_value();
        }
    }

    fn close_unusual_value(&mut self) {
        if matches!(self.buffer.as_slice(), [.., b'*', 0xB0, b'C']) {
            self.message.note_degree_sign();
        }
        if self.message.stage < Stage::Opened && !self.may_start_data() {
            self.fault = Some(Fault::Character);
        }
        if self.fault.is_some() {
            self.push(b')');
            return self.take_line();
        }
        if self.value.is_group && self.is_value_empty() {
            // The group's last line holds only this bracket, so the index is not used up.
            self.value_count = self.value_count.wrapping_sub(1);
        } else {
            self.report_value();
        }
        self.position = Position::Between;
    }

    /// Whether the data set in the buffer can be the first of a message that has no STX. An ACK is a
    /// damaged STX, and words before a `/` are a greeting such as `Welcome to x (GNU/Linux)`.
    fn may_start_data(&self) -> bool {
        let code = self.buffer.text(0..self.code_len).0;
        let is_greeting = holds(code, b' ') && holds(self.value_text(), b'/');
        self.accepts_data() && !holds(code, ACK) && !is_greeting
    }

    fn is_value_empty(&self) -> bool {
        self.buffer.len() == self.code_len + 1 && self.value.overflow == Overflow::None
    }

    #[inline(never)]
    fn report_value(&mut self) {
        self.message.stage = Stage::Running;
        self.token = Some(match self.value.overflow {
            Overflow::None if self.starts_line => Token::SetOnNewLine,
            Overflow::None => Token::Set,
            _ => Token::LastPiece,
        });
        self.starts_line = false;
    }

    /// A line has ended between brackets.
    pub(super) fn end_open_line(&mut self) {
        let code = Obis::parse(self.buffer.text(0..self.code_len).0);
        // Noise before a message may hold a bracket.
        let is_data =
            self.message.stage >= Stage::Opened || (code.is_ok() && self.may_start_data());
        self.value.is_group |= code.is_ok_and(|code| code.quantity == LISTS);
        if !is_data || (self.fault.is_some() && !self.value.is_group) {
            self.take_line();
            self.starts_line = true;
            return;
        }
        if let [text @ .., b'('] = self.buffer.trimmed()
            && self.value.overflow == Overflow::None
        {
            // A line that ends with a second open bracket starts a group, and blanks after it are no text.
            let len = text.len() + 1;
            self.buffer.set_len(len);
            self.value.is_group |= self.value.depth > 0 && len == self.code_len + 2;
        }
        self.message.stage = self.message.stage.max(Stage::Opened);
        self.position = Position::AfterGroupLine;
        if self.fault.is_some() {
            self.report_line(self.fault);
        } else if self.value.is_group && self.value.depth == 0 && !self.is_value_empty() {
            self.report_value();
        } else {
            self.position = Position::AfterOpenLine;
        }
    }

    /// A line of a group has been reported. The next is the group's next value.
    pub(super) fn after_group_line(&mut self) -> Step {
        self.open_value();
        self.value.is_group = true;
        self.fault = None;
        self.starts_line = true;
        self.position = Position::AfterOpenLine;
        Step::Again
    }

    /// The first character after a line that has ended between brackets.
    pub(super) fn after_open_line(&mut self, character: u8) -> Step {
        if character == b' ' && self.is_value_empty() {
            return Step::Taken;
        }
        self.position = Position::Value;
        self.value.line_start = self.buffer.len();
        if matches!(character, b'!' | b'/' | SOH | STX | ETX | EOT) {
            self.take_line();
            self.starts_line = true;
        }
        Step::Again
    }

    /// A data set starts on this line, so the value before it has lost its `)`. That value is reported
    /// as malformed, while this line waits behind it in the buffer.
    fn reject_earlier_lines(&mut self) {
        self.message.note(Signs::UNCLOSED_VALUE);
        self.report_line(Some(Fault::Bracket));
        self.position = Position::AfterUnclosedValue;
    }

    /// Moves the line that has waited to the front of the buffer, where it is a code.
    pub(super) fn after_unclosed_value(&mut self) -> Step {
        let fault = self.fault;
        self.forget_code();
        self.position = Position::Text;
        self.buffer.remove(0..self.value.line_start);
        self.fault = fault;
        self.starts_line = true;
        Step::Again
    }
}
