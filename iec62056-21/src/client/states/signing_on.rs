//! `SigningOn`: the meter opens programming mode with `P0`, or refuses with an error message.
//!
//! A message that is damaged or breaks off gets NAK, as often as the retries allow. If nothing
//! follows a NAK, the exchange fails.

use super::closing::{After, Closing};
use super::goal::Goal;
use super::retries::Retries;
use crate::client::event::{Error, Outcome};
use crate::client::link::{Link, Wait};
use crate::client::receiver::{Heard, Report};
use crate::wire::{NAK, Selection};

/// What the arriving message is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    /// Its start has not come, or was damaged.
    Unknown,
    Operand,
    Refusal,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct SigningOn {
    goal: Goal,
    opening: Opening,
    retries: Retries,
}

impl SigningOn {
    pub(super) fn start<const N: usize>(goal: Goal, opening: Opening, link: &mut Link<N>) -> Self {
        link.wait_for(Wait::Answer);
        Self { goal, opening, retries: Retries::new(&link.config) }
    }

    pub(in crate::client) fn on_heard<const N: usize>(
        &mut self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Closing> {
        match heard {
            Heard::OperandStart if self.opening != Opening::Operand => {
                link.note_answer();
                link.meter.needs_break = true;
                self.opening = Opening::Operand;
            }
            Heard::Data => self.on_data(link),
            Heard::End => return self.on_end(link),
            Heard::Break => return Some(Closing::after_break_from_meter(link)),
            _ => {}
        }
        None
    }

    fn on_data<const N: usize>(self, link: &mut Link<N>) {
        let has_no_code = link.receiver.data_set().is_some_and(|set| set.code.is_empty());
        link.report(match self.opening {
            Opening::Refusal => Report::Refusal,
            Opening::Operand => Report::Operand,
            Opening::Unknown if has_no_code && link.meter.needs_break => Report::Operand,
            Opening::Unknown => Report::Data,
        });
    }

    fn on_end<const N: usize>(&mut self, link: &mut Link<N>) -> Option<Closing> {
        link.report(Report::End);
        let verdict = link.receiver.last_end().verdict;
        if !verdict.is_verified() {
            if !self.retries.take_one() {
                return Some(Closing::fail(Error::Message(verdict), link));
            }
            self.opening = Opening::Unknown;
            link.load(&[NAK]);
            link.queue(Wait::Answer);
            return None;
        }
        // A maker's selection may open programming mode too.
        let is_wanted = matches!(self.goal, Goal::Select(asked) if asked != Selection::READOUT);
        Some(match self.opening {
            Opening::Operand if is_wanted => {
                Closing::new(Ok(Outcome::SignedOn), After::SignedOn, link)
            }
            Opening::Refusal => Closing::fail(Error::Refused, link),
            _ => Closing::fail(Error::UnexpectedAnswer, link),
        })
    }
}
