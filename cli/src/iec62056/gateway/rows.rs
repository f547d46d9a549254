//! From the table in a file to the rows of a gateway.

use iec62056_21::client;
use iec62056_21::gateway::telecontrol::{self, Layout, PointAddress, Row, RowFault, TableError};
use iec62056_21::gateway::{
    Archive, ArchiveNumber, ArchiveSource, Config, CounterPoint, Dating, Measurand, ReadoutBreak,
    Station, StationNumber, Zone,
};
use iec62056_21::wire::CheckKind;
use meterwire_line::Duration;
use time::macros::offset;
use toml::Spanned;

use super::table::{self, BlockCheck, BreakAfter, Table};
use crate::failure::{Failure, Result};
use crate::gateway::{RowPlaces, TableFile};
use crate::iec62056::line_options::LineOptions;

const DEFAULT_CYCLE: Duration = Duration::from_secs(60);
const MAX_ANSWER_LEN: u32 = 256 << 10;

pub(super) type Gateway<'t> = iec62056_21::gateway::Gateway<'t, 1024>;

pub(super) struct Rows {
    config: Config,
    stations: Vec<Station>,
    counters: Vec<CounterPoint>,
    measurands: Vec<Measurand>,
    archives: Vec<Archive>,
    sources: Sources,
}

/// Where each row stands in the file.
struct Sources {
    file: TableFile,
    places: RowPlaces,
}

impl Rows {
    pub(super) fn new(file: TableFile, layout: Layout) -> Result<Self> {
        let table: Table = file.parse()?;
        let mut rows = Self {
            config: config(&table).with_layout(layout),
            stations: Vec::new(),
            counters: Vec::new(),
            measurands: Vec::new(),
            archives: Vec::new(),
            sources: Sources { file, places: RowPlaces::default() },
        };
        for meter in &table.meter {
            rows.add_meter(meter, &table.line)?;
        }
        for row in &table.archive {
            rows.sources.places.add(telecontrol::Table::Archives, row.span());
            rows.archives.push(archive(row.get_ref()));
        }
        if rows.counters.is_empty() && rows.measurands.is_empty() {
            let message = "the table has no [[meter.counter]] and no [[meter.measurand]]";
            return Err(rows.sources.file.error(0..0, message));
        }
        Ok(rows)
    }

    pub(super) fn gateway(&mut self) -> Result<Gateway<'_>> {
        let blame = |error| self.sources.blame(error);
        let mut gateway = Gateway::with_capacity(
            self.config,
            &mut self.stations,
            &mut self.counters,
            &self.archives,
        )
        .map_err(blame)?;
        gateway.set_measurands(&mut self.measurands).map_err(blame)?;
        gateway.announce_start();
        Ok(gateway)
    }

    fn add_meter(&mut self, row: &Spanned<table::Meter>, common_line: &LineOptions) -> Result {
        let (meter, index) = (row.get_ref(), self.stations.len());
        // People count from 1, and the numbers end at 99.
        let number = StationNumber::new(meter.number.unwrap_or(((index + 1) % 100) as u8));
        let at = |object| PointAddress::new(meter.common_address, object);
        let line = meter.line.as_ref().unwrap_or(common_line);
        let mut station = Station::new(number, meter.address.clone())
            .with_client(client_config(meter, line))
            .with_clock_setting(meter.set_clock)
            .with_in_cycle(meter.in_cycle.unwrap_or(true))
            .with_block_check(meter.block_check != BlockCheck::Off)
            .with_failure_report(meter.report_failure.unwrap_or(true))
            .with_if(meter.password.clone(), Station::with_password)
            .with_if(meter.retries, Station::with_retries)
            .with_if(meter.failure_ioa.map(at), Station::with_failure_point)
            .with_if(meter.pushes.then(|| line.push_line()), Station::with_pushes);
        if let Some(text) = &meter.identification {
            let blame = |error| self.sources.file.error(text.span(), error);
            station = station.with_identification(text.get_ref()).map_err(blame)?;
        }
        self.sources.places.add(telecontrol::Table::Stations, row.span());
        self.stations.push(station);

        for row in &meter.counter {
            let blame = |message| self.sources.file.error(row.span(), message);
            let counter = counter(row.get_ref(), number, at).map_err(blame)?;
            self.sources.places.add(telecontrol::Table::Counters, row.span());
            self.counters.push(counter);
        }
        for row in &meter.measurand {
            self.sources.places.add(telecontrol::Table::Measurands, row.span());
            self.measurands.push(measurand(row.get_ref(), number, at));
        }
        Ok(())
    }
}

