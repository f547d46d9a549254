use iec870_5::telecontrol::{self, Cause, Message, PointAddress, Refusal, RowFault};
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::source::{NEVER, require};
use crate::gateway::Config;
use crate::gateway::scale::{Format, Scale, round, shortest_decimal, to_decimal};
use crate::wire::WriteFields;
use crate::{Address, Credentials, Element, Station, Value, ValueType};

/// 2<sup>24</sup>. Above this, a float does not hold every whole number.
const FIRST_INEXACT: f64 = 16_777_216.0;
const MAX_CODE_DIGITS: usize = 10;

/// One of a station's two access codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum AccessCode {
    /// `add`.
    First,
    /// `ade`.
    Second,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    /// The command waits for the bus.
    Queued,
    /// Its write is the running query.
    Writing,
    /// It is done, and is to be confirmed and terminated.
    Done,
    /// Only this answer is left to send.
    Answering {
        cause: Cause,
        negative: bool,
    },
}

/// A set point command (TI 49 or 50) that is written to an element, or that brings an access code.
///
/// The command is confirmed and terminated once the station has taken the value. It gets a negative
/// confirmation if the station refuses, does not answer, or then holds a value that differs by more
/// than a millionth. A value beyond the [`Scale`] is refused, never limited.
///
/// A selection, or a command marked as a test, is checked and confirmed, and nothing is written. A
/// command needs no selection.
#[derive(Clone)]
pub struct SetPoint {
    pub(in crate::gateway) point: PointAddress,
    pub(in crate::gateway) station: Station,
    pub(in crate::gateway) element: Address,
    format: Format,
    value_type: ValueType,
    scale: Scale,
    decimals: Option<u8>,
    pub(in crate::gateway) credentials: Credentials<'static>,
    /// The fewest digits, if this row is for an access code.
    code_digits: Option<u8>,
    code: Option<u32>,
    /// When the queued command or the access code expires.
    pub(in crate::gateway) deadline: Instant,
    command: Option<Message>,
    phase: Phase,
}

debug_without_secrets!([] SetPoint { point, station, element, format, scale, phase });

impl SetPoint {
    /// TI 49 for an element of type 2, 3, 4 or 6. Without a scale the value passes unchanged,
    /// within ±32,000.
    pub const fn scaled(
        point: PointAddress,
        station: Station,
        element: Address,
        value_type: ValueType,
    ) -> Self {
        let (format, scale) = (Format::Scaled, Format::Scaled.identity());
        Self { format, scale, ..Self::float(point, station, element, value_type) }
    }

    /// TI 50 for an element of type 2, 3, 4 or 6. Without a scale the value passes unchanged.
    pub const fn float(
        point: PointAddress,
        station: Station,
        element: Address,
        value_type: ValueType,
    ) -> Self {
        Self {
            point,
            station,
            element,
            format: Format::Float,
            value_type,
            scale: Format::Float.identity(),
            decimals: None,
            credentials: Credentials::NONE,
            code_digits: None,
            code: None,
            deadline: NEVER,
            command: None,
            phase: Phase::Idle,
        }
    }

    /// TI 49 or 50 whose value, a whole number below 2<sup>24</sup>, is an access code. It is
    /// filled with leading zeros to `digits`, at most 10, and goes with every write to that station
    /// until it [expires](Config::with_access_code_timeout).
    pub const fn access_code(
        point: PointAddress,
        station: Station,
        code: AccessCode,
        digits: u8,
    ) -> Self {
        let element = match code {
            AccessCode::First => address!("add"),
            AccessCode::Second => address!("ade"),
        };
        Self {
            code_digits: Some(digits),
            ..Self::float(point, station, element, ValueType::Integer)
        }
    }

