//! The command that a client is carrying out.

use meterwire_line::Instant;

use super::clock::ClockTask;
use super::event::{Error, Outcome};
use crate::xmodem::Sender;

#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Task {
    Idle,
    /// One exchange that must bring data.
    Read,
    /// One exchange that an acknowledgement ends.
    Write,
    SignOn,
    /// The second exchange of signing on.
    Password,
    /// A switch of the interface. Older firmware sends ACK or NAK in place of an identification,
    /// and this then holds whether it was ACK.
    Switch(Option<bool>),
    Clock(ClockTask),
    /// `S97` awaits its acknowledgement.
    StartUpload,
    Upload(Sender),
    /// The file is sent, and `matched` characters of the modem's confirmation have come.
    Confirm {
        matched: usize,
        deadline: Instant,
    },
    /// The command is over, and this result is not reported yet.
    Finished(Result<Outcome<'static>, Error>),
    /// The command is over, and its result is still to be made from the collected answer.
    Answered,
}

impl Task {
    /// For traces. An upload's state holds a block of the firmware.
    pub(super) const fn name(&self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::Read => "Read",
            Self::Write => "Write",
            Self::SignOn => "SignOn",
            Self::Password => "Password",
            Self::Switch(_) => "Switch",
            Self::Clock(_) => "Clock",
            Self::StartUpload => "StartUpload",
            Self::Upload(_) => "Upload",
            Self::Confirm { .. } => "Confirm",
            Self::Finished(_) => "Finished",
            Self::Answered => "Answered",
        }
    }
}
