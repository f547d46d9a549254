//! The link of a slave, with the addresses, frames and ASDUs of -103.

use iec870_5::link::{self as shared, Class, Config, Reset};
use iec870_5::wire::LinkAddress;
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::wire::{Address, Asdu, EncodeError, Frame, SecondaryFunction};

/// The link of a slave: it picks out its requests, and answers a repeat with the stored answer.
///
/// Its event is a [`Request`]. Until the first reset it passes on no polls and no data.
#[derive(Debug, Clone)]
pub struct Secondary(shared::Secondary);

impl Secondary {
    /// A link that has not been reset. At the broadcast address it takes only broadcasts.
    pub const fn new(address: Address, config: Config) -> Self {
        Self(shared::Secondary::new(LinkAddress::One(address.get()), config))
    }

    /// Sets the ACD bit of all answers from now on, including one that the next `poll` sends.
    pub const fn set_access_demand(&mut self, class_1_waiting: bool) {
        self.0.set_access_demand(class_1_waiting);
    }

    /// Sets the DFC bit in the same way. Refusing data is up to the caller.
    pub const fn set_full(&mut self, full: bool) {
        self.0.set_full(full);
    }
}

impl Machine for Secondary {
    type Event<'a> = Request<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.0.handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.0.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.0.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.0.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Request<'_>> {
        self.0.poll(now, tx).map_event(|request| Request {
            service: Service::from_shared(request.service),
            started: request.started,
            reply: Reply(request.reply),
        })
    }
}

/// A new request of the master. The link answers a repeated request by itself.
///
/// The answer goes out at the next `poll`. If [`reply`](Self::reply) is left alone, it is the default
/// that each [`Service`] names.
#[derive(Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// What the master wants.
    pub service: Service<'a>,
    /// When the first bit of its frame was on the line.
    pub started: Instant,
    /// The answer.
    pub reply: Reply<'a>,
}

/// What a master wants of a slave's link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Service<'a> {
    /// A reset. Default: acknowledged.
    Reset(Reset),
    /// The link status. Default: that status, even before the first reset.
    Status,
    /// Data of a class. Default: no data.
    Poll(Class),
    /// An ASDU to confirm. Default: acknowledged.
    Data(&'a [u8]),
    /// An ASDU by send/no reply, to this station or to all. Default: silence.
    Unconfirmed(&'a [u8]),
    /// An unknown function, a function in the wrong kind of frame, or any other broadcast. Default:
    /// "not implemented", but silence for a broadcast and before the first reset.
    Other(Frame<'a>),
}

impl<'a> Service<'a> {
    const fn from_shared(service: shared::Service<'a>) -> Self {
        match service {
            shared::Service::Reset(kind) => Self::Reset(kind),
            shared::Service::Status => Self::Status,
            shared::Service::Poll(class) => Self::Poll(class),
            shared::Service::Data(asdu) => Self::Data(asdu),
            shared::Service::Unconfirmed(asdu) => Self::Unconfirmed(asdu),
            shared::Service::Other(frame) => Self::Other(Frame::from_link_frame(frame)),
        }
    }
}

/// The answer to a [`Request`]. The last call counts.
#[derive(Debug)]
pub struct Reply<'a>(shared::Reply<'a>);

impl Reply<'_> {
    /// Answers with user data.
    ///
    /// # Errors
    ///
    /// If the ASDU does not fit. The answer is then "no data". Only the answer to a
    /// [`Service::Poll`] or a [`Service::Data`] has room for any.
    pub fn send(&mut self, asdu: &Asdu<'_>) -> Result<(), EncodeError> {
        self.0.write(|writer| asdu.write(writer))
    }

    /// Like [`send`](Self::send), for an ASDU that is encoded already.
    ///
    /// # Errors
    ///
    /// Those of [`send`](Self::send).
    pub fn send_bytes(&mut self, asdu: &[u8]) -> Result<(), EncodeError> {
        self.0.send(asdu)
    }

    /// Answers with a fixed frame.
    pub const fn answer(&mut self, function: SecondaryFunction) {
        self.0.answer(function);
    }

    /// Answers neither the request nor its repeats.
    pub const fn ignore(&mut self) {
        self.0.ignore();
    }
}
