//! A row of the table of measured values.

use iec870_5::telecontrol::{self, PointAddress, Quality, Thresholds};
use meterwire_line::internal::Scaled;

use super::code::Code;
use super::reading::{PowerOfTen, Scale};
use super::station::StationNumber;
use crate::value::Value;

const UNREAD: Quality = Quality::INVALID.union(Quality::NOT_TOPICAL);

/// A meter's register that is sent as a short float: TI 36 when it changes, and TI 13 in a station
/// interrogation. The gateway keeps its state in it.
///
/// The value is the meter's number times its unit's multiplier times the factor: `(0.099*kW)` is 99.
/// It is sent when its quality changes, or when a new value reaches a threshold. Without thresholds,
/// every change is sent.
///
/// If a readout fails, the last value is marked as not topical. It is marked invalid before the first
/// readout, and wherever a [`CounterPoint`](crate::gateway::CounterPoint) would find no number.
#[derive(Debug, Clone)]
pub struct Measurand {
    pub(in crate::gateway) station: StationNumber,
    pub(in crate::gateway) code: Code,
    pub(in crate::gateway) address: PointAddress,
    pub(super) scale: Scale,
    pub(super) thresholds: Thresholds,
    sample: Sample,
    latest: f32,
    quality: Quality,
    /// The value that the control centre was last told of.
    sent: f32,
}

/// What the running readout has brought. Provisional.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Sample {
    Missing,
    Good(f32),
    Unusable,
}

impl Measurand {
    /// The register `code` of `station`, sent under `address`.
    pub const fn new(station: StationNumber, code: Code, address: PointAddress) -> Self {
        Self {
            station,
            code,
            address,
            scale: Scale::ONE,
            thresholds: Thresholds::NONE,
            sample: Sample::Missing,
            latest: 0.0,
            quality: UNREAD,
            sent: 0.0,
        }
    }

    /// Sends a value that is this far from the last one sent, in the unit in which it is sent.
    #[must_use]
    pub const fn with_threshold(mut self, threshold: f32) -> Self {
        self.thresholds = self.thresholds.with_absolute(threshold);
        self
    }

    /// Sends a value once the distances of all readouts from the last one sent add up to this. They
    /// count with their sign, so a small change that lasts gets through, and noise does not.
    #[must_use]
    pub const fn with_additive_threshold(mut self, threshold: f32) -> Self {
        self.thresholds = self.thresholds.with_additive(threshold);
        self
    }

    /// The correction factor, from 10<sup>-5</sup> to 10<sup>5</sup>. Default: 1.
    #[must_use]
    pub const fn with_factor(mut self, factor: PowerOfTen) -> Self {
        self.scale.factor = factor;
        self
    }

    /// The multiplier of a value that comes without a unit, from 10<sup>-9</sup> to 10<sup>9</sup>.
    /// Default: 1.
    #[must_use]
    pub const fn with_default_multiplier(mut self, multiplier: PowerOfTen) -> Self {
        self.scale.default_multiplier = multiplier;
        self
    }

    /// The multiplier of a unit that has one which the crate cannot tell: 9 counts `Gcal` in
    /// calories, and 0 as the meter shows it. Default: such a value is marked invalid.
    #[must_use]
    pub const fn with_unknown_multiplier(mut self, multiplier: PowerOfTen) -> Self {
        self.scale.unknown_multiplier = Some(multiplier);
        self
    }

    /// A value that comes twice must be the same both times.
    pub(in crate::gateway) fn take(&mut self, value: &Value<'_>) {
        let sample = match self.scale.apply(value, self.scale.default_multiplier()) {
            Ok(number) => Scaled::new(number.mantissa(), number.exponent().into()).to_f64() as f32,
            Err(_) => f32::NAN,
        };
        let is_first_or_same = [Sample::Missing, Sample::Good(sample)].contains(&self.sample);
        self.sample = if sample.is_finite() && is_first_or_same {
            Sample::Good(sample)
        } else {
            Sample::Unusable
        };
    }

    pub(in crate::gateway) const fn forget_try(&mut self) {
        self.sample = Sample::Missing;
    }

    /// Takes what a readout has brought. Returns whether the control centre must be told.
    pub(in crate::gateway) fn end_readout(&mut self, has_succeeded: bool) -> bool {
        let before = self.quality;
        let mut has_moved = false;
        match self.sample {
            _ if !has_succeeded => self.quality |= Quality::NOT_TOPICAL,
            Sample::Missing | Sample::Unusable => self.quality = Quality::INVALID,
            Sample::Good(value) => {
                self.latest = value;
                self.quality = Quality::empty();
                has_moved = self.thresholds.add_reading(value - self.sent) && value != self.sent;
            }
        }
        has_moved || self.quality != before
    }

    /// The latest value, for the control centre. The thresholds count from it.
    pub(in crate::gateway) fn send(&mut self) -> telecontrol::Value {
        self.sent = self.latest;
        self.thresholds.restart();
        telecontrol::Value::Float(self.latest, self.quality)
    }

    /// Makes it as it was before the first readout.
    pub(in crate::gateway) const fn reset(&mut self) {
        self.latest = 0.0;
        self.quality = UNREAD;
    }
}
