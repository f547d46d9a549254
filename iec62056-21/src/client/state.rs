//! The client's states, and which follows which. The diagram is at the head of the module.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::event::{Error, Event};
use super::link::Link;
use super::receiver::{Heard, Report};
use super::states::closing::{After, Closing};
use super::states::commanding::Commanding;
use super::states::identifying::{Identified, Identifying};
use super::states::reading_out::ReadingOut;
use super::states::selecting::{Selected, Selecting};
use super::states::signing_on::SigningOn;
use super::states::waking_up::WakingUp;
use super::states::{listening, signed_on};
use crate::wire::RequestKind;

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
        trace!("client: {} -> {}", self.name(), next.name());
        *self = next;
    }

    /// Passes `heard` to the present state, in an exchange that `read_out` or `listen` has started.
    pub(super) fn on_heard_in_readout<const N: usize>(&mut self, heard: Heard, link: &mut Link<N>) {
        // `Selecting` only finds out that the readout has begun. `ReadingOut` takes all of it.
        if let Self::Selecting(state) = self
            && let Some(next) = state.await_readout(heard, link)
        {
            self.enter(Self::ReadingOut(next));
        }
        let next = match self {
            Self::WakingUp(state) => state.on_heard(heard, link).map(Self::Identifying),
            Self::Identifying(state) => state.on_heard(heard, link).map(|next| match next {
                Identified::ModeC(next) => Self::Selecting(next),
                Identified::ModeAOrB(next) => Self::ReadingOut(next),
            }),
            Self::ReadingOut(state) => state.on_heard(heard, link).map(Self::Closing),
            Self::Listening => listening::on_heard(heard, link).map(Self::Closing),
            Self::Closing(_) => return Closing::on_heard(heard, link),
            _ => None,
        };
        if let Some(next) = next {
            self.enter(next);
        }
    }

    /// Passes `heard` to the present state, in an exchange that may lead to programming mode or HDLC.
    pub(super) fn on_heard<const N: usize>(&mut self, heard: Heard, link: &mut Link<N>) {
        // `Selecting` only finds out what kind of answer has begun. The next state takes all of it.
        if let Self::Selecting(state) = self {
            match state.await_any_answer(heard, link) {
                Some(Selected::Readout(next)) => self.enter(Self::ReadingOut(next)),
                Some(Selected::ProgrammingMode(next)) => self.enter(Self::SigningOn(next)),
                Some(Selected::Over(next)) => return self.enter(Self::Closing(next)),
                None => return,
            }
        }
        let closing = match self {
            Self::Identifying(state) if state.rules_out_hdlc(heard, link) => {
                link.report(Report::Identification);
                Some(Closing::fail(Error::HdlcNotOffered, link))
            }
            Self::ReadingOut(_) if heard == Heard::Break => {
                Some(Closing::after_break_from_meter(link))
            }
            Self::SigningOn(state) => state.on_heard(heard, link),
            Self::SignedOn => signed_on::on_heard(heard, link),
            Self::Commanding(state) => state.on_heard(heard, link),
            _ => return self.on_heard_in_readout(heard, link),
        };
        if let Some(closing) = closing {
            self.enter(Self::Closing(closing));
        }
    }

    /// The wait has timed out. A message that broke off has had its `Heard::End` before this, so
    /// the state that is still waiting has had no answer at all.
    pub(super) fn on_timeout<const N: usize>(&mut self, link: &mut Link<N>) {
        trace!("client: timeout in {}", self.name());
        match self {
            Self::WakingUp(state) => match state.on_pause_over(link) {
                Ok(Some(next)) => self.enter(Self::Identifying(next)),
                Ok(None) => {}
                Err(error) => self.fail(error, link),
            },
            Self::SignedOn => self.enter(Self::Closing(signed_on::on_idle_timeout(link))),
            _ => {
                // The decoder knows only the standard's request, and skips the echo of a maker's.
                let may_skip_echo = matches!(self, Self::Identifying(_))
                    && link.config.request != RequestKind::STANDARD;
                let echo_len = if may_skip_echo { link.sender.len() } else { 0 };
                self.fail(link.receiver.timeout_error(echo_len), link);
            }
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