    setters! {
        /// Sets X0, X100, Y0 and Y100. Y is the value of the command, and X what is written.
        with_scale(scale: Scale);
        /// Fixed access codes and a password. A code from the control centre is used instead of
        /// these.
        with_credentials(credentials: Credentials<'static>);
    }

    /// Rounds to as many places after the point as the station keeps, at most 9. Default: to nine
    /// significant digits, or seven for type 4.
    #[must_use]
    pub const fn with_decimals(self, decimals: u8) -> Self {
        Self { decimals: Some(decimals), ..self }
    }

    /// Checks the settings, and forgets what an earlier gateway has left.
    pub(in crate::gateway) fn prepare(&mut self) -> Result<(), RowFault> {
        use ValueType::{Exponential, Hex, Integer, Rational};
        self.code = None;
        self.deadline = NEVER;
        self.command = None;
        self.phase = Phase::Idle;
        require(self.element.is_access_code() == self.is_access_code(), "element")?;
        require(matches!(self.value_type, Integer | Rational | Exponential | Hex), "type")?;
        require(self.decimals <= Some(9), "decimals")?;
        require(self.code_digits.map(usize::from) <= Some(MAX_CODE_DIGITS), "digits")?;
        let is_sendable = |text: &[u8], most| text.len() <= most && crate::wire::is_printable(text);
        let Credentials { codes, password } = self.credentials;
        let are_sendable =
            codes.iter().all(|code| is_sendable(code, 40)) && is_sendable(password, 15);
        require(are_sendable, "credentials")?;
        if self.scale.suits(self.format) { Ok(()) } else { Err(RowFault::ImpossibleScale) }
    }

    pub(in crate::gateway) fn is_access_code(&self) -> bool {
        self.code_digits.is_some()
    }

    pub(in crate::gateway) fn accept(
        &mut self,
        now: Instant,
        command: Message,
        is_reachable: bool,
        config: &Config,
    ) -> Result<(), Refusal> {
        let (format, number, is_selection) = contents(&command).ok_or(Refusal::UnknownType)?;
        if format != self.format && !self.is_access_code() {
            return Err(Refusal::UnknownObjectAddress);
        }
        let answer_only = |cause| Phase::Answering { cause, negative: false };
        if self.phase != Phase::Idle {
            return Err(Refusal::Busy);
        }
        let is_code = (0.0..FIRST_INEXACT).contains(&number) && round(number) as f64 == number;
        let is_valid = if self.is_access_code() { is_code } else { self.convert(number).is_some() };
        self.phase = match command.header.cause {
            Cause::DEACTIVATION => answer_only(Cause::DEACTIVATION_CONFIRMATION),
            _ if !is_valid => return Err(Refusal::Unsupported),
            _ if !is_reachable => return Err(Refusal::Unavailable),
            _ if is_selection || command.header.test => answer_only(Cause::CONFIRMATION),
            _ if self.is_access_code() => {
                self.code = Some(number as u32);
                self.deadline = now + config.access_code_timeout;
                Phase::Done
            }
            _ => {
                self.deadline = now + config.set_point_timeout;
                Phase::Queued
            }
        };
        self.command = Some(command);
        Ok(())
    }

    fn convert(&self, number: f64) -> Option<Value<'static>> {
        let scale = self.scale.inverse();
        let number = scale.contains(number).then(|| scale.apply(number))?;
        let places = |most| self.decimals.map_or(most, |decimals| decimals as i8);
        let value = match self.value_type {
            ValueType::Rational => Value::Rational(to_decimal(number, 9, places(9))),
            ValueType::Exponential => Value::Exponential(to_decimal(number, 7, places(45))),
            ValueType::Hex => Value::Hex(round(number).try_into().ok()?),
            _ => Value::Integer(round(number)),
        };
        value.encode(&mut [0; 40]).ok().map(|_| value)
    }

    /// What the command is to write.
    pub(in crate::gateway) fn value(&self) -> Option<Value<'static>> {
        self.convert(contents(self.command.as_ref()?)?.1)
    }

    /// Whether the station's answer shows the value that was written, or shows none.
    pub(in crate::gateway) fn is_confirmed_by(&self, element: &Element<'_>) -> bool {
        let held = match self.value_type {
            ValueType::Hex => element.value_as(ValueType::Hex).ok().and_then(|bits| bits.number()),
            _ => element.number().ok(),
        };
        let is_same =
            self.value().and_then(|value| value.number()).zip(held).is_some_and(|(a, b)| {
                // A station may keep a fraction as a float.
                let is_fraction = !matches!(self.value_type, ValueType::Integer | ValueType::Hex);
                a == b
                    || (is_fraction && (a.to_f64() - b.to_f64()).abs() <= a.to_f64().abs() * 1e-6)
            });
        element.address() == self.element && (is_same || element.value().as_bytes().is_empty())
    }

    /// The digits of the access code that it holds, if it holds one.
    pub(in crate::gateway) fn write_code<'a>(
        &self,
        buffer: &'a mut [u8; MAX_CODE_DIGITS],
    ) -> Option<&'a [u8]> {
        let mut out = crate::wire::Writer::new(buffer);
        out.digits(self.code?, 10, self.code_digits?.max(1).into());
        let len = out.result().ok()?;
        buffer.get(..len)
    }

    pub(in crate::gateway) fn is_queued(&self) -> bool {
        self.phase == Phase::Queued
    }

    pub(in crate::gateway) fn start(&mut self) {
        self.phase = Phase::Writing;
        self.deadline = NEVER;
    }

    pub(in crate::gateway) fn finish(&mut self, is_taken: bool) {
        let refused = Phase::Answering { cause: Cause::CONFIRMATION, negative: true };
        self.phase = if is_taken { Phase::Done } else { refused };
        self.deadline = NEVER;
    }

    /// Refuses a command that is still queued, or forgets an access code.
    pub(in crate::gateway) fn expire(&mut self) {
        self.code = None;
        self.deadline = NEVER;
        if self.is_queued() {
            trace!("gateway: a set point for {} did not get on the bus", self.station);
            self.finish(false);
        }
    }

    pub(in crate::gateway) fn take_answer(&mut self) -> Option<Message> {
        match self.phase {
            Phase::Done => {
                self.phase = Phase::Answering { cause: Cause::TERMINATION, negative: false };
                Some(self.command?.mirrored(Cause::CONFIRMATION, false))
            }
            Phase::Answering { cause, negative } => {
                self.phase = Phase::Idle;
                Some(self.command.take()?.mirrored(cause, negative))
            }
            _ => None,
        }
    }
}

/// The format and the value of a set point command, and whether it only selects.
fn contents(command: &Message) -> Option<(Format, f64, bool)> {
    match command.object.value {
        telecontrol::Value::SetScaled(value, how) => {
            Some((Format::Scaled, value.into(), how.select))
        }
        telecontrol::Value::SetFloat(value, how) => {
            Some((Format::Float, shortest_decimal(value), how.select))
        }
        _ => None,
    }
}
