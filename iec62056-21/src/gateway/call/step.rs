//! What all procedures share.

use crate::client::{self, Outcome};
use crate::decoder::Verdict;
use crate::gateway::event::Error;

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
