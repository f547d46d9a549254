use iec62056_21::ParityMode;
use iec62056_21::client::{self, Rate};
use iec62056_21::wire::CheckKind;
use meterwire_line::{Baud, Duration, Framing, LineSettings};

/// How a [`Client`](super::Client) reaches the modem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) line: LineSettings,
    pub(super) exchange: client::Config,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The defaults, which suit the modem's RS-232 port and a call.
    pub const fn new() -> Self {
        let line = LineSettings::new(Baud::B19200, Framing::F8N1);
        let exchange = client::Config::new()
            .with_line(line)
            .with_rate(Rate::Fixed)
            .with_check(Some(CheckKind::Xor))
            .with_gap_timeout(Duration::from_secs(3))
            .with_reply_timeout(Duration::from_secs(15));
        Self { line, exchange }
    }

    /// The line, whose rate never changes. Default: 19200 Bd 8N1, as for local configuration. A
    /// call to a modem with factory settings is 7E1.
    #[must_use]
    pub const fn with_line(self, line: LineSettings) -> Self {
        Self { line, exchange: self.exchange.with_line(line) }
    }

    /// Who deals with the parity bit. Default: the UART.
    #[must_use]
    pub const fn with_parity(self, parity: ParityMode) -> Self {
        Self { exchange: self.exchange.with_parity(parity), ..self }
    }

    /// How long an answer may take to start. Default: 15 s.
    #[must_use]
    pub const fn with_reply_timeout(self, timeout: Duration) -> Self {
        Self { exchange: self.exchange.with_reply_timeout(timeout), ..self }
    }

    /// The longest silence within an answer. Default: 3 s.
    #[must_use]
    pub const fn with_gap_timeout(self, timeout: Duration) -> Self {
        Self { exchange: self.exchange.with_gap_timeout(timeout), ..self }
    }

    /// The silence before each message. Default: 200 ms.
    #[must_use]
    pub const fn with_reaction_time(self, time: Duration) -> Self {
        Self { exchange: self.exchange.with_reaction_time(time), ..self }
    }

    /// How often a command or a block is repeated after a NAK. Default: 3.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { exchange: self.exchange.with_retries(retries), ..self }
    }
}
