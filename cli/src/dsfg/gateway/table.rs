//! The table file of a gas gateway: its settings and its stations. docs/gas-gateway.md lists the
//! keys.

use dsfg::gateway::telecontrol::{Layout, PointAddress, Table};
use dsfg::gateway::{Config, Counter, Indication, LastEvent, Measurand, SetPoint, Tables};
use dsfg::{Credentials, Station, TypePlate, instance};
use serde::Deserialize;
use toml::Spanned;

use super::rows::{
    AccessCodeRow, CounterRow, EventRow, FileRow, IndicationRow, MeasurandRow, Parent, SetPointRow,
};
use super::values::{BusAddress, BusText};
use crate::clock::standard_offset;
use crate::failure::Result;
use crate::gateway::{RowPlaces, Seconds, TableFile};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GasTable {
    query_timeout: Option<Seconds>,
    retries: Option<u8>,
    retry_interval: Option<Seconds>,
    refresh_interval: Option<Seconds>,
    set_point_timeout: Option<Seconds>,
    access_code_timeout: Option<Seconds>,
    #[serde(default)]
    station_time: bool,
    zone_names: Option<[BusText; 2]>,
    #[serde(default)]
    serial_number: BusText,
    #[serde(default)]
    station: Vec<Spanned<StationRows>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of a station")]
struct StationRows {
    address: Spanned<BusAddress>,
    common_address: Spanned<u16>,
    #[serde(default)]
    code1: BusText,
    #[serde(default)]
    code2: BusText,
    #[serde(default)]
    password: BusText<15>,
    #[serde(default)]
    indication: Vec<Spanned<IndicationRow>>,
    #[serde(default)]
    measurand: Vec<Spanned<MeasurandRow>>,
    #[serde(default)]
    counter: Vec<Spanned<CounterRow>>,
    #[serde(default)]
    event: Vec<Spanned<EventRow>>,
    #[serde(default)]
    set_point: Vec<Spanned<SetPointRow>>,
    #[serde(default)]
    access_code: Vec<Spanned<AccessCodeRow>>,
}

/// The library's rows, and where each stands in the file.
#[derive(Default)]
pub(super) struct Rows {
    indications: Vec<Indication>,
    measurands: Vec<Measurand>,
    counters: Vec<Counter>,
    events: Vec<LastEvent>,
    set_points: Vec<SetPoint>,
    places: RowPlaces,
}

impl GasTable {
    pub(super) fn config(&self, mut instance: instance::Config) -> Config {
        if let Some(Seconds(timeout)) = self.query_timeout {
            instance = instance.with_reply_timeout(timeout);
        }
        if let Some(retries) = self.retries {
            instance = instance.with_retries(retries);
        }
        let zone_names = self.zone_names.map(|names| names.map(|BusText(name)| name));
        // The tool shows no type plates, so it does not ask for them.
        let mut config =
            Config::new(instance).with_station_time(self.station_time).with_type_plates(false);
        if let Some(names) = zone_names.or_else(zone_names_outside_central_europe) {
            config = config.with_zone_names(names);
        }
        if let Some(Seconds(interval)) = self.retry_interval {
            config = config.with_retry_interval(interval);
        }
        if let Some(Seconds(interval)) = self.refresh_interval {
            config = config.with_refresh_interval(interval);
        }
        if let Some(Seconds(timeout)) = self.set_point_timeout {
            config = config.with_set_point_timeout(timeout);
        }
        if let Some(Seconds(timeout)) = self.access_code_timeout {
            config = config.with_access_code_timeout(timeout);
        }
        config
    }

    pub(super) fn type_plate(&self) -> TypePlate<'static> {
        TypePlate::new("S", "meterwire", "gateway")
            .with_serial_number(self.serial_number.0)
            .with_software_version(env!("CARGO_PKG_VERSION"))
    }

    /// `own` is the gateway's address on the bus.
    pub(super) fn rows(&self, file: &TableFile, layout: Layout, own: Station) -> Result<Rows> {
        if self.station.is_empty() {
            return Err(file.error(0..0, "the table has no [[station]]"));
        }
        let mut rows = Rows::default();
        for spanned in &self.station {
            let station = spanned.get_ref();
            let parent = station.parent(file, layout, own)?;
            let mut reader = RowReader { file, parent, places: &mut rows.places, count: 0 };
            reader.read(&station.indication, &mut rows.indications)?;
            reader.read(&station.measurand, &mut rows.measurands)?;
            reader.read(&station.counter, &mut rows.counters)?;
            reader.read(&station.event, &mut rows.events)?;
            reader.read(&station.set_point, &mut rows.set_points)?;
            reader.read(&station.access_code, &mut rows.set_points)?;
            if reader.count == 0 {
                let message = "this station has no row, such as a [[station.measurand]]";
                return Err(file.error(spanned.span(), message));
            }
        }
        Ok(rows)
    }
}

impl StationRows {
    /// The library checks these addresses too, but would blame a row for them.
    fn parent(&self, file: &TableFile, layout: Layout, own: Station) -> Result<Parent> {
        let (station, common_address) = (self.address.get_ref().0, *self.common_address.get_ref());
        if station == own {
            let message = format!("{station} is the gateway's own address, from --bus");
            return Err(file.error(self.address.span(), message));
        }
        let first_point = (Table::Stations.row(0), PointAddress::new(common_address, 1));
        layout
            .check_addresses([first_point].into_iter())
            .map_err(|error| file.error(self.common_address.span(), error.fault))?;
        let credentials = Credentials::codes(self.code1.0.as_bytes(), self.code2.0.as_bytes())
            .with_password(self.password.0.as_bytes());
        Ok(Parent { station, common_address, credentials })
    }
}

/// Converts the rows of one station.
struct RowReader<'a> {
    file: &'a TableFile,
    parent: Parent,
    places: &'a mut RowPlaces,
    count: usize,
}

impl RowReader<'_> {
    fn read<F: FileRow>(&mut self, from: &[Spanned<F>], into: &mut Vec<F::Row>) -> Result {
        for row in from {
            let blame = |(key, rule)| self.file.error(self.file.key(row.span(), key), rule);
            into.push(row.get_ref().to_row(&self.parent).map_err(blame)?);
            self.places.add(F::TABLE, row.span());
            self.count += 1;
        }
        Ok(())
    }
}

impl Rows {
    pub(super) fn has_set_points(&self) -> bool {
        !self.set_points.is_empty()
    }

    pub(super) fn tables(&mut self) -> (Tables<'_>, &RowPlaces) {
        let tables = Tables::new()
            .with_indications(&mut self.indications)
            .with_measurands(&mut self.measurands)
            .with_counters(&mut self.counters)
            .with_events(&mut self.events)
            .with_set_points(&mut self.set_points);
        (tables, &self.places)
    }
}

/// The gateway's clock is the PC's, so the library's names hold only in Central Europe. Elsewhere
/// the zones are named as in `UTC-05:00`.
fn zone_names_outside_central_europe() -> Option<[&'static str; 2]> {
    let standard = standard_offset().map(|offset| offset.whole_minutes()).filter(|&it| it != 60)?;
    Some([standard, standard + 60].map(|minutes| {
        let (sign, minutes) = (if minutes < 0 { '-' } else { '+' }, minutes.abs());
        &*format!("UTC{sign}{:02}:{:02}", minutes / 60, minutes % 60).leak()
    }))
}
