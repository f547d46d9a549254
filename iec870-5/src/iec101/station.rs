//! The controlled station.
//!
//! ```text
//!                        a poll, and the queue has data
//! nothing is under way ─────────────────────────────────► an ASDU is under way ──┐ a repeated poll
//!      ▲     ▲                                               │    │    ▲         │ gets the same
//!      │     └─ a new poll or command acknowledges it ───────┘    │    └─────────┘ frame
//!      └─────── a reset of the link makes it unsent again ────────┘
//! ```
//!
//! The queue holds this state. A station never waits for the centre, so it has no timeout.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::link::{Class, Config, Reply, Request, Secondary, Service};
use crate::telecontrol::{Command, Queue};
use crate::wire::{LinkAddress, LinkFrame, ParseError, SecondaryFunction};

// The functions of -101 that -103 lacks, and that the link therefore leaves to its caller.
const RESET_USER_PROCESS: u8 = 1;
const REQUEST_ACCESS_DEMAND: u8 = 8;

/// What a [`Station`] reports.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The centre has reset the link, as it does when it starts or has lost the station.
    LinkReset,
    /// It asks for a reset of the user process, with function 1 of the link. That is acknowledged.
    ProcessReset,
    /// It has sent an ASDU, to this station or to all.
    Command(Command<'a>),
    /// It has sent an ASDU that is shorter than a header.
    Malformed(ParseError),
}

/// A controlled station, which answers the centre's polls from its [`Queue`].
///
/// A poll for class 2 gets data of class 1 if there is none of class 2, as the standard allows.
#[derive(Debug)]
#[doc(alias("controlled station", "slave", "outstation"))]
pub struct Station<'m> {
    link: Secondary,
    queue: Queue<'m>,
}

/// What a request means for the caller.
enum News {
    LinkReset,
    ProcessReset,
    Command,
}

impl<'m> Station<'m> {
    /// A station that sends nothing from its queue until the centre has reset the link.
    pub const fn new(address: LinkAddress, config: Config, queue: Queue<'m>) -> Self {
        Self { link: Secondary::new(address, config), queue }
    }

    /// The queue.
    pub const fn queue(&self) -> &Queue<'m> {
        &self.queue
    }

    /// The queue, to push to.
    pub const fn queue_mut(&mut self) -> &mut Queue<'m> {
        &mut self.queue
    }

    fn answer_request(&mut self) -> Option<News> {
        let Request { service, mut reply, .. } = self.link.request();
        // The link passes on a poll or confirmed data only if the frame count bit has changed. That
        // shows that the centre got the last answer.
        if matches!(service, Service::Poll(_) | Service::Data(_)) {
            self.queue.acknowledge(1);
        }
        match service {
            Service::Reset(_) => {
                trace!("-101 station: the link was reset");
                self.queue.resend();
                return Some(News::LinkReset);
            }
            Service::Data(_) | Service::Unconfirmed(_) => return Some(News::Command),
            Service::Poll(class) => answer_poll(&mut self.queue, class, &mut reply),
            Service::Other(LinkFrame::Fixed { control, address }) if !address.is_broadcast() => {
                match control.function() {
                    RESET_USER_PROCESS => {
                        reply.answer(SecondaryFunction::ACK);
                        return Some(News::ProcessReset);
                    }
                    REQUEST_ACCESS_DEMAND => reply.answer(SecondaryFunction::STATUS),
                    function => trace!("-101 station: function {} is not implemented", function),
                }
            }
            Service::Status | Service::Other(_) => {}
        }
        None
    }

    fn command(&mut self) -> Event<'_> {
        let asdu = match self.link.request().service {
            Service::Data(asdu) | Service::Unconfirmed(asdu) => asdu,
            _ => &[],
        };
        Command::parse(asdu, &mut self.queue).map_or_else(Event::Malformed, Event::Command)
    }

    /// Sets the ACD bit for the answer that the link builds next.
    fn update_access_demand(&mut self) {
        self.link.set_access_demand(self.queue.has_unsent(Class::One));
    }
}

fn answer_poll(queue: &mut Queue<'_>, class: Class, reply: &mut Reply<'_>) {
    let class = if queue.has_unsent(class) { class } else { Class::One };
    let len = reply.buffer().first_chunk_mut().and_then(|room| queue.next_asdu_of(class, room));
    reply.set_len(len.unwrap_or(0));
}

impl Machine for Station<'_> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.update_access_demand();
        self.link.handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.link.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.link.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        loop {
            self.update_access_demand();
            self.link.advance(now);
            if !self.link.has_request() {
                return self.link.poll_line(tx);
            }
            match self.answer_request() {
                Some(News::LinkReset) => return Output::Event(Event::LinkReset),
                Some(News::ProcessReset) => return Output::Event(Event::ProcessReset),
                Some(News::Command) => return Output::Event(self.command()),
                None => {}
            }
        }
    }
}
