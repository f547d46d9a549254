use meterwire_line::{Duration, Framing, LineSettings};

use super::transmitter::Uart;

/// The rate and the timers of a bus. Give all stations the same.
///
/// The standard's values for the timers TA and TB are not known here. The defaults leave room for
/// a PC with a USB adapter; a bus of microcontrollers runs faster with a tenth of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(crate) uart: Uart,
    pub(crate) reply_timeout: Duration,
    pub(crate) reaction_time: Duration,
    pub(crate) retries: u8,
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
            uart: Uart::new(Framing::F7E1),
            reply_timeout: Duration::from_millis(100),
            reaction_time: Duration::from_millis(2),
            retries: 2,
        }
    }

    setters! {
        /// The rate and the character format. Default: 9600 Bd 7E1, which every station must
        /// support.
        with_line(uart.line: LineSettings);
        /// Sets the UART to 8N1 and makes the parity of 7E1 in software. Default: off.
        with_software_parity(uart.has_software_parity: bool);
        /// How long the reply to a call or a block is awaited. Default: 100 ms.
        #[doc(alias = "TA")]
        with_reply_timeout(reply_timeout: Duration);
        /// The pause before each transmission, in which the last sender releases the line.
        /// Default: 2 ms.
        with_reaction_time(reaction_time: Duration);
        /// How often a block is repeated after NAK, and a call or ENQ after silence. Default: 2.
        with_retries(retries: u8);
    }
}
