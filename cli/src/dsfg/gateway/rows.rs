//! The rows of a station in the file, and the library's row that each becomes.

use dsfg::gateway::telecontrol::{PointAddress, RowFault, Table, TableError, Thresholds};
use dsfg::gateway::{Counter, Indication, LastEvent, Measurand, Scale, SetPoint, Trigger};
use dsfg::{Credentials, Station, address};
use meterwire_line::Duration;
use serde::Deserialize;

use super::values::{CodeNumber, CounterWidth, Element, ElementType, MeasurandType, SetPointType};
use crate::gateway::{Group, Seconds};

const DEFAULT_CYCLE: Duration = Duration::from_secs(10);
const DEFAULT_EVENT_DELAY: Duration = Duration::from_secs(1);
const THRESHOLD_RULE: &str = "a threshold is finite and not negative";

/// The key to blame, and the rule that it breaks.
pub(super) type Fault = (&'static str, &'static str);

/// What a row takes from the station above it.
pub(super) struct Parent {
    pub(super) station: Station,
    pub(super) common_address: u16,
    pub(super) credentials: Credentials<'static>,
}

impl Parent {
    fn point(&self, ioa: u32) -> PointAddress {
        PointAddress::new(self.common_address, ioa)
    }
}

/// A row as it stands in the file.
pub(super) trait FileRow {
    type Row;
    /// The library's table that it goes into.
    const TABLE: Table;

    fn to_row(&self, parent: &Parent) -> Result<Self::Row, Fault>;
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of an indication")]
pub(super) struct IndicationRow {
    element: Element,
    ioa: u32,
    #[serde(default)]
    bit: u8,
    cycle: Option<Seconds>,
    attention: Option<Seconds>,
    #[serde(default)]
    revision: bool,
}

impl FileRow for IndicationRow {
    type Row = Indication;
    const TABLE: Table = Table::Indications;

