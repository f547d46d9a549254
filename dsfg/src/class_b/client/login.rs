//! The client's login, step by step.
//!
//! ```text
//! Dial ─CONNECT─► K ─► I ─► V ─► T ─► logged in
//!                      └─────────▲ at level 0, or if the version is not wanted
//! ```

use meterwire_line::Duration;
use meterwire_line::internal::trace;

use super::config::Config;
use super::event::LoginError;
use crate::class_b::{Level, Unit};
use crate::wire::{ETX, STX, Writer};

const DIAL_FAILURES: [&[u8]; 6] =
    [b"NO CARRIER", b"BUSY", b"NO DIALTONE", b"NO DIAL TONE", b"NO ANSWER", b"ERROR"];

/// What has been sent, and awaits its reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Step {
    Dial,
    Command { letter: u8, retries_used: u8 },
}

/// What follows a reply or a timeout.
pub(super) enum Next {
    Send(Step),
    End(Result<(), LoginError>),
}

impl Step {
    pub(super) fn first(config: &Config) -> Self {
        if config.number().is_empty() { Self::command(b'K') } else { Self::Dial }
    }

    const fn command(letter: u8) -> Self {
        Self::Command { letter, retries_used: 0 }
    }

    pub(super) fn write(self, config: &Config, out: &mut Writer<'_>) {
        match self {
            Self::Dial => {
                out.bytes(b"ATD");
                out.bytes(config.number());
                out.byte(b'\r');
            }
            Self::Command { letter, .. } => {
                out.bytes(&[STX, letter]);
                if letter == b'I' {
                    out.bytes(&config.password.0);
                }
                out.byte(ETX);
            }
        }
    }

    /// How long the reply is awaited, from the end of the transmission.
    pub(super) fn timeout(self, config: &Config) -> Duration {
        match self {
            Self::Dial => config.dial_timeout,
            Self::Command { .. } => config.login_timeout,
        }
    }

    pub(super) fn handle_timeout(self, config: &Config) -> Next {
        trace!("client: the reply timed out in {:?}", self);
        match self {
            Self::Dial => Next::End(Err(LoginError::NoConnection)),
            Self::Command { letter, retries_used } if retries_used < config.retry.retries => {
                Next::Send(Self::Command { letter, retries_used: retries_used + 1 })
            }
            Self::Command { letter, .. } => Next::End(Err(LoginError::NoAnswer(letter))),
        }
    }

    /// Takes a line of text from the modem. `None` if it says nothing about the call.
    pub(super) fn handle_modem_line(self, line: &[u8]) -> Option<Next> {
        if self == Self::Dial && line.starts_with(b"CONNECT") {
            return Some(Next::Send(Self::command(b'K')));
        }
        DIAL_FAILURES.contains(&line).then_some(Next::End(Err(LoginError::NoConnection)))
    }

    /// Takes a frame from the unit, and notes in `unit` what it tells. `None` if it is no reply to
    /// this step.
    pub(super) fn handle_frame(
        self,
        frame: &[u8],
        unit: &mut Unit,
        config: &Config,
    ) -> Option<Next> {
        let Self::Command { letter: sent, .. } = self else { return None };
        let (&letter, text) = frame.split_first()?;
        let send = |letter| Next::Send(Self::command(letter));
        Some(match (sent, letter) {
            (b'I' | b'V' | b'T', b'K') | (b'V' | b'T', b'I') | (b'T', b'V') => {
                trace!("client: dropped a second reply to a command that was repeated");
                return None;
            }
            (b'K', b'K') => {
                unit.read_identifier(text);
                send(b'I')
            }
            (b'I', b'I') if unit.read_address(text).is_some() => {
                let asks_version = config.asks_version && unit.level == Level::Checked;
                send(if asks_version { b'V' } else { b'T' })
            }
            (b'I', _) if letter != b'I' => Next::End(Err(LoginError::Password)),
            // A unit that refuses to tell its version can still be used.
            (b'V', _) => {
                unit.read_version(if letter == b'V' { text } else { &[] });
                send(b'T')
            }
            (b'T', _) if !matches!(letter, b'?' | b'!') && !text.contains(&b'?') => {
                Next::End(Ok(()))
            }
            _ => Next::End(Err(LoginError::Unexpected(sent))),
        })
    }
}
