//! How a meter is spoken to: options of every verb, and keys of the gateway's table.

use std::fmt::Display;

use iec62056_21::client::{Config, Rate, WakeUp};
use iec62056_21::wire::{CheckKind, Mode, RequestKind};
use iec62056_21::{OPENING_LINE, ParityMode};
use meterwire_line::{Baud, Duration, Framing, LineSettings};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::port::{parse_baud, parse_framing};

/// A USB adapter may still be sending when its driver reports the end of a message.
const GUARD: Duration = Duration::from_millis(30);
/// Halfway between the end of our message and the earliest answer of a fast meter.
const FAST_METER_GUARD: Duration = Duration::from_millis(10);

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub(crate) enum Check {
    Xor,
    Sum,
    Crc16,
    X25,
}

impl From<Check> for CheckKind {
    fn from(check: Check) -> Self {
        match check {
            Check::Xor => Self::Xor,
            Check::Sum => Self::Sum,
            Check::Crc16 => Self::Crc16,
            Check::X25 => Self::Crc16X25,
        }
    }
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum ForcedMode {
    A,
    B,
    C,
}

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct LineOptions {
    /// The rate to open with [default: 300; with --listen, 115200]
    #[arg(long, value_parser = parse_baud)]
    #[serde(deserialize_with = "baud")]
    baud: Option<Baud>,
    /// The character format [default: 7E1; with --listen at 115200 Bd, 8N1]
    #[arg(long, value_parser = parse_framing)]
    #[serde(deserialize_with = "framing")]
    framing: Option<Framing>,
    /// Stay at the opening rate
    #[arg(long)]
    fixed_baud: bool,
    /// Stay at the opening rate if the meter offers more than this
    #[arg(long, value_name = "BAUD", value_parser = parse_baud, conflicts_with = "fixed_baud")]
    #[serde(deserialize_with = "baud")]
    max_baud: Option<Baud>,
    /// Use this mode, whatever the meter's identification says
    #[arg(long, ignore_case = true)]
    #[serde(deserialize_with = "choice")]
    mode: Option<ForcedMode>,
    /// Wake a battery meter: normal, fast, or a number of NULs right before the request
    #[arg(long, value_name = "HOW", value_parser = parse_wake_up)]
    #[serde(deserialize_with = "wake_up")]
    wake_up: Option<WakeUp>,
    /// Send and check the parity in bit 7, for a port or a modem that runs 8N1
    #[arg(long)]
    software_parity: bool,
    /// Accept only this kind of check
    #[arg(long, value_name = "KIND")]
    #[serde(deserialize_with = "choice")]
    check: Option<Check>,
    /// Seconds to wait for an answer, and within one [default: 2.2 and 1.5; with --listen, 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    #[serde(deserialize_with = "seconds")]
    timeout: Option<Duration>,
    /// Seconds from the end of a message to a change of rate, for an adapter that sends late
    /// [default: 0.03; 0.01 for a meter that says it answers in 20 ms]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    #[serde(deserialize_with = "seconds")]
    guard: Option<Duration>,
    /// Open with a maker's own request in place of /?!, such as 4 for /4!
    #[arg(long, value_name = "CHARACTER", value_parser = parse_request)]
    #[serde(deserialize_with = "request")]
    request: Option<RequestKind>,
}

impl LineOptions {
    pub(super) fn pinned_check(&self) -> Option<CheckKind> {
        self.check.map(CheckKind::from)
    }

    pub(super) fn push_line(&self) -> LineSettings {
        let baud = self.baud.unwrap_or(Baud::B115200);
        LineSettings::new(
            baud,
            self.framing.unwrap_or(if baud == Baud::B115200 {
                Framing::F8N1
            } else {
                Framing::F7E1
            }),
        )
    }

    pub(super) fn push_timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::from_secs(30))
    }

    pub(super) fn config(&self) -> Config {
        let line = LineSettings::new(
            self.baud.unwrap_or(OPENING_LINE.baud),
            self.framing.unwrap_or(OPENING_LINE.framing),
        );
        let mut config = Config::new()
            .with_line(line)
            .with_rate(if self.fixed_baud {
                Rate::Fixed
            } else {
                self.max_baud.map_or(Rate::Offered, Rate::AtMost)
            })
            .with_mode(self.mode.map(|mode| match mode {
                ForcedMode::A => Mode::A,
                ForcedMode::B => Mode::B,
                ForcedMode::C => Mode::C,
            }))
            .with_wake_up(self.wake_up.unwrap_or_default())
            .with_parity(if self.software_parity {
                ParityMode::Software
            } else {
                ParityMode::Detect
            })
            .with_check(self.pinned_check())
            .with_request(self.request.unwrap_or_default())
            .with_guard(self.guard.unwrap_or(GUARD))
            .with_fast_meter_guard(self.guard.unwrap_or(FAST_METER_GUARD));
        if let Some(timeout) = self.timeout {
            config = config
                .with_reply_timeout(timeout)
                .with_gap_timeout(timeout)
                .with_push_timeout(timeout);
        }
        config
    }
}

fn parse_request(text: &str) -> Result<RequestKind, &'static str> {
    text.parse().map_err(|_| "expected the one character after the /, such as 4")
}

fn parse_wake_up(text: &str) -> Result<WakeUp, &'static str> {
    match text {
        "normal" => Ok(WakeUp::Normal),
        "fast" => Ok(WakeUp::Fast),
        _ => text.parse().map(WakeUp::Burst).map_err(|_| "expected normal, fast or a number"),
    }
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().and_then(|seconds| std::time::Duration::try_from_secs_f64(seconds).ok());
    seconds.map(Duration::from).ok_or("expected a number of seconds")
}

/// Reads a text or a number in a table as `parse` reads an option. The error does not repeat the
/// value, which may be a password.
pub(super) fn from_text<'de, D: Deserializer<'de>, T, E: Display>(
    value: D,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<T, D::Error> {
    let text = match toml::Value::deserialize(value)? {
        toml::Value::String(text) => text,
        toml::Value::Integer(number) => number.to_string(),
        toml::Value::Float(number) => number.to_string(),
        _ => return Err(D::Error::custom("expected a number, or a text in quotes")),
    };
    parse(&text).map_err(D::Error::custom)
}

pub(super) fn seconds<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Duration>, D::Error> {
    from_text(value, parse_seconds).map(Some)
}

fn baud<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Baud>, D::Error> {
    from_text(value, parse_baud).map(Some)
}

fn framing<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Framing>, D::Error> {
    from_text(value, parse_framing).map(Some)
}

fn wake_up<'de, D: Deserializer<'de>>(value: D) -> Result<Option<WakeUp>, D::Error> {
    from_text(value, parse_wake_up).map(Some)
}

fn request<'de, D: Deserializer<'de>>(value: D) -> Result<Option<RequestKind>, D::Error> {
    from_text(value, parse_request).map(Some)
}

fn choice<'de, D: Deserializer<'de>, T: clap::ValueEnum>(value: D) -> Result<Option<T>, D::Error> {
    let names = T::value_variants().iter().filter_map(T::to_possible_value);
    let names: Vec<_> = names.map(|name| name.get_name().to_owned()).collect();
    let error = |_| format!("expected one of {}", names.join(", "));
    from_text(value, |text| T::from_str(text, true).map_err(error)).map(Some)
}
