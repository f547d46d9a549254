//! `Closing`: the result is known, and is reported once the line is settled.
//!
//! 1. Our last message leaves the wire.
//! 2. Unless programming mode goes on, a meter that needs a break gets one. `B0` has no answer.
//!    The `B1` after a fast wake-up is answered with ACK; if that times out, the result stands.
//! 3. The line gets the settings for what comes next.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use crate::client::config::WakeUp;
use crate::client::event::{Error, Outcome};
use crate::client::link::{Link, Wait};
use crate::client::receiver::Heard;
use crate::wire::CommandId;

/// What follows `Closing`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::client) enum After {
    Idle,
    /// Idle, with the line still set for pushes.
    BetweenPushes,
    /// Programming mode goes on.
    SignedOn,
    /// Idle. No command was running, so the event is `SessionEnded` in place of `Finished`.
    SessionEnded,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct Closing {
    result: Result<Outcome, Error>,
    after: After,
}

impl Closing {
    pub(in crate::client) fn new<const N: usize>(
        result: Result<Outcome, Error>,
        after: After,
        link: &mut Link<N>,
    ) -> Self {
        if let Err(error) = result {
            trace!("client: the exchange failed: {}", error);
        }
        link.stop();
        Self { result, after }
    }

    /// Ends the exchange, and programming mode with it.
    pub(in crate::client) fn fail<const N: usize>(error: Error, link: &mut Link<N>) -> Self {
        Self::new(Err(error), After::Idle, link)
    }

    /// The meter has ended the exchange with a break, so it needs none from us.
    pub(in crate::client) fn after_break_from_meter<const N: usize>(link: &mut Link<N>) -> Self {
        link.note_answer();
        link.meter.needs_break = false;
        Self::fail(Error::Break, link)
    }

    pub(in crate::client) fn is_break_due<const N: usize>(&self, link: &Link<N>) -> bool {
        link.meter.needs_break && self.after != After::SignedOn
    }

    /// Only the ACK of a `B1` is waited for.
    pub(in crate::client) fn on_heard<const N: usize>(heard: Heard, link: &mut Link<N>) {
        if heard == Heard::Ack {
            link.note_answer();
            link.stop();
        }
    }

    /// Takes the next step, on a settled link. Returns the result after the last.
    pub(in crate::client) fn step<const N: usize>(
        &self,
        now: Instant,
        link: &mut Link<N>,
    ) -> Option<(Result<Outcome, Error>, After)> {
        let is_break_due = self.is_break_due(link);
        let keeps_rate =
            is_break_due || matches!(self.after, After::SignedOn | After::BetweenPushes);
        match self.result {
            Ok(Outcome::Hdlc(line)) => link.sender.set_line(line),
            _ if keeps_rate && !link.meter.is_mode_a_or_b => {}
            _ => link.sender.set_line(link.config.line),
        }
        link.restart_timer(now);
        if is_break_due {
            send_break(link);
            return None;
        }
        // The caller gets the new settings before the final event.
        if link.sender.owes_settings() {
            return None;
        }
        if self.after == After::SignedOn {
            link.wait_for(Wait::NextCommand);
        } else if self.result.is_err() {
            link.note_failure(now);
        }
        Some((self.result, self.after))
    }
}

fn send_break<const N: usize>(link: &mut Link<N>) {
    let (id, answer) = match link.config.wake_up {
        WakeUp::Fast => (CommandId::B1, Wait::Answer),
        _ => (CommandId::B0, Wait::Nothing),
    };
    link.meter.needs_break = false;
    link.load(&id.without_data(link.receiver.block_check()));
    link.queue(answer);
}
