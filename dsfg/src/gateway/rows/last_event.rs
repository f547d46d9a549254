use iec870_5::telecontrol::{PointAddress, Quality, RowFault, Value};
use meterwire_line::Duration;

use super::monitored::{Monitored, flag_not_topical};
use super::record::{join, take};
use super::source::{Schedule, Source, Trigger, Update, require};
use crate::gateway::batch::Answer;
use crate::{Address, Station, Timestamp};

/// The number of a station's last event (TI 35), tagged with the time that the station gives for
/// it.
///
/// A positive number says that the event has come, and a negative one that it has gone. It is asked
/// for after the attention telegrams `B`, `L` and `W`, and sent if the number or the time is new. A
/// number beyond 16 bits is limited, and marked as an overflow.
#[derive(Debug, Clone)]
pub struct LastEvent {
    pub(in crate::gateway) source: Source,
    time_element: Address,
    is_hex: bool,
    number: i16,
    time: Option<Timestamp>,
    quality: Quality,
}

impl LastEvent {
    /// From the elements with the `number` and the `time`, such as `aea` and `aeb`. They are asked
    /// for `delay` after an attention telegram, unless both are overheard meanwhile.
    pub const fn new(
        point: PointAddress,
        station: Station,
        number: Address,
        time: Address,
        delay: Duration,
    ) -> Self {
        Self {
            source: Source::new(point, station, number, Schedule::new(Trigger::Attention(delay))),
            time_element: time,
            is_hex: false,
            number: 0,
            time: None,
            quality: Quality::NOT_TOPICAL,
        }
    }

    setters! {
        /// Says that the number is hexadecimal (type 6), and not of type 2, 3 or 4.
        with_hex(is_hex: bool);
    }

    /// Its stored state. `None` until it has read an event with a time.
    pub(in crate::gateway) fn to_record(&self) -> Option<[u8; 12]> {
        let seconds = self.time?.as_secs();
        Some(join(&[&self.source.identity(), &self.number.to_le_bytes(), &seconds.to_le_bytes()]))
    }

    /// `None`, and no change, if the record is of another element.
    pub(in crate::gateway) fn restore(&mut self, record: &[u8]) -> Option<()> {
        let record = &mut record.strip_prefix(&self.source.identity())?;
        let number = i16::from_le_bytes(take(record)?);
        let seconds = u32::from_le_bytes(take(record)?);
        self.number = number;
        self.time = Some(Timestamp::from_secs(seconds));
        Some(())
    }
}

impl Monitored for LastEvent {
    fn source(&mut self) -> &mut Source {
        &mut self.source
    }

    fn prepare(&mut self) -> Result<(), RowFault> {
        self.source.reset();
        self.number = 0;
        self.time = None;
        self.quality = Quality::NOT_TOPICAL;
        self.source.check()?;
        let time = self.time_element;
        require(time != self.source.element && !time.is_access_code(), "time element")
    }

    fn read(&mut self, answer: &Answer<'_>) -> Option<Update> {
        let reading = answer.get(self.source.element)?;
        let number = reading.number(self.is_hex)?.exact(0)?;
        let time = answer.get(self.time_element).and_then(|reading| reading.time());
        if time.is_none() && answer.is_overheard {
            return None;
        }
        let before = (self.value(), self.time);
        let limited = number.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        // An event that differs from the restored one came while the gateway was off. It is sent
        // as a change, with its time, and not as a first value.
        if self.time.is_some() && (limited, time) != (self.number, self.time) {
            self.source.is_unread = false;
        }
        self.number = limited;
        self.time = time;
        self.quality = reading.quality;
        self.quality.set(Quality::OVERFLOW, i64::from(limited) != number);
        Some(Update {
            must_report: (self.value(), time) != before,
            tag: time.map_or(answer.tag, |time| answer.station_tag(time)),
        })
    }

    fn mark_not_topical(&mut self) -> bool {
        flag_not_topical(&mut self.quality)
    }

    fn value(&self) -> Value {
        Value::Scaled(self.number, self.quality)
    }

    fn companion(&self) -> Option<Address> {
        Some(self.time_element)
    }
}
