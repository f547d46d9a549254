//! `iec62056 profile`.

use std::num::NonZeroU8;

use iec62056_21::client::{Event, Outcome};
use iec62056_21::profile::{ProfileError, Query, Row};
use iec62056_21::{Data, ProfileReader, Timestamp};

use super::held::HeldData;
use super::rows;
use super::session::{ClientArgs, PasswordArgs, Session};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, warn};
use crate::progress;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    client: ClientArgs,
    #[command(flatten)]
    password: PasswordArgs,
    /// The profile: P.01 is the load profile, and P.98 the logbook
    #[arg(long, default_value = "P.01")]
    code: String,
    /// The first time, by the meter's clock: YYYY-MM-DD [hh:mm], or sYYMMDDhhmm with its season
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    from: Option<Timestamp>,
    /// The last time, in the same forms
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    to: Option<Timestamp>,
    /// Read in partial blocks of so many rows (R6), each of which is repeated if it is damaged
    #[arg(long, value_name = "ROWS")]
    block_rows: Option<NonZeroU8>,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let query = Query::new(args.code.as_str())
        .with_start(args.from)
        .with_end(args.to)
        .with_block_rows(args.block_rows);
    let mut report = Report::new(args.format, &rows::COLUMNS);
    args.client.program(args.client.line.config(), &args.password, |session| {
        read(session, &query, &mut report)
    })?;
    report.flush()
}

/// Writes each block's rows once its check has held.
fn read(session: &mut Session, query: &Query<'_>, report: &mut Report) -> Result {
    let mut reader = ProfileReader::<8192>::with_capacity();
    let mut writer = RowWriter { report, rows: 0, faults: 0 };
    let mut block = HeldData::default();
    let progress = progress::counter("data sets", None);
    let on_event = |event: Event<'_>| {
        match event {
            Event::Data(data) => {
                progress.inc(1);
                block.push(&data);
            }
            Event::End(end) if end.verdict.is_verified() => {
                std::mem::take(&mut block).replay(|data| writer.take(data, &mut reader))?;
            }
            Event::End(_) => block = HeldData::default(),
            _ => {}
        }
        Ok(())
    };
    let outcome =
        session.require("reading the profile", |client| client.read_profile(query), on_event);
    progress.finish_and_clear();
    if outcome? == Outcome::Acknowledged {
        return Err(Failure::faulty("the meter acknowledged the command, but sent no profile"));
    }
    if let Some(row) = reader.take_last_row() {
        writer.write(&row)?;
    }
    reader.finish().unwrap_or_else(|error| writer.note_fault(error));
    match (writer.faults, writer.rows) {
        (0, 0) => Err(Failure::faulty("the meter's answer holds no rows")),
        (0, _) => Ok(()),
        (faults, _) => {
            Err(Failure::faulty(format!("parts of the profile that could not be read: {faults}")))
        }
    }
}

struct RowWriter<'a> {
    report: &'a mut Report,
    rows: u64,
    faults: u64,
}

impl RowWriter<'_> {
    fn take(&mut self, data: &Data<'_>, reader: &mut ProfileReader<8192>) -> Result {
        match (reader.push(data), data) {
            (Ok(Some(row)), _) => return self.write(&row),
            (Err(error), _) => self.note_fault(error),
            // The reader passes over what stands outside a profile, but this may have been a header.
            (Ok(None), Data::Malformed(_)) => self.note_fault(ProfileError::Malformed),
            (Ok(None), _) => {}
        }
        Ok(())
    }

    fn write(&mut self, row: &Row<'_>) -> Result {
        if row.time.is_none() && row.follows_header {
            self.note_fault("a time in the profile is not valid, so its rows have none");
        }
        self.rows += 1;
        let (object, lines) = rows::record(row);
        self.report.record(&object, &lines)
    }

    fn note_fault(&mut self, fault: impl std::fmt::Display) {
        warn(fault);
        self.faults += 1;
    }
}

pub(crate) fn parse_time(text: &str) -> std::result::Result<Timestamp, String> {
    let time = Timestamp::parse(text.as_bytes());
    let time = time
        .or_else(|error| Timestamp::parse(format!("{text} 00:00").as_bytes()).map_err(|_| error));
    let time = time.map_err(|error| format!("{error}; expected YYYY-MM-DD hh:mm"))?;
    (2000..2100)
        .contains(&time.clock().year())
        .then_some(time)
        .ok_or("expected a year from 2000 to 2099".into())
}