fn config(table: &Table) -> Config {
    let offset = table.utc_offset.unwrap_or(offset!(+1));
    let has_summer_time = table.summer_time.unwrap_or(true);
    Config::new()
        .with_cycle(Some(table.cycle.unwrap_or(DEFAULT_CYCLE)))
        .with_if(table.retries, Config::with_retries)
        .with_zone(if has_summer_time { Zone::european(offset) } else { Zone::fixed(offset) })
        .with_readout_break(match table.break_after_readout {
            BreakAfter::Never => ReadoutBreak::Never,
            BreakAfter::Failure => ReadoutBreak::AfterFailure,
            BreakAfter::Always => ReadoutBreak::Always,
        })
}

/// The line's options, with the limits of [`Config::CLIENT`].
fn client_config(meter: &table::Meter, line: &LineOptions) -> client::Config {
    let is_xor = meter.block_check == BlockCheck::Standard && !meter.pushes;
    let check = line.pinned_check().or(is_xor.then_some(CheckKind::Xor));
    line.config().with_check(check).with_max_bytes(MAX_ANSWER_LEN).with_retries(0)
}

fn counter(
    row: &table::Counter,
    station: StationNumber,
    at: impl Fn(u32) -> PointAddress,
) -> std::result::Result<CounterPoint, &'static str> {
    if row.archive.is_none() && (row.profile_channel.is_some() || row.archive_ioa.is_some()) {
        return Err("`profile_channel` and `archive_ioa` need `archive`");
    }
    let source = row
        .profile_channel
        .map_or(ArchiveSource::PreviousValues, |channel| ArchiveSource::Profile { channel });
    Ok(CounterPoint::new(station, row.code.clone(), at(row.ioa))
        .with_group(row.group.0)
        .with_if(row.factor, CounterPoint::with_factor)
        .with_if(row.default_multiplier, CounterPoint::with_default_multiplier)
        .with_if(row.unknown_multiplier, CounterPoint::with_unknown_multiplier)
        .with_if(row.archive_ioa.map(at), CounterPoint::with_archive_address)
        .with_if(row.archive, |it, number| it.with_archive(ArchiveNumber::new(number), source)))
}

fn measurand(
    row: &table::Measurand,
    station: StationNumber,
    at: impl Fn(u32) -> PointAddress,
) -> Measurand {
    Measurand::new(station, row.code.clone(), at(row.ioa))
        .with_if(row.factor, Measurand::with_factor)
        .with_if(row.default_multiplier, Measurand::with_default_multiplier)
        .with_if(row.unknown_multiplier, Measurand::with_unknown_multiplier)
        .with_if(row.threshold, Measurand::with_threshold)
        .with_if(row.additive_threshold, Measurand::with_additive_threshold)
}

fn archive(row: &table::Archive) -> Archive {
    let at = |object| PointAddress::new(row.common_address, object);
    Archive::new(ArchiveNumber::new(row.number), at(row.ioa), at(row.answer_ioa.unwrap_or(row.ioa)))
        .with_if(row.meter.map(StationNumber::new), Archive::with_station)
        .with_if(row.monthly_at.map(Dating::Monthly), Archive::with_dating)
}

/// Applies a `with_*` method for a key that the table may leave out.
trait WithIf: Sized {
    fn with_if<T>(self, value: Option<T>, with: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => with(self, value),
            None => self,
        }
    }
}

impl<T> WithIf for T {}

impl Sources {
    /// Says what is wrong in the file's own words.
    fn blame(&self, error: TableError) -> Failure {
        let span = |row| self.places.span(row);
        let line = |row| self.file.line(span(row));
        let is_meter = |row: Row| row.table == telecontrol::Table::Stations;
        let message = match error.fault {
            RowFault::DuplicateAddress(other) if is_meter(other) && is_meter(error.row) => {
                format!("the meter in line {} has the same `number` or `failure_ioa`", line(other))
            }
            RowFault::DuplicateAddress(other) => {
                format!("the row in line {} has the same common address and `ioa`", line(other))
            }
            RowFault::DuplicateSource(other) if is_meter(other) => {
                format!(
                    "this meter and the one in line {} each need an `address` of their own",
                    line(other)
                )
            }
            RowFault::DuplicateSource(other) => {
                format!("the row in line {} has a `code` for the same register", line(other))
            }
            RowFault::AddressOutOfRange => {
                "the `common_address` or the `ioa` is 0, or too large for its field".into()
            }
            RowFault::ImpossibleScale => {
                "a `factor` is from 1e-5 to 1e5, and a multiplier from 1e-9 to 1e9".into()
            }
            RowFault::UnknownStation => "no meter has this number".into(),
            RowFault::TooManyRows { most } => format!("there may be at most {most} of these"),
            RowFault::Invalid("station number") => "a meter's `number` is from 0 to 99".into(),
            RowFault::Invalid("archive") => "no [[archive]] for this meter has that number".into(),
            RowFault::Invalid("threshold") => "a threshold is a number from 0 up".into(),
            RowFault::Invalid("code") => {
                "the `code` is empty, or has no previous values for its archive".into()
            }
            fault => fault.to_string(),
        };
        self.file.error(span(error.row), message)
    }
}
