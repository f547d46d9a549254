//! A discovery (5.3.4): probes at each rate and in each mode, until one is answered.

use super::event::Error;
use crate::bus::switch;
use crate::settings::Rate;
use crate::wire::Address;

/// What is sent in one pass through the rates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Pass {
    /// The command 'R', with a short wait.
    Quick,
    /// The command 'R', with a wait that covers the longest reply delay.
    Slow,
    /// The frame that ends the bus mode.
    Switch,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub(super) pass: Pass,
    pub(super) rate: Rate,
    pub(super) address: Address,
}

/// The probes that a discovery has yet to send.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probes {
    passes: &'static [Pass],
    /// If it is known, no other rate is tried.
    known_rate: Option<Rate>,
    address: Address,
    /// How many probes of these passes were sent.
    sent: usize,
    /// A transducer has acknowledged the switch out of the bus mode.
    pub(super) was_on_bus: bool,
}

impl Probes {
    /// The manual's two passes. Then a slow one, for a transducer that has a reply delay or whose
    /// acknowledgement was lost. Then the first two again, for a noisy line.
    pub(super) const fn everywhere(address: Address) -> Self {
        let passes = &[Pass::Quick, Pass::Switch, Pass::Slow, Pass::Switch, Pass::Quick];
        Self { passes, known_rate: None, address, sent: 0, was_on_bus: false }
    }

    /// For a transducer that is known to be on the bus at this rate.
    pub(super) const fn on_bus(address: Address, rate: Rate) -> Self {
        let passes = &[Pass::Switch, Pass::Slow, Pass::Switch, Pass::Slow];
        Self { passes, known_rate: Some(rate), ..Self::everywhere(address) }
    }

    /// What remains to be done once the switch was acknowledged at this rate.
    pub(super) const fn after_switch(self, rate: Rate) -> Self {
        Self { passes: &[Pass::Slow; 3], known_rate: Some(rate), sent: 0, was_on_bus: true, ..self }
    }

    /// The search that waits for an answer to the next probe, or its error if none is left.
    pub(super) fn start_next(self) -> Result<Search, Error> {
        match self.all().nth(self.sent) {
            Some(probe) => {
                let remaining = Self { sent: self.sent + 1, ..self };
                Ok(Search { probe, remaining, last_bytes: [0; 5] })
            }
            None if self.was_on_bus => Err(Error::LostOffBus),
            None => Err(Error::NotFound),
        }
    }

    fn all(self) -> impl Iterator<Item = Probe> {
        self.passes.iter().flat_map(move |&pass| {
            let rates = Rate::ALL
                .into_iter()
                .filter(move |&rate| self.known_rate.is_none_or(|known| known == rate));
            rates.flat_map(move |rate| {
                self.addresses(pass).map(move |address| Probe { pass, rate, address })
            })
        })
    }

    /// The manual names both broadcast addresses for V02. A slow pass through every rate would take
    /// too long with both.
    fn addresses(self, pass: Pass) -> impl Iterator<Item = Address> {
        let has_time = pass == Pass::Quick || (pass == Pass::Slow && self.known_rate.is_some());
        let tries_both = has_time && self.address == Address::BROADCAST;
        [Some(self.address), tries_both.then_some(Address::BROADCAST_V02)].into_iter().flatten()
    }
}

/// A discovery that waits for the answer to one probe.
#[derive(Debug, Clone, Copy)]
pub(super) struct Search {
    pub(super) probe: Probe,
    pub(super) remaining: Probes,
    /// As many of the last received bytes as the bus's acknowledgement has.
    last_bytes: [u8; 5],
}

impl Search {
    /// Takes a received byte, and says whether it ends an acknowledgement of the switch.
    pub(super) fn completes_acknowledgement(&mut self, byte: u8) -> bool {
        let [_, a, b, c, d] = self.last_bytes;
        self.last_bytes = [a, b, c, d, byte];
        switch::is_acknowledgement(&self.last_bytes)
    }
}
