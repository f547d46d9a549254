use iec870_5::telecontrol::{PointAddress, Quality, RowFault, Value};
use meterwire_line::Duration;

use super::monitored::Monitored;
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
        let number = answer.get(self.source.element)?.number(self.is_hex)?.exact(0)?;
        let time = answer.get(self.time_element).and_then(|reading| reading.time());
        if time.is_none() && answer.is_overheard {
            return None;
        }
        let before = (self.value(), self.time);
        self.number = number.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        let fits = i64::from(self.number) == number;
        self.time = time;
        self.quality = if fits { Quality::empty() } else { Quality::OVERFLOW };
        Some(Update {
            must_report: (self.value(), time) != before,
            tag: time.map_or(answer.tag, |time| answer.station_tag(time)),
        })
    }

    fn mark_not_topical(&mut self) -> bool {
        let was_topical = !self.quality.contains(Quality::NOT_TOPICAL);
        self.quality |= Quality::NOT_TOPICAL;
        was_topical
    }

    fn value(&self) -> Value {
        Value::Scaled(self.number, self.quality)
    }

    fn companion(&self) -> Option<Address> {
        Some(self.time_element)
    }
}
