//! An uploaded record, as the channels and times that COMTRADE wants.

use iec870_5_103::wire::DateTime;
use iec870_5_103::wire::disturbance::Channel;
use meterwire_host::comtrade::{self, AnalogueChannel, LengthError};
use meterwire_line::Duration;
use time::PrimitiveDateTime;
use time::macros::datetime;

use super::record::{FIRST_YEAR, Record, is_on};
use crate::iec103::describe::point_name;
use crate::output::warn;

pub(super) fn convert(
    record: &Record<'_>,
    frequency: f32,
) -> Result<comtrade::Record, LengthError> {
    let trigger = record.listing.time;
    let start = calendar_time(trigger.nearest(record.start));
    let interval = Duration::from_micros(record.interval_micros.into());
    let mut converted = comtrade::Record::new(start, interval, record.len.into())
        .with_names(record.device.trim(), &record.address.to_string())
        .with_trigger(calendar_time(Some(trigger)))
        .with_grid_frequency(frequency);
    for channel in &record.channels {
        converted.add_analogue(
            AnalogueChannel::new(
                &channel.name,
                channel.unit,
                channel.step,
                channel.samples.to_vec(),
            )
            .with_phase(phase(channel.info.channel))
            .with_ratio(channel.info.rated_primary, channel.info.rated_secondary),
        )?;
    }
    for signal in &record.signals {
        let states = (0..record.len).map(|sample| is_on(signal, sample));
        converted.add_digital(&point_name(signal.point()), states)?;
    }
    Ok(converted)
}

fn phase(channel: Channel) -> &'static str {
    match channel {
        Channel::IL1 | Channel::VL1E => "L1",
        Channel::IL2 | Channel::VL2E => "L2",
        Channel::IL3 | Channel::VL3E => "L3",
        Channel::IN | Channel::VEN => "N",
        _ => "",
    }
}

fn calendar_time(time: Option<DateTime>) -> PrimitiveDateTime {
    time.and_then(|time| time.to_calendar(FIRST_YEAR)).unwrap_or_else(|| {
        warn("a time of the record is not in the calendar, so 1 January 1970 stands for it");
        datetime!(1970-01-01 0:00)
    })
}
