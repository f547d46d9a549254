//! What the client knows of its transducer.

use crate::Firmware;
use crate::settings::{Method, Rate};
use crate::wire::{Address, Command, Frame, ParseError, Reply};

#[derive(Debug, Clone, Copy)]
pub(super) struct Peer {
    pub(super) address: Address,
    pub(super) firmware: Firmware,
    pub(super) rate: Rate,
    /// The measuring method, while it is known. It tells old firmware's zeros from absent results.
    pub(super) method: Option<Method>,
}

impl Peer {
    /// Whether `frame` comes from the transducer that `command` was sent to, at the address `asked`.
    pub(super) fn has_sent(&self, frame: &Frame<'_>, asked: Address, command: &Command) -> bool {
        let sender = frame.address(self.firmware).ok();
        let is_from_new_address =
            matches!(*command, Command::SetAddress(new, _) if sender == Some(new));
        asked.is_broadcast() || sender == Some(asked) || is_from_new_address
    }

    /// Reads `frame` as the reply to `command`, and notes what it says of firmware and method.
    pub(super) fn read_reply(
        &mut self,
        frame: &Frame<'_>,
        command: &Command,
    ) -> Result<Reply, ParseError> {
        let mut reply = Reply::parse(frame)?;
        if reply.code() != command.reply_code() && !matches!(reply, Reply::Refused) {
            return Err(ParseError::UnknownCode(reply.code() as u8));
        }
        match (&mut reply, command) {
            (Reply::Parameters(parameters), _) => {
                self.firmware = parameters.firmware;
                self.method = Some(parameters.measuring.method);
            }
            (Reply::Done, &Command::SetMethod(method)) => self.method = Some(method),
            (Reply::Results(results), _) if self.firmware.sends_zero_as_blanks() => {
                if let Some(method) = self.method {
                    results.restore_zeros(method);
                }
            }
            _ => {}
        }
        Ok(reply)
    }

    /// Follows the transducer to the address and rate that it has after carrying out `command`.
    pub(super) fn follow(&mut self, command: &Command, sender: Address) {
        if !self.address.is_broadcast() {
            self.address = if let Command::SetAddress(new, _) = *command { new } else { sender };
        }
        if let Command::SetInterface(interface) = command {
            self.rate = interface.rate;
        }
    }
}
