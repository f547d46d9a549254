//! The server's side of the login: how far a centre has got, and the replies to its commands.

use super::config::Config;
use crate::class_b::Level;
use crate::wire::{ETX, STX, Writer};

const UNKNOWN_COMMAND: u8 = b'?';
const BAD_SYNTAX: u8 = b'!';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum State {
    /// The session has ended. It differs from `AwaitingPassword` only in having no idle timer.
    Closed,
    AwaitingPassword,
    /// The password was right, and `T` has not come yet.
    Admitted,
    /// Telegrams pass.
    Online,
}

/// The centre has sent `I` with the wrong password.
pub(super) struct WrongPassword;

impl State {
    /// Writes the reply to the command in `frame`, and returns the next state.
    pub(super) fn handle_command(
        self,
        frame: &[u8],
        config: &Config,
        out: &mut Writer<'_>,
    ) -> Result<Self, WrongPassword> {
        let (&command, argument) = frame.split_first().unwrap_or((&0, &[]));
        let is_admitted = matches!(self, Self::Admitted | Self::Online);
        let (letter, next) = match command {
            b'I' if config.password.is_none_or(|password| password.admits(argument)) => {
                (command, Ok(Self::Admitted))
            }
            b'I' => (UNKNOWN_COMMAND, Err(WrongPassword)),
            b'K' | b'V' | b'T' | b'?' if !argument.is_empty() => (BAD_SYNTAX, Ok(self)),
            b'K' => (command, Ok(Self::AwaitingPassword)),
            b'T' if is_admitted => (command, Ok(Self::Online)),
            b'V' if is_admitted && config.unit.level == Level::Checked => (command, Ok(self)),
            // This includes the command `?`, whose reply lists the commands.
            _ => (UNKNOWN_COMMAND, Ok(self)),
        };
        out.bytes(&[STX, letter]);
        if letter == command {
            config.unit.write(command, out);
        }
        out.byte(ETX);
        next
    }
}
