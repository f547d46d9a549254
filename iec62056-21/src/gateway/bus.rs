//! The meters' line: a client, and the guards that several meters on one line need.
//!
//! Nothing confirms a break. A meter that misses it stays signed on, and answers what the next meter
//! is asked. So on a bus each break is sent three times.

use meterwire_line::{Instant, Machine, Output};

use crate::client::{self, Client};

const BREAKS_ON_A_BUS: u8 = 3;

#[derive(Debug)]
pub(super) struct Bus<const N: usize> {
    pub(super) client: Client<N>,
    /// When the client last asked to be woken.
    pub(super) deadline: Option<Instant>,
    /// The settings that the client has.
    config: client::Config,
    has_several_meters: bool,
    /// The caller has taken only a part of a message.
    is_mid_message: bool,
    /// How often the break of this try is still to be repeated.
    spare_breaks: u8,
    /// A sign-on failed after the identification. That meter may have changed its rate and missed its
    /// breaks, so it may still be signed on.
    may_have_open_session: bool,
}

impl<const N: usize> Bus<N> {
    pub(super) fn new(config: client::Config, meters: usize) -> Self {
        Self {
            client: Client::with_capacity(config),
            deadline: None,
            config,
            has_several_meters: meters > 1,
            is_mid_message: false,
            spare_breaks: 0,
            may_have_open_session: false,
        }
    }

    /// Gives the client these settings, if it has others. It must be between exchanges.
    pub(super) fn configure(&mut self, config: client::Config) {
        if config != self.config {
            self.config = config;
            self.reset_port();
        }
    }

    /// Has the caller set the port anew.
    pub(super) fn reset_port(&mut self) {
        _ = self.client.set_config(self.config);
    }

    /// Has a break follow the readout that has just ended. After a good one, a single break will do.
    pub(super) fn end_with_break(&mut self, was_good: bool) {
        self.client.request_break();
        if was_good {
            self.spare_breaks = 0;
        }
    }

    pub(super) fn start_try(&mut self, config: client::Config) {
        self.configure(config);
        self.spare_breaks = if self.has_several_meters { BREAKS_ON_A_BUS - 1 } else { 0 };
    }

    pub(super) const fn note_broken_sign_on(&mut self) {
        self.may_have_open_session |= self.has_several_meters;
    }

    /// Whether another meter may still be signed on. The caller then sends breaks, so it is forgotten.
    pub(super) fn take_open_session(&mut self) -> bool {
        core::mem::take(&mut self.may_have_open_session)
    }

    /// The client's next output. A message is only announced, and stays in the client.
    pub(super) fn peek(&mut self, now: Instant) -> Output<client::Event<'_>> {
        self.client.poll(now, &mut [])
    }

    /// Hands out the next part of the announced message.
    pub(super) fn transmit<E>(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<E>> {
        if !self.is_mid_message && self.spare_breaks > 0 && self.client.repeat_break() {
            self.spare_breaks -= 1;
        }
        let Output::Transmit { len, last } = self.client.poll(now, tx) else { return None };
        self.is_mid_message = !last;
        Some(Output::Transmit { len, last })
    }

    /// Throws the next part of the announced message away, as a standby must. Returns `false` for a
    /// message that has begun: cutting it off would leave an RS-485 driver on.
    pub(super) fn suppress_message(&mut self, now: Instant) -> bool {
        if self.is_mid_message {
            return false;
        }
        if let Output::Transmit { last: true, .. } = self.client.poll(now, &mut [0; 16]) {
            self.client.handle_tx_done(now);
        }
        true
    }
}
