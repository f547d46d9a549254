//! An uploaded record, with the names and units that the files need.

use iec870_5_103::record::{
    self, AnalogueChannel, Assembler, BinarySignal, Change, ReferenceFactor,
};
use iec870_5_103::wire::disturbance::{Channel, ChannelInfo, Listing};
use iec870_5_103::wire::{Address, DoublePoint, TimeOfDay};

use crate::failure::{Failure, Result};
use crate::iec103::describe::named;
use crate::output::warn;

/// Two-digit years are read as this one or later. Relays whose clock was never set show the 1990s.
pub(super) const FIRST_YEAR: u16 = 1990;
const MAX_SIGNALS: usize = 512;
const MAX_TAGS: usize = 100_000;
/// The step of a channel without a usable reference factor: its full scale is 1.
const UNSCALED_STEP: f64 = 1.0 / 32768.0;

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub(super) enum Reference {
    Divide,
    Multiply,
}

/// Room for the most channels and samples that the protocol can announce.
pub(super) struct Memory {
    channels: Vec<Option<ChannelInfo>>,
    samples: Vec<i16>,
    changes: Vec<Change>,
}

impl Memory {
    pub(super) fn new() -> Self {
        let channels = usize::from(u8::MAX);
        Self {
            channels: vec![None; channels],
            samples: vec![0; channels * usize::from(u16::MAX)],
            changes: vec![Change::default(); MAX_TAGS],
        }
    }

    pub(super) fn assembler(&mut self) -> Assembler<'_> {
        Assembler::new(&mut self.channels, &mut self.samples, &mut self.changes)
    }
}

pub(super) struct Analogue<'a> {
    pub(super) info: ChannelInfo,
    pub(super) name: String,
    /// Empty where the channel is private or has no usable factor.
    pub(super) unit: &'static str,
    /// The secondary value of a sample of 1.
    pub(super) step: f64,
    pub(super) samples: &'a [i16],
}

impl<'a> Analogue<'a> {
    fn new(channel: AnalogueChannel<'a>, reference: Reference) -> Self {
        let info = channel.info();
        let name = named(info.channel.name(), format!("ACC {}", info.channel));
        let step = channel.step(match reference {
            Reference::Divide => ReferenceFactor::Divides,
            Reference::Multiply => ReferenceFactor::Multiplies,
        });
        let unit = match info.channel {
            _ if step.is_none() => {
                warn(format_args!(
                    "{name} has no usable reference factor, so it is saved unscaled"
                ));
                ""
            }
            Channel::IL1 | Channel::IL2 | Channel::IL3 | Channel::IN => "A",
            Channel::VL1E | Channel::VL2E | Channel::VL3E | Channel::VEN => "V",
            _ => "",
        };
        Self { info, name, unit, step: step.unwrap_or(UNSCALED_STEP), samples: channel.samples() }
    }
}

pub(super) struct Record<'a> {
    pub(super) listing: Listing,
    /// The maker's name, from the relay's identification.
    pub(super) device: &'a str,
    pub(super) address: Address,
    pub(super) start: TimeOfDay,
    /// How many samples each channel has.
    pub(super) len: u16,
    pub(super) interval_micros: u16,
    pub(super) channels: Vec<Analogue<'a>>,
    pub(super) signals: Vec<BinarySignal<'a>>,
}

impl<'a> Record<'a> {
    pub(super) fn new(
        uploaded: record::Record<'a>,
        listing: Listing,
        device: &'a str,
        address: Address,
        reference: Reference,
    ) -> Result<Self> {
        let signals: Vec<_> = uploaded.signals().collect();
        if signals.len() > MAX_SIGNALS {
            return Err(Failure::faulty(format!("the record has more than {MAX_SIGNALS} signals")));
        }
        let info = uploaded.info();
        Ok(Self {
            listing,
            device,
            address,
            start: info.start,
            len: info.samples,
            interval_micros: info.interval_micros,
            channels: uploaded.channels().map(|each| Analogue::new(each, reference)).collect(),
            signals,
        })
    }
}

/// The files have only two states, so any other than "on" is saved as "off".
pub(super) fn is_on(signal: &BinarySignal<'_>, sample: u16) -> bool {
    signal.state_at(sample) == Some(DoublePoint::On)
}
