//! Turns received bytes into what the meter said. Echoes of our own commands are dropped here.

use meterwire_line::internal::trace;

use super::config::Config;
use super::event::{Error, Event};
use crate::decoder::{self, CheckEvidence, Data, DataSet, Decoder, End, Token};
use crate::wire::{BlockCheck, CommandId, Identification, OptionSelect};

/// Something that came from the line. Its text is in the [`Receiver`] until the next byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Heard {
    /// The echo of our request.
    Request,
    Identification,
    /// The echo of our option select, or the confirmation of mode E.
    OptionSelect,
    Ack,
    Nak,
    Break,
    /// A `P0` starts. Its data follow only if a state takes it as the answer.
    OperandStart,
    Data,
    End,
}

/// An event for the caller. `poll` builds it from the text in the [`Receiver`].
#[derive(Debug, Clone, Copy)]
pub(super) enum Report {
    Identification,
    Operand,
    Data,
    Refusal,
    End,
}

/// What has come since we last sent.
#[derive(Debug, Clone, Copy, Default)]
struct Answer {
    has_started: bool,
    /// A command is arriving. It is taken for the echo of ours, and dropped up to its end.
    is_in_echo: bool,
    /// Bytes were skipped that the decoder no longer counts.
    has_noise: bool,
}

#[derive(Clone)]
pub(super) struct Receiver<const N: usize> {
    answer: Answer,
    /// What the decoder found last.
    token: Token,
    decoder: Decoder<N>,
}

impl<const N: usize> Receiver<N> {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            answer: Answer::default(),
            token: Token::End,
            decoder: Decoder::with_capacity(
                decoder::Config::new().with_parity(config.parity).with_check(config.check),
            ),
        }
    }

    /// The check to send commands with.
    pub(super) fn block_check(&self) -> BlockCheck {
        self.decoder.block_check()
    }

    /// What the meter has shown of its check.
    pub(super) fn evidence(&mut self) -> &mut CheckEvidence {
        self.decoder.evidence()
    }

    /// Drops any part of a message. Data count again from the next identification or STX.
    pub(super) fn discard_message(&mut self) {
        self.decoder.restart(true);
    }

    /// Drops any part of a message. Data count again at once, even without STX.
    pub(super) fn expect_block_without_stx(&mut self) {
        self.decoder.restart(false);
    }

    pub(super) fn expect_answer(&mut self) {
        self.answer = Answer::default();
    }

    /// What was just heard belongs to the meter's answer.
    pub(super) fn note_answer(&mut self) {
        self.answer.has_started = true;
        self.answer.is_in_echo = false;
    }

    pub(super) fn has_answer_started(&self) -> bool {
        self.answer.has_started
    }

    /// Takes bytes from the front of `bytes`, up to the decoder's next token.
    pub(super) fn receive(&mut self, bytes: &mut &[u8]) -> Option<Heard> {
        let token = self.decoder.advance(bytes)?;
        self.classify(token)
    }

    /// Hands out what the decoder still holds after a silence. Call it until it returns `None`.
    pub(super) fn flush(&mut self) -> Option<Heard> {
        loop {
            let token = self.decoder.conclude()?;
            if let Some(heard) = self.classify(token) {
                return Some(heard);
            }
        }
    }

    pub(super) fn note_line_error(&mut self) {
        self.decoder.handle_line_error();
    }

    fn classify(&mut self, token: Token) -> Option<Heard> {
        self.token = token;
        match token {
            Token::Command => {
                self.answer.is_in_echo = true;
                match self.decoder.command_id() {
                    CommandId::P0 => Some(Heard::OperandStart),
                    id => id.is_break().then_some(Heard::Break),
                }
            }
            _ if self.answer.is_in_echo => {
                if token == Token::End {
                    trace!("client: dropped the echo of a command");
                    self.answer.is_in_echo = false;
                }
                None
            }
            // A stray STX, or an identification that nothing followed, is no answer. A NAK for it
            // could make the meter repeat a block that we have had already.
            Token::End if !self.answer.has_started && !self.last_end().verdict.is_verified() => {
                trace!("client: dropped the end of a message that had no data");
                self.answer.has_noise |= self.last_end().skipped > 0;
                None
            }
            Token::End => Some(Heard::End),
            Token::Request => Some(Heard::Request),
            Token::Identification => Some(Heard::Identification),
            Token::OptionSelect => Some(Heard::OptionSelect),
            Token::Ack => Some(Heard::Ack),
            Token::Nak => Some(Heard::Nak),
            _ => token.is_data().then_some(Heard::Data),
        }
    }

    /// The error for a wait in which no message came. Up to `echo_len` bytes are not called noise.
    pub(super) fn timeout_error(&self, echo_len: usize) -> Error {
        if !self.answer.has_noise && self.decoder.skipped() as usize <= echo_len {
            Error::NoAnswer
        } else if self.decoder.parity().is_overlooked() {
            Error::ParityInBit7
        } else {
            Error::Garbled
        }
    }

    /// Whether what we send needs its parity in bit 7.
    pub(super) fn needs_parity_added(&self) -> bool {
        self.decoder.parity().is_to_be_added()
    }

    pub(super) fn identification(&self) -> Identification<'_> {
        self.decoder.identification()
    }

    pub(super) fn option_select(&self) -> OptionSelect {
        self.decoder.option_select()
    }

    pub(super) fn last_end(&self) -> &End {
        self.decoder.last_end()
    }

    pub(super) fn holds_data_set(&self) -> bool {
        self.token.is_set()
    }

    /// The data that were just heard, if they are a data set.
    pub(super) fn data_set(&self) -> Option<DataSet<'_>> {
        match self.decoder.data(self.token) {
            Data::Set(set) => Some(set),
            _ => None,
        }
    }

    pub(super) fn event(&self, report: Report) -> Event<'_> {
        match report {
            Report::Identification => Event::Identification(self.identification()),
            Report::End => Event::End(*self.last_end()),
            Report::Operand | Report::Data | Report::Refusal => {
                match (report, self.decoder.data(self.token)) {
                    (Report::Operand, Data::Set(set)) => Event::Operand(set.value),
                    (Report::Refusal, Data::Set(set)) => Event::Refusal(set),
                    (_, data) => Event::Data(data),
                }
            }
        }
    }
}
