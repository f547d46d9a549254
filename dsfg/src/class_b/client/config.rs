use meterwire_line::{Duration, LineSettings};

use crate::class_b::Password;
use crate::class_b::framing::UART;
use crate::link::Uart;
use crate::query::RetryPolicy;
use crate::wire::{EncodeError, WriteFields, Writer};

const MAX_NUMBER: usize = 40;

/// The settings of a [`Client`](super::Client).
#[derive(Debug, Clone, Copy)]
pub struct Config {
    pub(super) uart: Uart,
    pub(super) password: Password,
    pub(super) dial_timeout: Duration,
    pub(super) login_timeout: Duration,
    pub(super) retry: RetryPolicy,
    pub(super) asks_version: bool,
    number: [u8; MAX_NUMBER],
    number_len: u8,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            uart: UART,
            password: Password::EMPTY,
            dial_timeout: Duration::from_secs(90),
            login_timeout: Duration::from_secs(10),
            retry: RetryPolicy { timeout: Duration::from_secs(180), retries: 2 },
            asks_version: false,
            number: [0; MAX_NUMBER],
            number_len: 0,
        }
    }

    setters! {
        /// The unit's password. Default: none.
        with_password(password: Password);
        /// The settings of a serial port. Default: 9600 Bd 8N1.
        with_line(uart.line: LineSettings);
        /// Sets the port to 8N1 and makes the parity of 7E1 in software. Default: off.
        with_software_parity(uart.has_software_parity: bool);
        /// How long the modem may take to connect. Default: 90 s.
        with_dial_timeout(dial_timeout: Duration);
        /// How long each step of the login may take. Default: 10 s.
        with_login_timeout(login_timeout: Duration);
        /// How long an answer may take to arrive whole. Default: 180 s, since the unit has to
        /// fetch it over the bus.
        with_reply_timeout(retry.timeout: Duration);
        /// How often a step of the login is tried again, and a query that has brought nothing
        /// new. Default: 2.
        with_retries(retry.retries: u8);
        /// Whether a unit of level 1 is asked for its version. Default: off.
        with_version_query(asks_version: bool);
    }

    /// Has a Hayes modem dial `number`, of up to 40 digits and dial modifiers, before the login.
    /// The caller hangs up, by dropping DTR.
    ///
    /// # Errors
    ///
    /// The number is too long, or has a character other than digits, blanks and `+*#,-WTP`.
    pub fn with_dial(mut self, number: &str) -> Result<Self, EncodeError> {
        // A semicolon would let further commands follow.
        if !number.bytes().all(|byte| byte.is_ascii_digit() || b"+*#,- WTP".contains(&byte)) {
            return Err(EncodeError::Unprintable);
        }
        let mut out = Writer::new(&mut self.number);
        out.text(number.as_bytes(), MAX_NUMBER);
        self.number_len = out.result()? as u8;
        Ok(self)
    }

    pub(super) fn number(&self) -> &[u8] {
        self.number.get(..self.number_len.into()).unwrap_or_default()
    }
}
