//! `zdue set-time`.

use iec62056_21::{Season, Timestamp};
use serde_json::json;
use zdue_params::client::Outcome;
use zdue_params::params::{ClassId, Clock};

use super::session::{ModemArgs, failed};
use crate::failure::{Failure, Result};
use crate::iec62056::profile::parse_time;
use crate::iec62056::registers::local_time_clear_of_midnight;
use crate::output::{FormatArgs, Report, warn};
use crate::port::Link;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    modem: ModemArgs,
    /// YYYY-MM-DD hh:mm[:ss] [default: this computer's local time]
    #[arg(value_parser = parse_time)]
    time: Option<Timestamp>,
    /// Whether that is summer time [default: as the computer says; for TIME, as the table says]
    #[arg(long)]
    season: Option<GivenSeason>,
    /// First write a summer-time table for the next ten years, by the EU rule in Central Europe
    #[arg(long)]
    eu_table: bool,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum GivenSeason {
    Standard,
    Summer,
}

pub(super) fn iso(time: Timestamp) -> String {
    time.to_string().replace(' ', "T")
}

pub(super) fn season(time: Timestamp) -> Option<&'static str> {
    time.season().map(|season| if season == Season::Summer { "summer" } else { "standard" })
}

pub(super) fn run(args: &Args) -> Result {
    let time = args.time.map_or_else(local_time_clear_of_midnight, Ok)?;
    let taken_at = Link::now();
    let shown = args.modem.open()?.signed_on(|session| {
        let mut table: Clock = session.required_class(ClassId::CLOCK)?.typed().unwrap_or_default();
        if args.eu_table {
            table.set_eu_rule(time.clock().date());
            session.store(&[table.clone().into()])?;
        }
        let given = args.season.map(|season| match season {
            GivenSeason::Standard => Season::Standard,
            GivenSeason::Summer => Season::Summer,
        });
        let season = given.or(time.season()).or(table.season(time.clock())).ok_or_else(|| {
            Failure::usage("the modem's summer-time table does not cover that time; give --season or --eu-table")
        })?;
        if table.switches().next().is_some() && table.switches().all(|switch| switch.clock() < time.clock()) {
            warn("the modem's summer-time table has run out; --eu-table writes a new one");
        }
        let now = Link::now();
        let clock = Timestamp::new(time.clock() + std::time::Duration::from(now - taken_at), Some(season));
        let pick = |outcome: Outcome<'_>| if let Outcome::Clock(shown) = outcome { Some(shown) } else { None };
        session.ask(|client| client.set_clock(now, clock), pick)?.map_err(failed("setting the clock"))
    })?;
    let mut report = Report::new(args.format, &["time", "season"]);
    let row = vec![iso(shown), season(shown).unwrap_or_default().into()];
    report
        .record(&json!({"type": "clock", "time": iso(shown), "season": season(shown)}), &[row])?;
    report.flush()
}
