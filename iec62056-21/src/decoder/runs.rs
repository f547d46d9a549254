//! Runs of plain characters, and the marks of an ordinary data set between them.

use super::Decoder;
use super::buffer::is_plain;
use super::message::Stage;
use super::position::Position;

impl<const N: usize> Decoder<N> {
    /// Takes input up to the end of a data set, or up to a character that needs a closer look.
    pub(super) fn take_runs(&mut self, input: &mut &[u8]) {
        let rest = self.follow_data_set(input);
        let taken = input.get(..input.len() - rest.len()).unwrap_or_default();
        self.message.cover(taken);
        *input = rest;
    }

    /// Follows `CR LF code(value*unit)` from the present position on, and returns what is left.
    fn follow_data_set<'i>(&mut self, mut input: &'i [u8]) -> &'i [u8] {
        // Before a message has started, any character may be the start of one.
        if self.message.stage < Stage::Opened {
            return match self.position {
                Position::Header => self.buffer.append_run(input),
                _ => input,
            };
        }
        while self.position == Position::Between {
            match input {
                [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] => {
                    self.starts_line = true;
                    input = rest;
                }
                [b'(', rest @ ..] => {
                    self.open_value();
                    input = rest;
                }
                [first, ..] if is_plain(*first) && *first != b'/' => self.start_text(),
                _ => return input,
            }
        }
        if !matches!(self.position, Position::Text | Position::Value) {
            return input;
        }
        loop {
            input = self.buffer.append_run(input);
            let [mark, rest @ ..] = input else { return input };
            match (self.position, mark) {
                _ if self.buffer.is_full() => return input,
                (Position::Text, b'(') => self.close_code(),
                (_, b'*') => self.push_star(),
                (Position::Value, b')') if self.value.depth == 0 => {
                    self.close_value();
                    return rest;
                }
                _ => return input,
            }
            input = rest;
        }
    }
}
