//! `iec62056 set`.

use iec62056_21::wire::{BlockCheck, Command, CommandId};
use iec62056_21::{Season, Timestamp, Value};
use time::{Duration, OffsetDateTime, PrimitiveDateTime, Time, UtcOffset};

use super::profile::parse_time;
use super::session::{ClientArgs, PasswordArgs, Session};
use crate::failure::{Failure, Result};
use crate::output::status;

#[derive(Debug, clap::Args)]
pub(crate) struct SetArgs {
    #[command(flatten)]
    client: ClientArgs,
    /// The register, as the meter spells it
    #[arg(required_unless_present = "clock", requires = "values")]
    code: Option<String>,
    /// Its values, each as VALUE or VALUE*UNIT
    #[arg(value_name = "VALUE", allow_negative_numbers = true)]
    values: Vec<String>,
    /// Set the time and the date: now, YYYY-MM-DD hh:mm:ss, or sYYMMDDhhmmss with its season
    #[arg(long, value_name = "TIME", conflicts_with = "code", value_parser = parse_clock)]
    clock: Option<Clock>,
    #[command(flatten)]
    password: PasswordArgs,
    /// The write or execute command
    #[arg(long, default_value = "W1", conflicts_with = "clock")]
    command: CommandId,
}

#[derive(Debug, Clone, Copy)]
enum Clock {
    Now,
    At(Timestamp),
}

pub(super) fn set(args: &SetArgs) -> Result {
    if let Some(clock) = args.clock {
        let work = |session: &mut Session| set_clock(session, clock, &args.password);
        return args.client.program(args.client.line.config(), &args.password, work);
    }
    let code = args.code.as_deref().unwrap_or_default();
    let values: Vec<_> = args.values.iter().map(|text| parse_value(text)).collect();
    let command = Command::new(args.command, code, &values);
    check_fields(&command)?;
    args.client.program(args.client.line.config(), &args.password, |session| {
        session.require(code, |client| client.command(&command), |_| Ok(()))?;
        status(format_args!("{code}: accepted"));
        Ok(())
    })
}

fn set_clock(session: &mut Session, clock: Clock, password: &PasswordArgs) -> Result {
    let password = password.get()?;
    let time = match clock {
        Clock::At(time) => time,
        Clock::Now => local_time_clear_of_midnight()?,
    };
    session.require(
        "setting the time",
        |client| client.set_time(time, password.as_ref()),
        |_| Ok(()),
    )?;
    session.require(
        "setting the date",
        |client| client.set_date(time, password.as_ref()),
        |_| Ok(()),
    )?;
    status(format_args!("clock: set to {time}"));
    Ok(())
}

/// Time and date are two commands, between which the day must not change.
pub(crate) fn local_time_clear_of_midnight() -> Result<Timestamp> {
    let no_zone = |_| Failure::usage("cannot tell the local time zone; give the time");
    let mut now = OffsetDateTime::now_local().map_err(no_zone)?;
    let until_midnight = Time::MAX - now.time();
    if until_midnight < Duration::seconds(10) {
        std::thread::sleep((until_midnight + Duration::SECOND).unsigned_abs());
        now = OffsetDateTime::now_local().map_err(no_zone)?;
    }
    let is_behind = |weeks| {
        UtcOffset::local_offset_at(now + Duration::weeks(weeks))
            .is_ok_and(|offset| offset < now.offset())
    };
    let season =
        if [13, 26, 39].into_iter().any(is_behind) { Season::Summer } else { Season::Standard };
    Ok(Timestamp::new(PrimitiveDateTime::new(now.date(), now.time()), Some(season)))
}

/// Refuses a bad argument before the port is opened.
pub(super) fn check_fields(command: &Command<'_>) -> Result {
    command.encode(BlockCheck::Xor, &mut [0; 1024]).map(drop).map_err(Failure::usage)
}

/// `VALUE` or `VALUE*UNIT`.
pub(super) fn parse_value(text: &str) -> Value<'_> {
    text.split_once('*').map_or(Value::new(text), |(text, unit)| Value::new(text).with_unit(unit))
}

fn parse_clock(text: &str) -> std::result::Result<Clock, String> {
    if text == "now" { Ok(Clock::Now) } else { parse_time(text).map(Clock::At) }
}