    fn to_row(&self, parent: &Parent) -> Result<Indication, Fault> {
        let (point, trigger) = (parent.point(self.ioa), trigger(self.cycle, self.attention)?);
        Ok(Indication::new(point, parent.station, self.element.0, self.bit, trigger)
            .with_revision(self.revision))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of a measurand")]
pub(super) struct MeasurandRow {
    element: Element,
    ioa: u32,
    #[serde(default, rename = "type")]
    format: MeasurandType,
    cycle: Option<Seconds>,
    attention: Option<Seconds>,
    x: Option<Vec<f64>>,
    y: Option<Vec<f64>>,
    threshold: Option<f32>,
    additive_threshold: Option<f32>,
    #[serde(default)]
    hex: bool,
}

impl FileRow for MeasurandRow {
    type Row = Measurand;
    const TABLE: Table = Table::Measurands;

    fn to_row(&self, parent: &Parent) -> Result<Measurand, Fault> {
        let new = match self.format {
            MeasurandType::Float => Measurand::float,
            MeasurandType::Scaled => Measurand::scaled,
            MeasurandType::Normalized => Measurand::normalized,
        };
        let (point, trigger) = (parent.point(self.ioa), trigger(self.cycle, self.attention)?);
        let mut row = new(point, parent.station, self.element.0, trigger).with_hex(self.hex);
        if let Some(scale) = scale(self.x.as_deref(), self.y.as_deref())? {
            row = row.with_scale(scale);
        }
        // The library would not say which of the two is at fault.
        let additive = self.additive_threshold.map(|it| Thresholds::NONE.with_additive(it));
        if additive.is_some_and(|threshold| !threshold.are_valid()) {
            return Err(("additive_threshold", THRESHOLD_RULE));
        }
        if let Some(threshold) = self.threshold {
            row = row.with_threshold(threshold);
        }
        if let Some(threshold) = self.additive_threshold {
            row = row.with_additive_threshold(threshold);
        }
        Ok(row)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of a counter")]
pub(super) struct CounterRow {
    element: Element,
    ioa: u32,
    #[serde(default)]
    group: Group,
    interval: Option<Seconds>,
    #[serde(default)]
    overflow: CounterWidth,
    #[serde(default)]
    decimals: i8,
    #[serde(default)]
    hex: bool,
}

impl FileRow for CounterRow {
    type Row = Counter;
    const TABLE: Table = Table::Counters;

    fn to_row(&self, parent: &Parent) -> Result<Counter, Fault> {
        let row = Counter::new(parent.point(self.ioa), parent.station, self.element.0)
            .with_group(self.group.0)
            .with_overflow(self.overflow.0)
            .with_decimals(self.decimals)
            .with_hex(self.hex);
        Ok(match self.interval {
            Some(Seconds(interval)) => row.with_interval(interval),
            None => row,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of an event")]
pub(super) struct EventRow {
    element: Option<Element>,
    time_element: Option<Element>,
    ioa: u32,
    attention: Option<Seconds>,
    #[serde(default)]
    hex: bool,
}

impl FileRow for EventRow {
    type Row = LastEvent;
    const TABLE: Table = Table::Events;

    fn to_row(&self, parent: &Parent) -> Result<LastEvent, Fault> {
        let (number, time) = match (self.element, self.time_element) {
            (Some(Element(number)), Some(Element(time))) => (number, time),
            (None, None) => (address!("aea"), address!("aeb")),
            (Some(_), None) => return Err(("element", "`element` needs its `time_element`")),
            (None, Some(_)) => return Err(("time_element", "`time_element` needs its `element`")),
        };
        let delay = self.attention.map_or(DEFAULT_EVENT_DELAY, |Seconds(delay)| delay);
        let row = LastEvent::new(parent.point(self.ioa), parent.station, number, time, delay);
        Ok(row.with_hex(self.hex))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of a set point")]
pub(super) struct SetPointRow {
    element: Element,
    ioa: u32,
    #[serde(default, rename = "type")]
    format: SetPointType,
    #[serde(default)]
    element_type: ElementType,
    x: Option<Vec<f64>>,
    y: Option<Vec<f64>>,
    decimals: Option<u8>,
}

impl FileRow for SetPointRow {
    type Row = SetPoint;
    const TABLE: Table = Table::SetPoints;

    fn to_row(&self, parent: &Parent) -> Result<SetPoint, Fault> {
        let new = match self.format {
            SetPointType::Float => SetPoint::float,
            SetPointType::Scaled => SetPoint::scaled,
        };
        let (point, value_type) = (parent.point(self.ioa), self.element_type.into());
        let mut row = new(point, parent.station, self.element.0, value_type)
            .with_credentials(parent.credentials);
        if let Some(scale) = scale(self.x.as_deref(), self.y.as_deref())? {
            row = row.with_scale(scale);
        }
        if let Some(decimals) = self.decimals {
            row = row.with_decimals(decimals);
        }
        Ok(row)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of an access code")]
pub(super) struct AccessCodeRow {
    number: CodeNumber,
    ioa: u32,
    #[serde(default)]
    digits: u8,
}

impl FileRow for AccessCodeRow {
    type Row = SetPoint;
    const TABLE: Table = Table::SetPoints;

    fn to_row(&self, parent: &Parent) -> Result<SetPoint, Fault> {
        let point = parent.point(self.ioa);
        Ok(SetPoint::access_code(point, parent.station, self.number.0, self.digits))
    }
}

fn trigger(cycle: Option<Seconds>, attention: Option<Seconds>) -> Result<Trigger, Fault> {
    match (cycle, attention) {
        (None, None) => Ok(Trigger::Cycle(DEFAULT_CYCLE)),
        (Some(Seconds(cycle)), None) => Ok(Trigger::Cycle(cycle)),
        (None, Some(Seconds(delay))) => Ok(Trigger::Attention(delay)),
        (Some(_), Some(_)) => Err(("attention", "a row has `cycle` or `attention`, not both")),
    }
}

fn scale(x: Option<&[f64]>, y: Option<&[f64]>) -> Result<Option<Scale>, Fault> {
    const RULE: &str = "a scale is `x = [X0, X100]` together with `y = [Y0, Y100]`";
    match (x, y) {
        (None, None) => Ok(None),
        (Some(&[x0, x100]), Some(&[y0, y100])) => Ok(Some(Scale::new([x0, x100], [y0, y100]))),
        (Some([_, _]) | None, Some(_)) => Err(("y", RULE)),
        (Some(_), _) => Err(("x", RULE)),
    }
}

/// The library's refusal of a row, in the words of the file.
pub(super) fn explain(error: TableError) -> Option<Fault> {
    Some(match error.fault {
        RowFault::ImpossibleScale if error.row.table == Table::Counters => {
            ("decimals", "`decimals` is from -9 to 9")
        }
        RowFault::ImpossibleScale => (
            "y",
            "impossible scale: the two ends of `x` and of `y` must differ, and `y` must be whole \
             and within 32000 of zero for the type \"scaled\", or within 1 for \"normalized\"",
        ),
        RowFault::Invalid("element") => ("element", "`add` and `ade` hold the access codes"),
        RowFault::Invalid("time element") => {
            ("time_element", "`time_element` is neither the `element` nor an access code")
        }
        RowFault::Invalid("cycle") => ("cycle", "`cycle` is at least 0.001 seconds"),
        RowFault::Invalid("bit") => ("bit", "`bit` is from 0 to 31"),
        RowFault::Invalid("threshold") => ("threshold", THRESHOLD_RULE),
        RowFault::Invalid("interval") => {
            ("interval", "`interval` is whole minutes that divide an hour, in seconds: 60 to 3600")
        }
        RowFault::Invalid("decimals") => ("decimals", "`decimals` is from 0 to 9"),
        RowFault::Invalid("digits") => ("digits", "`digits` is at most 10"),
        _ => return None,
    })
}
