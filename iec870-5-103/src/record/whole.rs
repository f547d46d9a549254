//! A record that has arrived whole.

use crate::wire::disturbance::{ChannelInfo, RecordInfo, Tag};
use crate::wire::{DoublePoint, FunctionType, InformationNumber, Point};

/// A sample of this value would be the full scale.
const FULL_SCALE: f64 = 32768.0;

/// A disturbance record, in the memory of the [`Assembler`](super::Assembler) that gave it.
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub(super) info: RecordInfo,
    pub(super) channels: &'a [Option<ChannelInfo>],
    /// `info.samples` for each channel. That is never 0.
    pub(super) samples: &'a [i16],
    /// Sorted by signal, and then by position.
    pub(super) changes: &'a [Change],
}

impl<'a> Record<'a> {
    /// Its size and timing, as the relay announced them.
    pub const fn info(&self) -> RecordInfo {
        self.info
    }

    /// The channels, in the relay's order. A channel that was skipped before its end is left out.
    pub fn channels(&self) -> impl Iterator<Item = AnalogueChannel<'a>> + Clone + use<'a> {
        let samples = self.samples.chunks(usize::from(self.info.samples).max(1));
        let channels = self.channels.iter().flatten().zip(samples);
        channels.map(|(&info, samples)| AnalogueChannel { info, samples })
    }

    /// The binary signals, in the order of their function type and information number.
    pub fn signals(&self) -> impl Iterator<Item = BinarySignal<'a>> + Clone + use<'a> {
        // Not `chunk_by`, which links a path to a panic.
        let mut rest = self.changes;
        core::iter::from_fn(move || {
            let point = rest.first()?.tag.point;
            let len = rest.iter().take_while(|change| change.tag.point == point).count();
            Some(BinarySignal { point, changes: rest.split_off(..len)? })
        })
    }
}

/// How a channel's reference factor turns a sample into a secondary value. Descriptions of the
/// standard disagree on this, so ask the device's manual.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ReferenceFactor {
    /// Sample / 32768 / factor.
    Divides,
    /// Sample / 32768 × factor.
    Multiplies,
}

/// One current or voltage of a [`Record`].
#[derive(Debug, Clone, Copy)]
pub struct AnalogueChannel<'a> {
    info: ChannelInfo,
    samples: &'a [i16],
}

impl<'a> AnalogueChannel<'a> {
    /// Which channel it is, and its scale.
    pub const fn info(&self) -> ChannelInfo {
        self.info
    }

    /// All its samples, as the relay sent them.
    pub const fn samples(&self) -> &'a [i16] {
        self.samples
    }

    /// The secondary value, in amperes or volts, of a sample of 1. `None` if the reference factor is
    /// zero, infinite or not a number.
    pub fn step(&self, reading: ReferenceFactor) -> Option<f64> {
        let factor = f64::from(self.info.reference_factor);
        let factor = match reading {
            ReferenceFactor::Divides => factor.recip(),
            ReferenceFactor::Multiplies => factor,
        };
        factor.is_normal().then_some(factor / FULL_SCALE)
    }
}

/// The state that a binary signal has from one sample on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Change {
    /// The index of the sample. A relay may give one beyond the end of the record.
    pub position: u16,
    /// The signal and its state.
    pub tag: Tag,
}

/// A value to fill an assembler's memory with.
impl Default for Change {
    fn default() -> Self {
        let point = Point::new(FunctionType::new(0), InformationNumber::new(0));
        Self { position: 0, tag: Tag::new(point, DoublePoint::Transient) }
    }
}

/// One binary signal of a [`Record`], such as a pick-up or a trip.
#[derive(Debug, Clone, Copy)]
pub struct BinarySignal<'a> {
    point: Point,
    changes: &'a [Change],
}

impl<'a> BinarySignal<'a> {
    /// Which signal it is.
    pub const fn point(&self) -> Point {
        self.point
    }

    /// The states that the relay gave, by ascending position. Of two at one position, the later counts.
    pub const fn changes(&self) -> &'a [Change] {
        self.changes
    }

    /// Its state at a sample. `None` before the first that the relay gave.
    pub fn state_at(&self, sample: u16) -> Option<DoublePoint> {
        let earlier = self.changes.partition_point(|change| change.position <= sample);
        Some(self.changes.get(earlier.checked_sub(1)?)?.tag.state)
    }
}
