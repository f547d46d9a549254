//! `dsfg write`.

use dsfg::{Address, Credentials, Element, Query, Reply, Station, Value, ValueType, catalog};
use meterwire_line::Duration;
use time::Time;

use super::options::{CodeArgs, parse_station, parse_time};
use super::session::{SessionArgs, failed};
use super::show;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// A letter from A to _, or its number
    #[arg(value_parser = parse_station)]
    station: Station,
    /// Each is sent in a telegram of its own. A time may be given as YYYY-MM-DD hh:mm:ss
    #[arg(value_name = "ADDRESS=VALUE", required = true)]
    settings: Vec<String>,
    #[command(flatten)]
    codes: CodeArgs,
    /// The password for the telegram's PAS field
    #[arg(long, env = "METERWIRE_DSFG_PAS", hide_env_values = true)]
    pas: Option<String>,
    #[command(flatten)]
    format: FormatArgs,
}

/// Where the type is not known, the value is sent as it was typed.
fn parse_setting(setting: &str) -> std::result::Result<(Address, Value<'_>), String> {
    let (address, text) = setting.split_once('=').ok_or("expected ADDRESS=VALUE")?;
    let address = address.parse::<Address>().map_err(|error| error.to_string())?;
    let known = catalog::describe(address).and_then(|description| description.value_type());
    let value = match known.unwrap_or(ValueType::Text) {
        ValueType::Time if text.contains('-') => Value::Time(parse_time(text, Time::MIDNIGHT)?),
        value_type => Value::parse(value_type, text.as_bytes())
            .map_err(|error| format!("{address}: {error}"))?,
    };
    Ok((address, value))
}

/// Whether the station's answer shows the value that was written.
fn holds(element: &Element<'_>, wanted: &Value<'_>) -> bool {
    let as_number = wanted.to_string().parse().is_ok_and(|number| element.number() == Ok(number));
    as_number || element.value_as(wanted.value_type()) == Ok(*wanted)
}

impl Args {
    pub(super) fn run(self) -> Result {
        let settings =
            self.settings.iter().map(|setting| parse_setting(setting).map_err(Failure::usage));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        let credentials =
            Credentials::codes(self.codes.code1.as_bytes(), self.codes.code2.as_bytes())
                .with_password(self.pas.as_deref().unwrap_or_default().as_bytes());
        let mut session = self.session.open(Duration::from_secs(10))?;
        let mut report = Report::new(self.format, &show::VALUE_COLUMNS);
        for setting @ (address, wanted) in &settings {
            let mut other = None;
            let query = Query::write(std::slice::from_ref(setting), credentials);
            let ending = session.ask(self.station, &query, |reply| {
                let Reply::Element(element) = reply else { return Ok(()) };
                // An element that can only be written comes back without a value.
                if element.address() == *address
                    && !element.value().is_empty()
                    && !holds(&element, wanted)
                {
                    other = Some(show::readable(&element));
                }
                let object = show::object(Some(self.station), &element, show::seal(&element));
                report.record(&object, &[show::value_row(&element)])
            })?;
            let unwritten = |failure| {
                Failure::faulty(format!(
                    "cannot write {address}: {}",
                    failed(self.station)(failure)
                ))
            };
            ending.map_err(unwritten)?;
            if let Some(other) = other {
                return Err(Failure::faulty(format!(
                    "{address} now holds {other}, and not {wanted}"
                )));
            }
        }
        report.flush()
    }
}
