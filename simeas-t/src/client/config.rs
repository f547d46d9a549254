use meterwire_line::Duration;

use crate::Firmware;
use crate::settings::Rate;
use crate::wire::Address;

/// The address, rate and timeouts of a [`Client`](super::Client).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) address: Address,
    pub(super) firmware: Firmware,
    pub(super) rate: Rate,
    pub(super) reply_timeout: Duration,
    pub(super) probe_timeout: Duration,
    pub(super) retries: u8,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            address: Address::BROADCAST,
            firmware: Firmware::default(),
            rate: Rate::default(),
            reply_timeout: Duration::from_millis(3300),
            probe_timeout: Duration::from_millis(150),
            retries: 2,
        }
    }
}

impl Config {
    /// The transducer's address. The default reaches any, so it suits a line with only one.
    #[must_use]
    pub const fn with_address(self, address: Address) -> Self {
        Self { address, ..self }
    }

    /// The firmware to assume until a reply 'c' names it. The default is the newest.
    #[must_use]
    pub const fn with_firmware(self, firmware: Firmware) -> Self {
        Self { firmware, ..self }
    }

    /// The rate to start with. The default is 2400 Bd.
    #[must_use]
    pub const fn with_rate(self, rate: Rate) -> Self {
        Self { rate, ..self }
    }

    /// The wait for a reply, besides its time on the wire. The default of 3.3 s covers the longest
    /// reply delay. It must be longer than the transducer's, as an 'a' does not say what it answers.
    #[must_use]
    pub const fn with_reply_timeout(self, reply_timeout: Duration) -> Self {
        Self { reply_timeout, ..self }
    }

    /// The same for the quick passes of a discovery. The default is 150 ms.
    #[must_use]
    pub const fn with_probe_timeout(self, probe_timeout: Duration) -> Self {
        Self { probe_timeout, ..self }
    }

    /// How often a command without a good reply is repeated. The default is 2.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }
}
