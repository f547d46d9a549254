//! `Commanding`: one command of programming mode, and its answer, which may come in partial blocks.
//!
//! | The meter sends | The client |
//! |---|---|
//! | ACK, or the last block | Reports the outcome, and stays signed on |
//! | An error message | Reports [`Error::Refused`], and stays signed on |
//! | A block that more will follow | Sends ACK |
//! | NAK | Sends the command again, as often as the retries allow |
//! | A block that is damaged or breaks off | Sends NAK, as often as the retries allow |
//! | Nothing | Fails and signs off. It does not repeat the command, which the meter may have carried out |

use super::closing::{After, Closing};
use super::refusal::{is_bare_refusal, is_error_text};
use super::retries::Retries;
use crate::client::event::{Error, Outcome};
use crate::client::link::{Link, Wait};
use crate::client::meter::AnswerStart;
use crate::client::receiver::{Heard, Report};
use crate::decoder::Verdict;
use crate::wire::{ACK, CommandId, NAK};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Awaited {
    /// ACK, NAK or the first block.
    Reply,
    /// The first block again, after our NAK.
    FirstBlock,
    LaterBlock,
}

/// What the arriving block has shown itself to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Block {
    Empty,
    /// Data, and how they start if that is with the first data set of an answer.
    Data(Option<AnswerStart>),
    Refusal,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct Commanding {
    id: CommandId,
    awaited: Awaited,
    block: Block,
    retries: Retries,
}

impl Commanding {
    /// Queues the command, which is in the link's buffer.
    pub(in crate::client) fn start<const N: usize>(id: CommandId, link: &mut Link<N>) -> Self {
        link.queue(Wait::Answer);
        let retries = Retries::new(&link.config);
        Self { id, awaited: Awaited::Reply, block: Block::Empty, retries }
    }

    pub(in crate::client) fn on_heard<const N: usize>(
        &mut self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Closing> {
        match heard {
            Heard::Ack if self.awaited == Awaited::Reply => {
                link.note_answer();
                Some(Closing::new(Ok(Outcome::Acknowledged), After::SignedOn, link))
            }
            Heard::Nak if self.awaited == Awaited::Reply => self.on_nak(link),
            Heard::Data => {
                self.on_data(link);
                None
            }
            Heard::End => self.on_block_end(link),
            Heard::Break => Some(Closing::after_break_from_meter(link)),
            _ => None,
        }
    }

    fn on_nak<const N: usize>(&mut self, link: &mut Link<N>) -> Option<Closing> {
        link.note_answer();
        if !self.retries.take_one() {
            return Some(Closing::fail(Error::NotAccepted, link));
        }
        self.block = Block::Empty;
        link.reconsider_check();
        link.queue(Wait::Answer);
        None
    }

    fn on_data<const N: usize>(&mut self, link: &mut Link<N>) {
        if self.block == Block::Empty {
            self.block = self.judge_first_data(link);
        }
        let is_refusal = self.block == Block::Refusal;
        link.report(if is_refusal { Report::Refusal } else { Report::Data });
    }

    fn judge_first_data<const N: usize>(self, link: &Link<N>) -> Block {
        // The only good answer to a password or a write is ACK.
        if self.id.is_password() || self.id.is_write() {
            return Block::Refusal;
        }
        let set = link.receiver.data_set().filter(|_| self.awaited != Awaited::LaterBlock);
        match set {
            None => Block::Data(None),
            Some(set) if set.code.is_empty() => match is_bare_refusal(self.id, &set.value, link) {
                true => Block::Refusal,
                false => Block::Data(Some(AnswerStart::without_code(&set.value))),
            },
            Some(set) if is_error_text(&set.value, true) => Block::Refusal,
            Some(_) => Block::Data(Some(AnswerStart::Code)),
        }
    }

    fn on_block_end<const N: usize>(&mut self, link: &mut Link<N>) -> Option<Closing> {
        link.report(Report::End);
        let end = *link.receiver.last_end();
        if let Block::Data(Some(start)) = self.block
            && end.verdict.is_verified()
            && self.id.is_read()
        {
            link.meter.answers.note(self.id, start);
        }
        if !end.verdict.is_verified() {
            if !self.retries.take_one() {
                return Some(Closing::fail(Error::Message(end.verdict), link));
            }
            let is_later = self.awaited == Awaited::LaterBlock;
            self.ask_for(
                if is_later { Awaited::LaterBlock } else { Awaited::FirstBlock },
                NAK,
                link,
            );
            None
        } else if end.more_blocks && self.block != Block::Refusal {
            self.retries = Retries::new(&link.config);
            self.ask_for(Awaited::LaterBlock, ACK, link);
            None
        } else {
            Some(self.on_last_block(end.verdict, link))
        }
    }

    fn ask_for<const N: usize>(&mut self, block: Awaited, ack_or_nak: u8, link: &mut Link<N>) {
        self.awaited = block;
        self.block = Block::Empty;
        link.load(&[ack_or_nak]);
        link.queue(if block == Awaited::LaterBlock { Wait::LaterBlock } else { Wait::Answer });
    }

    fn on_last_block<const N: usize>(self, verdict: Verdict, link: &mut Link<N>) -> Closing {
        let is_refusal = self.block == Block::Refusal;
        let result = if is_refusal { Err(Error::Refused) } else { Ok(Outcome::Data(verdict)) };
        let closing = Closing::new(result, After::SignedOn, link);
        // In a transfer in partial blocks, the last one is acknowledged too.
        if self.awaited == Awaited::LaterBlock || (self.id.allows_blocks() && !is_refusal) {
            link.load(&[ACK]);
            link.queue(Wait::Nothing);
        }
        closing
    }
}
