use meterwire_line::{Duration, LineSettings};

use crate::StationSet;
use crate::class_b::framing::UART;
use crate::class_b::{Level, Password, Unit};
use crate::link::Uart;

/// The settings of a [`Server`](super::Server).
#[derive(Debug, Clone)]
pub struct Config {
    pub(super) unit: Unit,
    pub(super) uart: Uart,
    pub(super) password: Option<Password>,
    pub(super) idle_timeout: Duration,
    pub(super) forwarded: StationSet,
}

/// A unit of level 1 with a blank identifier and no bus address.
impl Default for Config {
    fn default() -> Self {
        let mut unit = Unit::UNKNOWN;
        unit.level = Level::Checked;
        Self::new(unit)
    }
}

impl Config {
    /// The defaults for this unit.
    pub const fn new(unit: Unit) -> Self {
        let idle_timeout = Duration::from_secs(300);
        Self { unit, uart: UART, password: None, idle_timeout, forwarded: StationSet::EMPTY }
    }

    /// Demands this password. By default any is taken.
    #[must_use]
    pub const fn with_password(mut self, password: Password) -> Self {
        self.password = Some(password);
        self
    }

    setters! {
        /// The settings of a serial port. Default: 9600 Bd 8N1.
        with_line(uart.line: LineSettings);
        /// Sets the port to 8N1 and makes the parity of 7E1 in software. Default: off.
        with_software_parity(uart.has_software_parity: bool);
        /// After so long without a command or a telegram the session ends. Default: 5 minutes.
        with_idle_timeout(idle_timeout: Duration);
        /// The stations whose telegrams the caller takes to a real bus, as
        /// [`Event::Forward`](super::Event::Forward). Default: none.
        with_forwarded(forwarded: StationSet);
    }
}
