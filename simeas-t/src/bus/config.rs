use iec870_5_103::link;
use meterwire_line::Duration;

use crate::settings::Rate;
use crate::wire::Address;

/// The address, rate and timeouts of a bus [`Client`](super::Client).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) address: Address,
    pub(super) link: link::Config,
}

impl Config {
    /// The transducer's address. The default is 1.
    #[must_use]
    pub const fn with_address(self, address: Address) -> Self {
        Self { address, ..self }
    }

    /// The rate. The default is 9600 Bd.
    #[must_use]
    pub const fn with_rate(self, rate: Rate) -> Self {
        Self { link: self.link.with_line(rate.bus_line()), ..self }
    }

    /// The wait for the start of an answer. The default is 50 ms; allow more over USB or TCP.
    #[must_use]
    pub const fn with_reply_timeout(self, reply_timeout: Duration) -> Self {
        Self { link: self.link.with_reply_timeout(reply_timeout), ..self }
    }

    /// How often a request without a good answer is repeated. The default is 3.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { link: self.link.with_retries(retries), ..self }
    }
}
