//! The disturbance record of the demonstration relay: an earth fault on L1, cleared after 100 ms.

use std::f64::consts::{SQRT_2, TAU};

use iec870_5_103::slave::Record;
use iec870_5_103::wire::disturbance::{
    Channel, ChannelInfo, Listing, RecordInfo, Status, Tag, ValueType,
};
use iec870_5_103::wire::{DateTime, InformationNumber, TimeOfDay};

use super::points::{FAULT, point};

/// Samples are a millisecond apart.
const SAMPLES: u16 = 200;
const FAULT_BEGINS: u16 = 60;
const TRIP: u16 = 120;
const BREAKER_OPEN: u16 = 160;
/// The secondary values of a full-scale sample.
const FULL_AMPERES: f32 = 32.0;
const FULL_VOLTS: f32 = 128.0;
const RATED_VOLTS: f32 = 57.735;

pub(super) struct EarthFault;

fn time_of(sample: u16) -> TimeOfDay {
    TimeOfDay::new(10, 20, 30_000 + sample).expect("the record ends within the minute")
}

/// The secondary current or voltage of a phase.
fn secondary(phase: u8, is_voltage: bool, sample: u16) -> f64 {
    let angle = TAU * (f64::from(sample) / 20.0 - f64::from(phase) / 3.0);
    let is_faulted = phase == 0 && (FAULT_BEGINS..BREAKER_OPEN).contains(&sample);
    match (is_voltage, is_faulted) {
        (true, _) => {
            SQRT_2 * f64::from(RATED_VOLTS) * angle.sin() * if is_faulted { 0.4 } else { 1.0 }
        }
        (false, true) => {
            let offset = 1.2_f64.sin() * (-f64::from(sample - FAULT_BEGINS) / 25.0).exp();
            SQRT_2 * 8.0 * ((angle - 1.2).sin() + offset)
        }
        (false, false) if sample < BREAKER_OPEN => SQRT_2 * 0.5 * (angle - 0.28).sin(),
        (false, false) => 0.0,
    }
}

impl Record for EarthFault {
    fn listing(&self) -> Listing {
        let time = DateTime::new(2024, 1, 17, time_of(FAULT_BEGINS)).expect("the day exists");
        Listing::new(FAULT, Status::TRIPPED, time)
    }

    fn info(&self) -> RecordInfo {
        RecordInfo::new(ValueType::INSTANTANEOUS, FAULT, 1, 7, SAMPLES, 1000, time_of(0))
    }

    fn channel(&self, index: u8) -> Option<ChannelInfo> {
        let (primary, secondary, full) = if index < 4 {
            (400.0, 1.0, FULL_AMPERES)
        } else {
            (11_547.0, RATED_VOLTS, FULL_VOLTS)
        };
        Some(ChannelInfo::new(
            ValueType::INSTANTANEOUS,
            FAULT,
            Channel::new(index + 1),
            primary,
            secondary,
            full.recip(),
        ))
    }

    fn sample(&self, channel_index: u8, index: u16) -> Option<i16> {
        let (value, full) = match channel_index {
            0..3 => (secondary(channel_index, false, index), FULL_AMPERES),
            3 => ((0..3).map(|phase| secondary(phase, false, index)).sum(), FULL_AMPERES),
            _ => (secondary(channel_index - 4, true, index), FULL_VOLTS),
        };
        Some((value / f64::from(full) * 32768.0).round() as i16)
    }

    fn tag(&self, index: usize) -> Option<(u16, Tag)> {
        let (pick_up, trip) = (InformationNumber::GENERAL_PICK_UP, InformationNumber::GENERAL_TRIP);
        let tags = [
            (0, pick_up, false),
            (0, trip, false),
            (FAULT_BEGINS + 10, pick_up, true),
            (TRIP, trip, true),
            (BREAKER_OPEN + 10, pick_up, false),
            (BREAKER_OPEN + 10, trip, false),
        ];
        tags.get(index).map(|&(at, signal, on)| (at, Tag::new(point(signal), on.into())))
    }
}
