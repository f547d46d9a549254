//! The settings of a link.

use meterwire_line::{Baud, Duration, Framing, LineSettings};

/// The idle time that separates frames.
const IDLE_BITS: u8 = 33;

/// The line and its timing, for either role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(super) line: LineSettings,
    reply_timeout: Duration,
    reaction_time: Option<Duration>,
    pub(super) idle_rule: bool,
    pub(super) retries: u8,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            line: LineSettings::new(Baud::B9600, Framing::F8E1),
            reply_timeout: Duration::from_millis(50),
            reaction_time: None,
            idle_rule: false,
            retries: 3,
        }
    }
}

impl Config {
    /// The rate and character format. Default: 9600 Bd, 8E1.
    #[must_use]
    pub const fn with_line(self, line: LineSettings) -> Self {
        Self { line, ..self }
    }

    /// The longest time from the end of a request to the start of its answer. Default: 50 ms, and
    /// never less than twice the reaction time. Allow more over USB or TCP.
    ///
    /// A master repeats its request after this time. A slave whose `poll` is called too late to answer
    /// within it stays silent, since it would talk over the master. It answers the repeat instead.
    #[must_use]
    pub const fn with_reply_timeout(self, reply_timeout: Duration) -> Self {
        Self { reply_timeout, ..self }
    }

    /// The pause between a received frame and the next own one, in which an RS-485 driver turns
    /// round. Default: 33 bit times.
    #[must_use]
    pub const fn with_reaction_time(self, reaction_time: Duration) -> Self {
        Self { reaction_time: Some(reaction_time), ..self }
    }

    /// Whether silence on the line ends a frame. Default: `false`.
    ///
    /// With `true`, as FT1.2 demands, 33 idle bit times end a frame, and after any fault nothing is
    /// taken until the line has been idle for so long. That needs octets as they arrive. USB and TCP
    /// deliver them in lumps, so with `false` a frame may have gaps, and after a fault the receiver
    /// searches for the next good frame.
    #[must_use]
    pub const fn with_idle_rule(self, idle_rule: bool) -> Self {
        Self { idle_rule, ..self }
    }

    /// How often a master repeats an unanswered request. Default: 3.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// The rate and character format.
    pub const fn line(&self) -> LineSettings {
        self.line
    }

    pub(super) const fn reaction_time(&self) -> Duration {
        match self.reaction_time {
            Some(time) => time,
            None => self.line.baud.bit_times(IDLE_BITS),
        }
    }

    pub(super) fn reply_timeout(&self) -> Duration {
        self.reply_timeout.max(self.reaction_time() * 2)
    }

    /// The silence after an octet that proves the line idle. A UART reports an octet at its last bit,
    /// so this is the idle time plus one character, less a bit of margin.
    pub(super) const fn gap(&self) -> Duration {
        self.line.baud.bit_times(IDLE_BITS + self.line.framing.bits() - 1)
    }
}
