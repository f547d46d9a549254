//! `SignedOn`: the meter is in programming mode, and the client waits for the caller's next command.
//!
//! If none comes within the session timeout, the client sends the break.

use super::closing::{After, Closing};
use crate::client::event::Outcome;
use crate::client::link::Link;
use crate::client::receiver::Heard;

/// Only a break from the meter matters between commands.
pub(in crate::client) fn on_heard<const N: usize>(
    heard: Heard,
    link: &mut Link<N>,
) -> Option<Closing> {
    if heard != Heard::Break {
        return None;
    }
    link.note_answer();
    link.meter.needs_break = false;
    Some(Closing::new(Ok(Outcome::SignedOff), After::SessionEnded, link))
}

pub(in crate::client) fn on_idle_timeout<const N: usize>(link: &mut Link<N>) -> Closing {
    Closing::new(Ok(Outcome::SignedOff), After::SessionEnded, link)
}
