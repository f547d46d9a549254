//! `dsfg archive`.

use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use dsfg::{Address, Ordinal, Query, Reply, SealCheck, Station, Timestamp, catalog};
use indicatif::ProgressBar;
use meterwire_line::Duration;
use time::Time;
use time::macros::time;

use super::options::{PresetArgs, parse_station, parse_time};
use super::session::{Session, SessionArgs, failed};
use super::show::{self, cell};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, status, warn};
use crate::progress;
use crate::save::save_from;

const COLUMNS: [&str; 5] = ["ordinal", "time", "value", "status", "crc"];
/// The most rejected records that are named. With the wrong preset, every record is rejected.
const MAX_WARNINGS: u64 = 10;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// A letter from A to _, or its number
    #[arg(value_parser = parse_station)]
    station: Station,
    /// The archive, such as caafd for the first channel of the first group
    address: Address,
    /// The first ordinal
    #[arg(long, value_name = "ORDINAL", conflicts_with_all = ["since", "until"])]
    from: Option<u32>,
    /// The last ordinal
    #[arg(long, value_name = "ORDINAL", conflicts_with_all = ["since", "until"])]
    to: Option<u32>,
    /// The first time on the station's clock: YYYY-MM-DD [hh:mm[:ss]]
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, Time::MIDNIGHT))]
    since: Option<Timestamp>,
    /// The last time. A date alone includes that day
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, time!(23:59:59)))]
    until: Option<Timestamp>,
    #[command(flatten)]
    preset: PresetArgs,
    /// Write to this file, once the archive has been read to its end
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(Default)]
struct Tally {
    records: u64,
    rejected: u64,
    unsealed: u64,
    missing: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        if self.from.zip(self.to).is_some_and(|(from, to)| from > to)
            || self.since.zip(self.until).is_some_and(|(since, until)| since > until)
        {
            return Err(Failure::usage("the start is after the end"));
        }
        let format = FormatArgs { csv: !self.format.json, ..self.format };
        let tally = match self.output.as_deref().filter(|path| *path != Path::new("-")) {
            None => self.read(Report::new(format, &COLUMNS), !io::stdout().is_terminal())?,
            Some(path) => {
                let cannot_write =
                    |error| Failure::usage(format!("cannot write {}: {error}", path.display()));
                // The rows go to an unnamed file first, which vanishes however the tool ends.
                // Making it in the target's folder shows before a long read whether that can be
                // written.
                let folder = std::path::absolute(path).map_err(cannot_write)?.with_file_name(".");
                let mut spool = match tempfile::tempfile_in(folder) {
                    Err(_) if path.exists() => tempfile::tempfile(),
                    spool => spool,
                }
                .map_err(cannot_write)?;
                let writer = Box::new(spool.try_clone().map_err(cannot_write)?);
                let tally = self.read(Report::writing_to(writer, format, &COLUMNS), true)?;
                spool.rewind().map_err(cannot_write)?;
                save_from(path, spool)?;
                tally
            }
        };
        self.conclude(&tally)
    }

    /// The query, and how many records it should bring.
    fn plan(&self, session: &mut Session) -> Result<(Query<'static>, Option<u64>)> {
        if self.since.is_some() || self.until.is_some() {
            let latest = Timestamp::from_secs(i32::MAX as u32).max(self.since.unwrap_or_default());
            let period = self.since.unwrap_or_default()..=self.until.unwrap_or(latest);
            return Ok((Query::archive_by_time(self.address, period), None));
        }
        let mut held = [None; 2];
        if let Some(bounds) = catalog::archive_bounds(self.address) {
            let ending = session.ask(self.station, &Query::list(&bounds), |reply| {
                if let Reply::Element(element) = reply
                    && let Some(index) = bounds.iter().position(|&bound| bound == element.address())
                {
                    held[index] = show::value(&element).parse::<u32>().ok();
                }
                Ok(())
            })?;
            // The bounds only serve the progress bar and a warning, so a station need not have
            // them.
            if !matches!(ending, Err(dsfg::query::Error::Refused(_))) {
                ending.map_err(failed(self.station))?;
            }
        }
        if let Some((from, oldest)) =
            self.from.map(|from| from.max(1)).zip(held[0]).filter(|(from, oldest)| from < oldest)
        {
            warn(format_args!("{from} is no longer held: the oldest record is {oldest}"));
        }
        let from = self.from.unwrap_or(Ordinal::FIRST.get());
        let to = self.to.unwrap_or(Ordinal::LAST.get().max(held[1].unwrap_or(0)).max(from));
        let total = held[0].zip(held[1]).map(|(oldest, newest)| {
            (u64::from(newest.min(to)) + 1).saturating_sub(oldest.max(from).into())
        });
        Ok((Query::archive(self.address, Ordinal::new(from)..=Ordinal::new(to)), total))
    }

    fn read(&self, mut report: Report, shows_progress: bool) -> Result<Tally> {
        let mut session = self.session.open(Duration::from_secs(180))?;
        let (query, total) = self.plan(&mut session)?;
        let query = self.preset.apply(query);
        let progress = if shows_progress {
            progress::counter("records", total)
        } else {
            ProgressBar::hidden()
        };
        let (mut tally, mut last) = (Tally::default(), None);
        // This writes the CSV header, which an empty archive needs too.
        if !self.format.json {
            report.record(&serde_json::Value::Null, &[])?;
        }
        let ending = session.ask(self.station, &query, |reply| {
            match reply {
                Reply::Element(record) => {
                    tally.records += 1;
                    tally.unsealed += u64::from(record.seal() == SealCheck::Absent);
                    last = record.ordinal();
                    let seal = show::seal(&record);
                    if self.format.json {
                        report.record(&show::object(Some(self.station), &record, seal), &[])?;
                    } else {
                        let row = [
                            cell(last),
                            cell(record.time()),
                            show::value(&record),
                            cell(record.status()),
                            seal.into(),
                        ];
                        report.record(&serde_json::Value::Null, &[row.into()])?;
                    }
                }
                Reply::Rejected(error) => {
                    tally.rejected += 1;
                    if tally.rejected <= MAX_WARNINGS {
                        let place =
                            last.map_or("at the start".into(), |last| format!("after {last}"));
                        progress
                            .suspend(|| warn(format_args!("left out a record {place}: {error}")));
                    }
                }
                Reply::Gap { first, last } => {
                    tally.missing += u64::from(last.get() - first.get()) + 1;
                    progress.suspend(|| {
                        warn(format_args!("the station has not sent {first} to {last}"))
                    });
                }
                _ => {}
            }
            progress.set_position(tally.records + tally.rejected + tally.missing);
            Ok(())
        })?;
        report.flush()?;
        ending.map_err(|failure| {
            let place = last.map(|last| format!(" (after record {last})")).unwrap_or_default();
            Failure::faulty(format!("{}{place}", failed(self.station)(failure)))
        })?;
        Ok(tally)
    }

    fn conclude(&self, tally: &Tally) -> Result {
        let has_preset = self.preset.get().is_some();
        let unsealed = if has_preset { tally.unsealed } else { 0 };
        let Tally { records, rejected, missing, .. } = tally;
        if rejected + missing + unsealed == 0 {
            let seals =
                if has_preset { "all seals verified" } else { "seals not verified: no --preset" };
            status(format_args!("{records} records, {seals}"));
            return Ok(());
        }
        let hint = if *records == 0 && has_preset { "; is the preset right?" } else { "" };
        Err(Failure::faulty(format!(
            "{records} records, {unsealed} of them unsealed; {rejected} rejected, {missing} missing{hint}"
        )))
    }
}
