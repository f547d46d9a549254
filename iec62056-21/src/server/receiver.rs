//! Collects what a client can send to a meter.

use super::config::Config;
use crate::wire::{
    ACK, Address, BlockCheck, EOT, ETX, NAK, OptionSelect, ReceivedCommand, RequestKind, SOH,
};

/// `/?`, the longest address, `!` and CR.
const MAX_LINE_LEN: usize = 36;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Received {
    Request(RequestKind, Address),
    OptionSelect(OptionSelect),
    Ack,
    Nak,
    /// From SOH through the check character, sound or not.
    Command,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Outside,
    Command,
    CommandCheck,
    /// The check character of our own echo may look like SOH, ACK or NAK.
    EchoCheck,
}

/// A request has a buffer of its own, so that it is found even after half a command.
#[derive(Clone)]
pub(super) struct Receiver<const N: usize> {
    line: heapless::Vec<u8, MAX_LINE_LEN, u8>,
    command: heapless::Vec<u8, N>,
    place: Place,
    is_damaged: bool,
}

impl<const N: usize> Receiver<N> {
    pub(super) const fn new() -> Self {
        Self {
            line: heapless::Vec::new(),
            command: heapless::Vec::new(),
            place: Place::Outside,
            is_damaged: false,
        }
    }

    pub(super) fn push(&mut self, byte: u8, config: &Config) -> Option<Received> {
        if let Some(received) = self.push_to_line(byte, config) {
            self.place = Place::Outside;
            return Some(received);
        }
        match (core::mem::replace(&mut self.place, Place::Outside), byte) {
            (Place::EchoCheck, _) => {}
            (Place::CommandCheck, _) => {
                self.is_damaged |= self.command.push(byte).is_err();
                return Some(Received::Command);
            }
            (Place::Command, _) | (_, SOH) => {
                if byte == SOH {
                    self.command.clear();
                    self.is_damaged = false;
                }
                self.is_damaged |= self.command.push(byte).is_err();
                self.place =
                    if matches!(byte, ETX | EOT) { Place::CommandCheck } else { Place::Command };
            }
            (_, ETX | EOT) => self.place = Place::EchoCheck,
            (_, ACK) => return Some(Received::Ack),
            (_, NAK) => return Some(Received::Nak),
            _ => {}
        }
        None
    }

    fn push_to_line(&mut self, byte: u8, config: &Config) -> Option<Received> {
        if byte == b'\n' {
            let received = match RequestKind::parse_request(&self.line) {
                Ok((kind, address)) => (kind == RequestKind::STANDARD
                    || config.answers_maker_requests)
                    .then_some(Received::Request(kind, address)),
                Err(_) => OptionSelect::parse(&self.line).map(Received::OptionSelect).ok(),
            };
            self.line.clear();
            return received;
        }
        if matches!(byte, b'/' | ACK) || self.line.push(byte).is_err() {
            self.line.clear();
            self.line.extend(matches!(byte, b'/' | ACK).then_some(byte));
        }
        None
    }

    /// A character was lost. If it was a command's check, that command is complete.
    pub(super) fn lose_character(&mut self, config: &Config) -> Option<Received> {
        self.line.clear();
        self.is_damaged |= self.is_in_command();
        match self.place {
            Place::CommandCheck | Place::EchoCheck => self.push(0, config),
            _ => None,
        }
    }

    fn is_in_command(&self) -> bool {
        matches!(self.place, Place::Command | Place::CommandCheck)
    }

    pub(super) fn is_in_message(&self) -> bool {
        self.place != Place::Outside
    }

    pub(super) fn drop_partial(&mut self) {
        self.is_damaged |= self.is_in_command();
        self.place = Place::Outside;
        self.line.clear();
    }

    /// The last command, if it is sound and nothing has been written over it.
    pub(super) fn command(&self, check: BlockCheck) -> Option<ReceivedCommand<'_>> {
        ReceivedCommand::parse(&self.command, check).ok().filter(|_| !self.is_damaged)
    }

    /// Whether the last command, sound or not, is the `P0` that only a meter sends.
    pub(super) fn holds_own_echo(&self) -> bool {
        self.command.starts_with(&[SOH, b'P', b'0'])
    }
}
