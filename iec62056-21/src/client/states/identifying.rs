//! `Identifying`: the request is sent, and the meter's identification decides the mode and the rate.
//!
//! If no identification comes, the exchange fails. The request is not repeated.

use meterwire_line::LineSettings;
use meterwire_line::internal::trace;

use super::goal::Goal;
use super::reading_out::ReadingOut;
use super::selecting::Selecting;
use crate::client::config::{Config, Rate, WakeUp};
use crate::client::link::{Link, Wait};
use crate::client::meter::Answers;
use crate::client::receiver::{Heard, Report};
use crate::wire::{BaudCharacter, Mode};

#[derive(Debug, Clone, Copy)]
pub(in crate::client) struct Identifying {
    goal: Goal,
    /// The request came back, so the option select will too.
    line_echoes: bool,
}

pub(in crate::client) enum Identified {
    ModeC(Selecting),
    ModeAOrB(ReadingOut),
}

impl Identifying {
    /// Queues the request, which is in the link's buffer.
    pub(in crate::client) fn start<const N: usize>(goal: Goal, link: &mut Link<N>) -> Self {
        let nuls = if let WakeUp::Burst(count) = link.config.wake_up { count } else { 0 };
        link.queue_behind_nuls(nuls.into(), Wait::Answer);
        Self { goal, line_echoes: false }
    }

    pub(in crate::client) fn on_heard<const N: usize>(
        &mut self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Identified> {
        match heard {
            Heard::Identification if !is_echo_of_request(link) => {
                Some(self.on_identification(link))
            }
            Heard::Request | Heard::Identification => {
                trace!("client: dropped the echo of the request");
                self.line_echoes = true;
                link.receiver.discard_message();
                None
            }
            _ => None,
        }
    }

    /// Whether HDLC is wanted, and `heard` is an identification that does not offer it.
    pub(in crate::client) fn rules_out_hdlc<const N: usize>(
        self,
        heard: Heard,
        link: &Link<N>,
    ) -> bool {
        self.goal == Goal::Hdlc
            && heard == Heard::Identification
            && !is_echo_of_request(link)
            && !link.receiver.identification().offers_hdlc()
    }

    fn on_identification<const N: usize>(self, link: &mut Link<N>) -> Identified {
        link.report(Report::Identification);
        // What follows has the whole reply timeout to start.
        link.receiver.expect_answer();
        let identification = link.receiver.identification();
        let offer = identification.baud_character();
        let mode = link.config.mode.unwrap_or(offer.mode());
        link.meter.reacts_fast = identification.reacts_fast();
        link.meter.answers = Answers::of_maker(&identification);
        link.meter.is_mode_a_or_b = mode != Mode::C;
        let (baud, line) = choose_rate(offer, mode, &link.config);
        if mode == Mode::C {
            Identified::ModeC(Selecting::start(self.goal, baud, line, self.line_echoes, link))
        } else {
            link.sender.set_line(line);
            Identified::ModeAOrB(ReadingOut::start(self.goal, link))
        }
    }
}

/// A maker's request with an address, such as `/412345678!`, has the form of an identification.
fn is_echo_of_request<const N: usize>(link: &Link<N>) -> bool {
    link.has_sent(link.receiver.identification().line().as_bytes())
}

/// The baud character for the option select, and the settings of our line from then on.
fn choose_rate(offer: BaudCharacter, mode: Mode, config: &Config) -> (BaudCharacter, LineSettings) {
    let accepted = offer.baud().filter(|&baud| match config.rate {
        _ if mode == Mode::A => false,
        Rate::Offered | Rate::Relayed => true,
        Rate::AtMost(most) => baud <= most || mode == Mode::B,
        Rate::Fixed => false,
    });
    match accepted {
        Some(_) if config.rate == Rate::Relayed => (offer, config.line),
        Some(baud) => (offer, config.line.with_baud(baud)),
        None => (BaudCharacter::for_mode_c(config.line.baud).unwrap_or(offer), config.line),
    }
}
