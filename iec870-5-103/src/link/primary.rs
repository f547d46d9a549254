//! The link of a master, with the addresses and ASDUs of -103.

use iec870_5::link::{self as shared, Config, Event};
use iec870_5::wire::LinkAddress;
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::error::CommandError;
use crate::wire::{Address, Asdu, PrimaryFunction};

/// A slave as a master's link knows it: its address and its frame count bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Peer(pub(crate) shared::Peer);

impl Peer {
    /// A slave, or all of them at [`Address::BROADCAST`].
    pub const fn new(address: Address) -> Self {
        Self(shared::Peer::new(LinkAddress::One(address.get())))
    }

    /// Its address.
    pub const fn address(&self) -> Address {
        Address::new(self.0.address().get() as u8)
    }
}

/// The link of a master: one exchange at a time, with its timeout and repeats.
///
/// Each request ends in one [`Event::Finished`]. Whom to ask for what is up to the caller.
#[derive(Debug, Clone)]
pub struct Primary(shared::Primary);

impl Primary {
    /// An idle link.
    pub const fn new(config: Config) -> Self {
        Self(shared::Primary::new(config))
    }

    /// Starts an exchange with `peer`, and updates its frame count bit. With an ASDU the frame is
    /// variable.
    ///
    /// # Errors
    ///
    /// [`CommandError::Busy`] before the last exchange has ended, and [`CommandError::Encode`] for
    /// an ASDU that no frame can carry.
    pub fn request(
        &mut self,
        peer: &mut Peer,
        function: PrimaryFunction,
        asdu: Option<&Asdu<'_>>,
    ) -> Result<(), CommandError> {
        let started = self.0.request_with(&mut peer.0, function, |writer| {
            if let Some(asdu) = asdu {
                asdu.write(writer);
            }
        });
        started.map_err(CommandError::from_link)
    }

    /// Like [`request`](Self::request), for an ASDU that is encoded already.
    ///
    /// # Errors
    ///
    /// Those of [`request`](Self::request).
    pub fn request_bytes(
        &mut self,
        peer: &mut Peer,
        function: PrimaryFunction,
        asdu: &[u8],
    ) -> Result<(), CommandError> {
        self.0.request(&mut peer.0, function, asdu).map_err(CommandError::from_link)
    }

    /// Whether a request would be taken.
    pub const fn is_idle(&self) -> bool {
        self.0.is_idle()
    }
}

impl Machine for Primary {
    type Event<'a> = Event<'a>;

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

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        self.0.poll(now, tx)
    }
}
