//! What all procedures share.

use crate::client::{self, Outcome};
use crate::decoder::Verdict;
use crate::gateway::event::Error;
use crate::gateway::table::station::Station;

/// How a command of the client ended. A timeout is [`client::Error::NoAnswer`].
pub(in crate::gateway) type Answer = Result<Outcome, client::Error>;

/// What a procedure does after an [`Answer`]. If it returns an error instead, the try has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    /// It has given the client another command.
    Wait,
    /// The same, and what came before is safe. So the call gets all its retries back.
    WaitWithNewRetries,
    /// It starts again with the request, which costs no retry.
    StartAgain,
    Done,
}

/// Fails unless the answer is data whose check has held.
pub(super) fn require_checked_data(answer: Answer) -> Result<(), Error> {
    match answer? {
        Outcome::Data(Verdict::Verified(_)) => Ok(()),
        Outcome::Data(_) => Err(client::Error::Message(Verdict::CheckMissing).into()),
        _ => Err(client::Error::UnexpectedAnswer.into()),
    }
}

/// The same for a readout or a push, whose station may do without the check.
pub(super) fn require_sound_readout(answer: Answer, station: &Station) -> Result<(), Error> {
    match require_checked_data(answer) {
        Err(Error::Client(client::Error::Message(verdict))) if accepts(verdict, station) => Ok(()),
        result => result,
    }
}

/// Whether a readout with this verdict is passed on.
pub(super) const fn accepts(verdict: Verdict, station: &Station) -> bool {
    match verdict {
        Verdict::Absent | Verdict::CheckMissing | Verdict::Mismatch { .. } => {
            !station.needs_block_check
        }
        verdict => verdict.is_verified(),
    }
}
