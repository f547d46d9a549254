//! `Selecting`: the option select of mode C is sent, the rate changes, and the start of the meter's
//! answer shows what kind of answer it is.
//!
//! If nothing comes, the exchange fails. A break is then sent if programming mode was asked for,
//! since only the meter's answer may have been lost.

use meterwire_line::{Framing, LineSettings};

use super::closing::{After, Closing};
use super::goal::Goal;
use super::reading_out::ReadingOut;
use super::refusal::is_error_text;
use super::signing_on::{Opening, SigningOn};
use crate::client::config::WakeUp;
use crate::client::event::{Error, Outcome};
use crate::client::link::{Link, Wait};
use crate::client::receiver::{Heard, Report};
use crate::wire::BaudCharacter;

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct Selecting {
    goal: Goal,
    /// The line echoes, and the option select has not come back yet.
    is_echo_due: bool,
    has_data: bool,
}

pub(in crate::client) enum Selected {
    Readout(ReadingOut),
    ProgrammingMode(SigningOn),
    Over(Closing),
}

impl Selecting {
    /// Queues the option select. The line changes to `line` once that has left the wire.
    pub(super) fn start<const N: usize>(
        goal: Goal,
        baud: BaudCharacter,
        line: LineSettings,
        line_echoes: bool,
        link: &mut Link<N>,
    ) -> Self {
        link.load(&goal.option_select(baud).bytes());
        link.queue(Wait::AnswerToSelect);
        link.sender.next_line = Some(line);
        link.meter.needs_break |= goal.is_programming_mode();
        Self { goal, is_echo_due: line_echoes, has_data: false }
    }

    /// Takes whatever comes for a readout. The next state is to be given `heard` again.
    pub(in crate::client) fn await_readout<const N: usize>(
        self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<ReadingOut> {
        match heard {
            // The noise of a change of rate decides nothing.
            Heard::Data if !link.receiver.holds_data_set() => link.report(Report::Data),
            Heard::Data | Heard::End => return Some(self.read_out(link)),
            _ => {}
        }
        None
    }

    /// A next state other than `Closing` is to be given `heard` again.
    pub(in crate::client) fn await_any_answer<const N: usize>(
        &mut self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Selected> {
        match heard {
            Heard::Data => self.on_data(link),
            Heard::End if self.goal.is_programming_mode() => {
                Some(self.sign_on(Opening::Unknown, link))
            }
            Heard::End => Some(Selected::Readout(self.read_out(link))),
            Heard::OperandStart => Some(self.sign_on(Opening::Unknown, link)),
            Heard::Break => Some(Selected::Over(Closing::after_break_from_meter(link))),
            Heard::OptionSelect if self.goal == Goal::Hdlc => self.on_hdlc_confirmation(link),
            _ => None,
        }
    }

    fn on_data<const N: usize>(&mut self, link: &mut Link<N>) -> Option<Selected> {
        let is_first = !self.has_data;
        self.has_data = true;
        let Some(set) = link.receiver.data_set() else {
            // The noise of a change of rate decides nothing.
            link.report(Report::Data);
            return None;
        };
        if !set.code.is_empty() {
            Some(Selected::Readout(self.read_out(link)))
        } else if is_first && is_error_text(&set.value, false) {
            Some(self.sign_on(Opening::Refusal, link))
        } else if self.goal.is_programming_mode() {
            // This is more likely a `P0` whose start was damaged than the start of a readout.
            link.report(Report::Operand);
            None
        } else {
            Some(Selected::Readout(self.read_out(link)))
        }
    }

    fn read_out<const N: usize>(self, link: &mut Link<N>) -> ReadingOut {
        // A meter that reads out is not in programming mode.
        link.meter.needs_break = link.config.wake_up == WakeUp::Fast;
        ReadingOut::start(self.goal, link)
    }

    fn sign_on<const N: usize>(self, opening: Opening, link: &mut Link<N>) -> Selected {
        Selected::ProgrammingMode(SigningOn::start(self.goal, opening, link))
    }

    fn on_hdlc_confirmation<const N: usize>(&mut self, link: &mut Link<N>) -> Option<Selected> {
        // The confirmation has the same bytes as our own message, but comes at the new rate.
        if self.is_echo_due && link.sender.next_line.is_some() {
            self.is_echo_due = false;
            return None;
        }
        link.sender.change_line();
        link.note_answer();
        link.meter.needs_break = false;
        let result = if link.receiver.option_select().asks_for_hdlc() {
            Ok(Outcome::Hdlc(LineSettings::new(link.sender.line().baud, Framing::F8N1)))
        } else {
            Err(Error::UnexpectedAnswer)
        };
        Some(Selected::Over(Closing::new(result, After::Idle, link)))
    }
}
