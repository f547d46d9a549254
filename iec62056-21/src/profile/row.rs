use meterwire_line::Duration;

use super::status::Status;
use crate::value::{Obis, Quantity, Timestamp, Value, ValueError};
use crate::wire::Text;

/// Ends each text that a reader keeps. No value can hold it.
pub(super) const SEPARATOR: u8 = crate::wire::ETX;

/// One period of a load profile, or one entry of a logbook. **As provisional as its data.**
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Row<'a> {
    /// The profile's code, such as `P.01`. Empty if the rows are sent without one.
    pub code: Text<'a>,
    /// The row's own time, which in a load profile is the end of its period.
    ///
    /// Meters start a new header when the season changes. If one does not, its rows go on in the old
    /// season and still name the right instants. `None` if the header's time is not a time.
    pub time: Option<Timestamp>,
    /// The status in the row's header. `None` if there is none, or it is not a status.
    pub status: Option<Status>,
    /// The length of the period. `None` in a logbook and for a dated row.
    pub period: Option<Duration>,
    /// Whether the row is the first under its header, where an event in the status took place.
    pub follows_header: bool,
    pub(super) descriptors: Text<'a>,
    pub(super) values: Text<'a>,
}

impl<'a> Row<'a> {
    /// The values, each with the code and the unit that the header gave it.
    pub fn channels(&self) -> impl Iterator<Item = Channel<'a>> + 'a {
        let mut descriptors = texts(self.descriptors);
        texts(self.values).map(move |contents| {
            let code = descriptors.next();
            let unit = descriptors.next();
            let value = Value::parse(contents);
            let unit = unit
                .map(<[u8]>::trim_ascii)
                .filter(|unit| !unit.is_empty() && value.unit().is_none());
            Channel {
                code: Text(code.unwrap_or_default().trim_ascii()),
                value: unit.map_or(value, |unit| value.with_unit(unit)),
            }
        })
    }
}

fn texts(joined: Text<'_>) -> impl Iterator<Item = &[u8]> {
    let texts = joined.as_bytes().split_inclusive(|&byte| byte == SEPARATOR);
    texts.map(|text| text.strip_suffix(&[SEPARATOR]).unwrap_or(text))
}

/// One value of a [`Row`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Channel<'a> {
    /// What is measured. Empty if no header names it. The columns of COUM00's dated rows are +P, -P,
    /// +Q, -Q and two more.
    pub code: Text<'a>,
    /// The value, with its unit.
    pub value: Value<'a>,
}

impl Channel<'_> {
    /// The code, decoded.
    pub fn obis(&self) -> Result<Obis, ValueError> {
        Obis::parse(self.code.as_bytes())
    }

    /// The value, decoded.
    pub fn quantity(&self) -> Result<Quantity, ValueError> {
        self.value.quantity()
    }
}
