use meterwire_line::{Baud, Duration, Instant, LineSettings};

use crate::ParityMode;
use crate::sender::OPENING_LINE;
use crate::wire::{CheckKind, Mode, RequestKind};

/// The rate at which an exchange goes on after the identification.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Rate {
    /// The one that the meter offers.
    #[default]
    Offered,
    /// The offered one if it is no higher than this, and otherwise the opening rate: a mode C meter
    /// changes only to its own rate. A mode B meter leaves no choice.
    AtMost(Baud),
    /// The opening rate, as on most RS-485 buses.
    Fixed,
    /// The offered one between the meter and a modem that follows mode C. This line keeps its rate.
    Relayed,
}

/// How a meter on a battery is woken before the request.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum WakeUp {
    /// It is awake.
    #[default]
    None,
    /// NULs for 2.2 s, then a pause of 1.6 s.
    Normal,
    /// Bursts of NULs for up to 5 s, until the meter sends ACK. The exchange ends with `B1`.
    Fast,
    /// So many NULs and the request at once. Landis+Gyr's heat meters take 40.
    Burst(u16),
}

/// How a [`Client`](super::Client) behaves. The defaults are the standard's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) line: LineSettings,
    pub(super) rate: Rate,
    pub(super) mode: Option<Mode>,
    pub(super) wake_up: WakeUp,
    pub(crate) parity: ParityMode,
    pub(super) check: Option<CheckKind>,
    pub(super) retries: u8,
    pub(super) max_bytes: u32,
    pub(super) reaction_time: Option<Millis>,
    pub(super) reply_timeout: Millis,
    pub(super) gap_timeout: Millis,
    pub(super) push_timeout: Millis,
    pub(super) session_timeout: Millis,
    pub(super) guard: Millis,
    pub(super) fast_meter_guard: Option<Millis>,
    pub(super) request: RequestKind,
    pub(super) repeats_code: Option<bool>,
}

/// A span of up to 49 days in milliseconds. It takes half the RAM of a `Duration`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Millis(pub(super) u32);

impl Millis {
    pub(super) const fn new(duration: Duration) -> Self {
        let millis = duration.as_micros().div_ceil(1000);
        Self(if millis > u32::MAX as u64 { u32::MAX } else { millis as u32 })
    }

    pub(super) const fn get(self) -> Duration {
        Duration::from_micros(self.0 as u64 * 1000)
    }

    /// The instant that lies this long after `start`.
    pub(super) fn after(self, start: Instant) -> Instant {
        start + self.get()
    }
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
            line: OPENING_LINE,
            rate: Rate::Offered,
            mode: None,
            wake_up: WakeUp::None,
            parity: ParityMode::Uart,
            check: None,
            retries: 3,
            max_bytes: 16 << 20,
            reaction_time: None,
            reply_timeout: Millis(2200),
            gap_timeout: Millis(1500),
            push_timeout: Millis(30_000),
            session_timeout: Millis(60_000),
            guard: Millis(10),
            fast_meter_guard: None,
            request: RequestKind::STANDARD,
            repeats_code: None,
        }
    }

    /// What an exchange opens with, and the line returns to. Default: 300 Bd 7E1.
    #[must_use]
    pub const fn with_line(self, line: LineSettings) -> Self {
        Self { line, ..self }
    }

    /// The rate after the identification. Default: the meter's.
    #[must_use]
    pub const fn with_rate(self, rate: Rate) -> Self {
        Self { rate, ..self }
    }

    /// Forces the mode, for a meter that does not do what its baud character says.
    #[must_use]
    pub const fn with_mode(self, mode: Option<Mode>) -> Self {
        Self { mode, ..self }
    }

    /// How the meter is woken. Default: not at all.
    #[must_use]
    pub const fn with_wake_up(self, wake_up: WakeUp) -> Self {
        Self { wake_up, ..self }
    }

    /// Who deals with the parity bit. Default: the UART.
    #[must_use]
    pub const fn with_parity(self, parity: ParityMode) -> Self {
        Self { parity, ..self }
    }

    /// Accepts only this kind of check. By default a readout may have none, and the kind is the one
    /// that the meter shows, as for a [`Decoder`](crate::Decoder#checks).
    #[must_use]
    pub const fn with_check(self, check: Option<CheckKind>) -> Self {
        Self { check, ..self }
    }

    /// How often one command or block is repeated after a NAK. Default: 3.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// The most bytes that one exchange may bring. Default: 16 MiB.
    #[must_use]
    pub const fn with_max_bytes(self, max_bytes: u32) -> Self {
        Self { max_bytes, ..self }
    }

    /// The silence before each message. Default: 200 ms, or 20 ms if the meter says it is fast.
    #[must_use]
    pub const fn with_reaction_time(self, time: Duration) -> Self {
        Self { reaction_time: Some(Millis::new(time)), ..self }
    }

    /// How long an answer may take to start. Default: 2.2 s. Allow more behind a modem.
    #[must_use]
    pub const fn with_reply_timeout(self, timeout: Duration) -> Self {
        Self { reply_timeout: Millis::new(timeout), ..self }
    }

    /// The longest silence within a message, and the silence that a request waits for after a
    /// failure. Default: 1.5 s.
    #[must_use]
    pub const fn with_gap_timeout(self, timeout: Duration) -> Self {
        Self { gap_timeout: Millis::new(timeout), ..self }
    }

    /// How long [`listen`](super::Client::listen) waits for a push to start. Default: 30 s.
    #[must_use]
    pub const fn with_push_timeout(self, timeout: Duration) -> Self {
        Self { push_timeout: Millis::new(timeout), ..self }
    }

    /// How long programming mode may go without a command before the client signs off.
    /// Default: 60 s, after which a meter may have left it.
    #[must_use]
    pub const fn with_session_timeout(self, timeout: Duration) -> Self {
        Self { session_timeout: Millis::new(timeout), ..self }
    }

    /// The time between the end of a transmission and a change of rate. Default: 10 ms. Raise it for
    /// an adapter that sends late.
    #[must_use]
    pub const fn with_guard(self, guard: Duration) -> Self {
        Self { guard: Millis::new(guard), ..self }
    }

    /// The guard for a meter whose third letter is small. Such a meter may answer after 20 ms, so a
    /// longer guard loses the start of its answer. Default: as for any meter.
    #[must_use]
    pub const fn with_fast_meter_guard(self, guard: Duration) -> Self {
        Self { fast_meter_guard: Some(Millis::new(guard)), ..self }
    }

    /// The kind of request that opens an exchange, such as a maker's `/4!`. Default: `/?!`.
    #[must_use]
    pub const fn with_request(self, request: RequestKind) -> Self {
        Self { request, ..self }
    }

    /// Says whether the meter repeats the code in every good answer to a read. If it does, any
    /// answer without a code is a refusal. By default the client goes by what the meter shows; see
    /// [`Event::Refusal`](super::Event::Refusal).
    #[must_use]
    pub const fn with_repeated_code(self, repeats_code: Option<bool>) -> Self {
        Self { repeats_code, ..self }
    }
}
