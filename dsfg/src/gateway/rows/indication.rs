use iec870_5::telecontrol::{PointAddress, Quality, RowFault, Value};

use super::monitored::{Monitored, flag_not_topical};
use super::source::{Schedule, Source, Trigger, Update, require};
use crate::gateway::batch::Answer;
use crate::{Address, Station};

/// A bit of a hexadecimal element as a single point (TI 30). A truth value is bit 0.
#[derive(Debug, Clone)]
pub struct Indication {
    pub(in crate::gateway) source: Source,
    bit: u8,
    pub(in crate::gateway) is_revision: bool,
    pub(in crate::gateway) is_on: bool,
    quality: Quality,
}

impl Indication {
    /// The `bit`, from 0 to 31, of that station's element.
    pub const fn new(
        point: PointAddress,
        station: Station,
        element: Address,
        bit: u8,
        trigger: Trigger,
    ) -> Self {
        Self {
            source: Source::new(point, station, element, Schedule::new(trigger)),
            bit,
            is_revision: false,
            is_on: false,
            quality: Quality::NOT_TOPICAL,
        }
    }

    setters! {
        /// Makes it the revision bit. While that is on, the station's measured values with
        /// [`Trigger::Attention`] are not passed on, and an interrogation gets the last one from
        /// before, marked as blocked. They are read anew when it goes off.
        with_revision(is_revision: bool);
    }
}

impl Monitored for Indication {
    fn source(&mut self) -> &mut Source {
        &mut self.source
    }

    fn prepare(&mut self) -> Result<(), RowFault> {
        self.source.reset();
        self.is_on = false;
        self.quality = Quality::NOT_TOPICAL;
        self.source.check()?;
        require(self.bit < 32, "bit")
    }

    fn read(&mut self, answer: &Answer<'_>) -> Option<Update> {
        let reading = answer.get(self.source.element)?;
        let (before, bits) = (self.value(), reading.bits?);
        self.is_on = bits >> self.bit & 1 != 0;
        self.quality = reading.quality;
        Some(Update { must_report: self.value() != before, tag: answer.tag_of(reading) })
    }

    fn mark_not_topical(&mut self) -> bool {
        flag_not_topical(&mut self.quality)
    }

    fn value(&self) -> Value {
        Value::SinglePoint(self.is_on, self.quality)
    }
}
