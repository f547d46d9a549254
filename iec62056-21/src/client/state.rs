//! The client's states, and which follows which. The diagram is at the head of the module.

use meterwire_line::Instant;

use super::event::{Error, Event};
use super::link::Link;
use super::receiver::Heard;
use super::states::closing::{After, Closing};
use super::states::commanding::Commanding;
use super::states::identifying::{Identified, Identifying};
use super::states::reading_out::ReadingOut;
use super::states::selecting::{Selected, Selecting};
use super::states::signing_on::SigningOn;
use super::states::waking_up::WakingUp;
use super::states::{listening, signed_on};

#[derive(Debug, Clone, Copy)]
pub(super) enum State {
    Idle,
    /// Idle after a push. The decoder may hold the start of the next one.
    BetweenPushes,
    WakingUp(WakingUp),
    Identifying(Identifying),
    Selecting(Selecting),
    ReadingOut(ReadingOut),
    Listening,
    SigningOn(SigningOn),
    /// In programming mode, between commands.
    SignedOn,
    Commanding(Commanding),
    Closing(Closing),
}

impl State {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Idle | Self::BetweenPushes => "Idle",
            Self::WakingUp(_) => "WakingUp",
            Self::Identifying(_) => "Identifying",
            Self::Selecting(_) => "Selecting",
            Self::ReadingOut(_) => "ReadingOut",
            Self::Listening => "Listening",
            Self::SigningOn(_) => "SigningOn",
            Self::SignedOn => "SignedOn",
            Self::Commanding(_) => "Commanding",
            Self::Closing(_) => "Closing",
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        matches!(self, Self::Idle | Self::BetweenPushes)
    }

    pub(super) fn enter(&mut self, next: Self) {
        *self = next;
    }

    pub(super) fn on_heard<const N: usize>(&mut self, heard: Heard, link: &mut Link<N>) {
        // `Selecting` only finds out what kind of answer has begun. The next state takes all of it.
        if let Self::Selecting(selecting) = self {
            match selecting.on_heard(heard, link) {
                Some(Selected::Readout(next)) => self.enter(Self::ReadingOut(next)),
                Some(Selected::ProgrammingMode(next)) => self.enter(Self::SigningOn(next)),
                Some(Selected::Over(next)) => return self.enter(Self::Closing(next)),
                None => return,
            }
        }
        let next = match self {
            Self::Idle | Self::BetweenPushes | Self::Selecting(_) => None,
            Self::WakingUp(state) => state.on_heard(heard, link).map(Self::Identifying),
            Self::Identifying(state) => state.on_heard(heard, link).map(|next| match next {
                Identified::ModeC(next) => Self::Selecting(next),
                Identified::ModeAOrB(next) => Self::ReadingOut(next),
                Identified::Over(next) => Self::Closing(next),
            }),
            Self::ReadingOut(state) => state.on_heard(heard, link).map(Self::Closing),
            Self::Listening => listening::on_heard(heard, link).map(Self::Closing),
            Self::SigningOn(state) => state.on_heard(heard, link).map(Self::Closing),
            Self::SignedOn => signed_on::on_heard(heard, link).map(Self::Closing),
            Self::Commanding(state) => state.on_heard(heard, link).map(Self::Closing),
            Self::Closing(_) => return Closing::on_heard(heard, link),
        };
        if let Some(next) = next {
            self.enter(next);
        }
    }

    /// The wait has timed out. A message that broke off has had its `Heard::End` before this, so
    /// the state that is still waiting has had no answer at all.
    pub(super) fn on_timeout<const N: usize>(&mut self, link: &mut Link<N>) {
        match self {
            Self::WakingUp(state) => match state.on_pause_over(link) {
                Ok(Some(next)) => self.enter(Self::Identifying(next)),
                Ok(None) => {}
                Err(error) => self.fail(error, link),
            },
            Self::SignedOn => self.enter(Self::Closing(signed_on::on_idle_timeout(link))),
            _ => self.fail(link.receiver.timeout_error(), link),
        }
    }

    /// Ends the running exchange, and programming mode with it.
    pub(super) fn fail<const N: usize>(&mut self, error: Error, link: &mut Link<N>) {
        let after = match self {
            Self::Idle | Self::BetweenPushes | Self::SignedOn => return,
            // The result is known already. Only the wait for the ACK of a `B1` ends.
            Self::Closing(_) => return link.stop(),
            Self::Listening => After::BetweenPushes,
            _ => After::Idle,
        };
        self.enter(Self::Closing(Closing::new(Err(error), after, link)));
    }

    /// Takes the next step of `Closing`. Returns the final event if that was the last.
    pub(super) fn continue_closing<const N: usize>(
        &mut self,
        now: Instant,
        link: &mut Link<N>,
    ) -> Option<Event<'static>> {
        let Self::Closing(closing) = self else { return None };
        let (result, after) = closing.step(now, link)?;
        self.enter(match after {
            After::Idle | After::SessionEnded => Self::Idle,
            After::BetweenPushes => Self::BetweenPushes,
            After::SignedOn => Self::SignedOn,
        });
        Some(match after {
            After::SessionEnded => Event::SessionEnded,
            _ => Event::Finished(result),
        })
    }
}
