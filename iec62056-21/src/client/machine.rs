//! The client as a [`Machine`]: it passes what happens on the link to the present state.

use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::event::{Error, Event};
use super::link::{Activity, Input, Link};
use super::receiver::Heard;
use super::state::State;

/// Reads and programs a meter in modes A to D, and hands over to HDLC in mode E.
///
/// Give it a command, and drive it as a [`Machine`] until [`Event::Finished`]. The
/// [crate's front page](crate) shows a readout.
///
/// | To | Call |
/// |---|---|
/// | Read the registers (modes A, B, C) | [`read_out`](Self::read_out) |
/// | Take a push (mode D, DSMR P1) | [`listen`](Self::listen) |
/// | Program | [`sign_on`](Self::sign_on), [`password`](Self::password), any of [`read`](Self::read), [`write`](Self::write), [`read_profile`](Self::read_profile), [`set_time`](Self::set_time), [`set_date`](Self::set_date) and [`command`](Self::command), then [`sign_off`](Self::sign_off) |
/// | Go on with DLMS (mode E) | [`enter_hdlc`](Self::enter_hdlc) |
///
/// An echo of what it sends is dropped. A command is sent again only after a NAK, never after
/// silence, since the meter may have carried it out.
///
/// **On a bus, a meter that misses the break stays in programming mode** for a minute or two, and
/// answers the commands meant for the next one. No answer names its meter. Where the line is poor,
/// wait that long between sessions, read the serial number along with the data, or use the `gateway`
/// feature, which guards against it.
///
/// It has two buffers of `N` bytes: one for a command, and one for a [`Decoder`](crate::Decoder).
#[derive(Clone)]
pub struct Client<const N: usize = 128> {
    pub(super) state: State,
    /// One of the two `on_heard` functions of `State`. Firmware that only reads out then links no
    /// programming mode, which saves more than a tenth of its flash.
    pub(super) on_heard: OnHeard<N>,
    pub(super) link: Link<N>,
}

pub(super) type OnHeard<const N: usize> = fn(&mut State, Heard, &mut Link<N>);

impl Client {
    /// A client with buffers of 128 bytes. The standard's longest command needs 152.
    pub fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new(Config::new())
    }
}

impl<const N: usize> Client<N> {
    /// A client with buffers of `N` bytes, at least 48.
    pub fn with_capacity(config: Config) -> Self {
        Self { state: State::Idle, on_heard: State::on_heard_in_readout, link: Link::new(config) }
    }

    /// Whether `Closing` can take its next step: the last message has left the wire.
    fn can_close(&self, now: Instant) -> bool {
        matches!(self.state, State::Closing(_)) && self.link.is_settled(now)
    }

    /// Whether the next `poll` gives more than `Wait`. Input stops until then.
    fn has_output(&self, now: Instant) -> bool {
        match &self.state {
            _ if self.link.has_work() => true,
            // Queueing the break is no output yet, since the break waits for silence.
            State::Closing(closing) => {
                !closing.is_break_due(&self.link) && self.link.is_settled(now)
            }
            _ => false,
        }
    }
}

impl<const N: usize> Machine for Client<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, mut bytes: &[u8]) -> usize {
        let offered = bytes.len();
        while !bytes.is_empty() && !self.has_output(now) {
            match self.link.receive(now, &mut bytes) {
                Input::Heard(heard) => (self.on_heard)(&mut self.state, heard, &mut self.link),
                Input::OverLimit => self.state.fail(Error::TooLong, &mut self.link),
                Input::Nothing => {}
            }
        }
        offered - bytes.len()
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        self.link.note_line_error(now);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.sender.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if !self.link.has_work() && now >= self.link.deadline() && self.link.on_deadline() {
            self.state.on_timeout(&mut self.link);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        loop {
            if let Some(report) = self.link.take_report() {
                return Output::Event(self.link.receiver.event(report));
            }
            match self.link.poll(now, tx) {
                Activity::Output(output) => return output,
                Activity::Heard(heard) => (self.on_heard)(&mut self.state, heard, &mut self.link),
                Activity::TimedOut => self.state.on_timeout(&mut self.link),
                Activity::Waiting if self.can_close(now) => {
                    if let Some(event) = self.state.continue_closing(now, &mut self.link) {
                        return Output::Event(event);
                    }
                }
                Activity::Waiting => {
                    return Output::Wait((!self.state.is_idle()).then(|| self.link.deadline()));
                }
            }
        }
    }
}

/// Without the buffers, which may hold a password.
impl<const N: usize> core::fmt::Debug for Client<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("Client");
        fields.field("config", &self.link.config).field("state", &self.state.name());
        fields.finish_non_exhaustive()
    }
}
