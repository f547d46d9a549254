//! `ReadingOut`: the meter sends its readout.
//!
//! A readout cannot be asked for again. If it is damaged, or breaks off for longer than the gap
//! timeout, the exchange fails with [`Error::Message`].

use super::closing::{After, Closing};
use super::goal::Goal;
use crate::client::event::{Error, Outcome};
use crate::client::link::{Link, Wait};
use crate::client::receiver::{Heard, Report};
use crate::decoder::Verdict;

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct ReadingOut {
    goal: Goal,
}

impl ReadingOut {
    pub(super) fn start<const N: usize>(goal: Goal, link: &mut Link<N>) -> Self {
        link.wait_for(Wait::Answer);
        Self { goal }
    }

    pub(in crate::client) fn on_heard<const N: usize>(
        self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Closing> {
        let result = take_readout(heard, link)?;
        Some(self.on_end(result, link))
    }

    fn on_end<const N: usize>(self, result: Result<Outcome, Error>, link: &mut Link<N>) -> Closing {
        let wants_programming_mode = self.goal.is_programming_mode();
        if result.is_ok() && wants_programming_mode && link.meter.is_mode_a_or_b {
            // In these modes, programming mode follows the readout.
            link.meter.needs_break = true;
            Closing::new(Ok(Outcome::SignedOn), After::SignedOn, link)
        } else if result.is_ok() && (wants_programming_mode || self.goal == Goal::Hdlc) {
            Closing::fail(Error::ReadoutInstead, link)
        } else {
            Closing::new(result, After::Idle, link)
        }
    }
}

/// Reports a part of a readout or a push. Returns its result at its end.
pub(super) fn take_readout<const N: usize>(
    heard: Heard,
    link: &mut Link<N>,
) -> Option<Result<Outcome, Error>> {
    link.report(match heard {
        Heard::Data => Report::Data,
        Heard::End => Report::End,
        _ => return None,
    });
    let end = link.receiver.last_end();
    (heard == Heard::End).then_some(match end.verdict {
        verdict if !verdict.is_good() => Err(Error::Message(verdict)),
        // Only an answer to a command comes in partial blocks.
        _ if end.more_blocks => Err(Error::Message(Verdict::Truncated)),
        verdict => Ok(Outcome::Data(verdict)),
    })
}
