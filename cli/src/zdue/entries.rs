//! `zdue profile` and `logbook`.

use std::num::NonZeroU8;

use iec62056_21::Timestamp;
use iec62056_21::profile::{Query, Status};
use serde_json::{Value, json};
use zdue_params::client::{Error, Event};
use zdue_params::params::{ClassId, Lan, Mobile};

use super::clock::{iso, season};
use super::session::{ModemArgs, Session, failed};
use super::status::{cell, flags, object, radio_items};
use crate::failure::{Failure, Result};
use crate::iec62056::profile::parse_time;
use crate::output::{FormatArgs, Report, status};
use crate::progress;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    modem: ModemArgs,
    /// The first minute, as YYYY-MM-DD [hh:mm] on the modem's clock
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    from: Option<Timestamp>,
    /// The last minute
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    to: Option<Timestamp>,
    /// Lines in each checked block (R6), or 0 for one message (R5)
    #[arg(long, value_name = "LINES", default_value_t = 64, value_parser = clap::value_parser!(u8).range(..100))]
    block: u8,
    /// Erase all entries once they are read and written out, and any made in between
    #[arg(long, conflicts_with_all = ["from", "to"])]
    erase: bool,
    #[command(flatten)]
    format: FormatArgs,
}

/// Entries wait in memory for the check of their block. A year at five minutes has fewer.
const MOST_IN_A_BLOCK: usize = 120_000;

const PROFILE_COLUMNS: [&str; 7] = ["time", "season", "lp1", "lp2", "lp3", "status", "flags"];
const LOGBOOK_COLUMNS: [&str; 10] = [
    "time",
    "season",
    "cause",
    "meaning",
    "dbm",
    "registration",
    "operator",
    "area",
    "cell",
    "flags",
];

pub(super) fn profile(args: &Args) -> Result {
    args.modem.open()?.signed_on(|session| list(args, session, "P.01", &PROFILE_COLUMNS))
}

pub(super) fn logbook(args: &Args) -> Result {
    args.modem.open()?.signed_on(|session| {
        let number = match session.class(ClassId::MOBILE)? {
            Some(class) => class.typed().map(|mobile: Mobile| mobile.logbook_number()),
            None => {
                session.required_class(ClassId::LAN)?.typed().map(|lan: Lan| lan.logbook_number())
            }
        };
        list(args, session, &format!("P.{}", number.unwrap_or(98)), &LOGBOOK_COLUMNS)
    })
}

fn list(args: &Args, session: &mut Session, code: &str, columns: &[&str]) -> Result {
    let query = Query::new(code)
        .with_start(args.from)
        .with_end(args.to)
        .with_block_rows(NonZeroU8::new(args.block));
    let (mut report, counter) =
        (Report::new(args.format, columns), progress::counter("entries", None));
    let (mut provisional, mut kept) = (Vec::<Event<'static>>::new(), 0);
    let on_event = |event: Event<'_>| {
        match event {
            Event::Kept => {
                kept += provisional.len();
                for entry in provisional.drain(..).filter_map(|event| entry(&event)) {
                    let row = columns.iter().map(|&column| {
                        cell(&Value::get(&entry, column).cloned().unwrap_or_default())
                    });
                    counter.suspend(|| report.record(&entry, &[row.collect()]))?;
                }
            }
            Event::Dropped => provisional.clear(),
            _ if provisional.len() == MOST_IN_A_BLOCK => {
                return Err(Failure::faulty(format!(
                    "one block has more than {MOST_IN_A_BLOCK} entries"
                )));
            }
            Event::Profile(entry) => provisional.push(Event::Profile(entry)),
            Event::Log(entry) => provisional.push(Event::Log(entry)),
            _ => {}
        }
        counter.set_position((kept + provisional.len()) as u64);
        Ok(())
    };
    let is_profile = columns == PROFILE_COLUMNS;
    let read = |client: &mut zdue_params::Client| {
        if is_profile { client.read_profile(&query) } else { client.read_logbook(&query) }
    };
    session.run(read, on_event, |_| Some(()))?.map_err(failed(format!("reading {code}")))?;
    drop(counter);
    report.flush()?;
    if kept == 0 {
        status("there are no such entries");
    } else if args.erase {
        match session.ask(|client| client.erase(code), |_| Some(()))? {
            Ok(()) | Err(Error::Empty) => status(format_args!("erased {code}")),
            Err(error) => return Err(Failure::faulty(format!("erasing {code}: {error}"))),
        }
    }
    Ok(())
}

fn entry(event: &Event<'_>) -> Option<Value> {
    let when = |time| vec![("time", iso(time).into()), ("season", season(time).into())];
    match event {
        Event::Profile(entry) => {
            let counts = ["lp1", "lp2", "lp3"].into_iter().zip(entry.counts.map(Value::from));
            let state =
                [("status", entry.status.bits().into()), ("flags", period_flags(entry.status))];
            Some(object(
                "period",
                when(entry.time).into_iter().chain(counts).chain(state).collect(),
            ))
        }
        Event::Log(entry) => {
            let more = vec![
                ("cause", entry.cause.get().into()),
                ("meaning", entry.cause.to_string().into()),
                ("status", entry.status.bits().into()),
                ("flags", json!(flags(entry.status))),
                ("registration", entry.radio.registration.into()),
            ];
            Some(object("entry", [when(entry.time), more, radio_items(&entry.radio)].concat()))
        }
        _ => None,
    }
}

fn period_flags(status: Status) -> Value {
    let name = |(name, flag): (&str, _)| {
        if flag == Status::RESET { "period_changed".into() } else { name.to_lowercase() }
    };
    status.iter_names().map(name).collect()
}
