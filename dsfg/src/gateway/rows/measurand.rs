use iec870_5::telecontrol::{Normalized, PointAddress, Quality, RowFault, Thresholds, Value};

use super::monitored::{Monitored, flag_not_topical};
use super::source::{Schedule, Source, Trigger, Update, require};
use crate::gateway::batch::Answer;
use crate::gateway::scale::{Format, Scale, round};
use crate::{Address, AttentionKind, Station};

/// A number as a measured value (TI 34 to 36).
///
/// Beyond its [`Scale`] it is limited, and marked as an overflow. It is sent when its quality
/// changes or a threshold is reached. Without thresholds, every change is sent.
#[derive(Debug, Clone)]
pub struct Measurand {
    pub(in crate::gateway) source: Source,
    format: Format,
    scale: Scale,
    thresholds: Thresholds,
    is_hex: bool,
    /// The value on the bus that the control centre was last told of.
    reported: f64,
    quality: Quality,
}

impl Measurand {
    /// As TI 34. Without a scale it passes unchanged, from -1 to 1.
    pub const fn normalized(
        point: PointAddress,
        station: Station,
        element: Address,
        trigger: Trigger,
    ) -> Self {
        Self::new(Source::new(point, station, element, Schedule::new(trigger)), Format::Normalized)
    }

    /// As TI 35. Without a scale it is rounded to a whole number, within ±32,000.
    pub const fn scaled(
        point: PointAddress,
        station: Station,
        element: Address,
        trigger: Trigger,
    ) -> Self {
        Self::new(Source::new(point, station, element, Schedule::new(trigger)), Format::Scaled)
    }

    /// As TI 36. Without a scale it passes unchanged.
    pub const fn float(
        point: PointAddress,
        station: Station,
        element: Address,
        trigger: Trigger,
    ) -> Self {
        Self::new(Source::new(point, station, element, Schedule::new(trigger)), Format::Float)
    }

    const fn new(source: Source, format: Format) -> Self {
        Self {
            source,
            format,
            scale: format.identity(),
            thresholds: Thresholds::NONE,
            is_hex: false,
            reported: 0.0,
            quality: Quality::NOT_TOPICAL,
        }
    }

    setters! {
        /// Sets X0, X100, Y0 and Y100.
        with_scale(scale: Scale);
        /// Says that the element is hexadecimal (type 6), and not of type 2, 3 or 4.
        with_hex(is_hex: bool);
    }

    /// Sends a reading that is this far from the last one sent, in the units of the bus.
    #[must_use]
    pub const fn with_threshold(self, threshold: f32) -> Self {
        Self { thresholds: self.thresholds.with_absolute(threshold), ..self }
    }

    /// Sends a reading once the distances of all readings from the last one sent add up to this,
    /// in the units of the bus. They count with their sign, so a small change that lasts gets
    /// through, and noise does not.
    #[must_use]
    pub const fn with_additive_threshold(self, threshold: f32) -> Self {
        Self { thresholds: self.thresholds.with_additive(threshold), ..self }
    }

    pub(in crate::gateway) fn is_held_in_revision(&self) -> bool {
        self.source.waits_for_attention()
    }

    fn convert(&self, raw: f64, quality: Quality) -> Value {
        let value = self.scale.apply(raw);
        match self.format {
            Format::Normalized => {
                let fraction = Normalized::from_f32(value as f32).unwrap_or(Normalized::new(0));
                Value::Normalized(fraction, quality)
            }
            Format::Scaled => Value::Scaled(round(value) as i16, quality),
            Format::Float => Value::Float(value as f32, quality),
        }
    }
}

impl Monitored for Measurand {
    fn source(&mut self) -> &mut Source {
        &mut self.source
    }

    fn prepare(&mut self) -> Result<(), RowFault> {
        self.source.reset();
        self.reported = 0.0;
        self.thresholds.restart();
        self.quality = Quality::NOT_TOPICAL;
        self.source.check()?;
        require(self.thresholds.are_valid(), "threshold")?;
        if self.scale.suits(self.format) { Ok(()) } else { Err(RowFault::ImpossibleScale) }
    }

    fn read(&mut self, answer: &Answer<'_>) -> Option<Update> {
        let reading = answer.get(self.source.element)?;
        let (raw, tag) = (reading.number(self.is_hex)?.to_f64(), answer.tag_of(reading));
        if answer.is_in_revision && self.is_held_in_revision() {
            self.quality |= Quality::BLOCKED;
            return Some(Update { must_report: false, tag });
        }
        let mut quality = reading.quality;
        quality.set(Quality::OVERFLOW, !self.scale.contains(raw));
        let reaches_threshold = self.thresholds.add_reading((raw - self.reported) as f32);
        let must_report = quality != self.quality
            || (reaches_threshold && self.convert(raw, quality) != self.value());
        if must_report || self.source.is_awaited {
            self.reported = raw;
            self.thresholds.restart();
            self.quality = quality;
        }
        Some(Update { must_report, tag })
    }

    fn mark_not_topical(&mut self) -> bool {
        flag_not_topical(&mut self.quality)
    }

    fn value(&self) -> Value {
        self.convert(self.reported, self.quality)
    }

    fn is_triggered_by(&self, kind: AttentionKind) -> bool {
        kind == AttentionKind::NewMeasurement
    }
}
