//! `zdue status`.

use serde_json::{Map, Value, json};
use zdue_params::Client;
use zdue_params::client::{CommandError, Error, Outcome};
use zdue_params::wire::{Billing, Label, Radio, StatusWord};

use super::clock::{iso, season};
use super::session::{ModemArgs, failed};
use crate::failure::Result;
use crate::output::{FormatArgs, Report, warn};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    modem: ModemArgs,
    /// Clear the status word after showing it
    #[arg(long)]
    clear: bool,
    #[command(flatten)]
    format: FormatArgs,
}

type Items = Vec<(&'static str, Value)>;
type Command = fn(&mut Client) -> std::result::Result<(), CommandError>;

const READS: [(&str, Command); 8] = [
    ("clock", Client::read_clock),
    ("status", Client::read_status),
    ("firmware", Client::read_firmware_version),
    ("checksum", Client::read_checksum),
    ("inputs_closed", Client::read_inputs),
    ("last_period", Client::read_last_period),
    ("module", Client::read_module_version),
    ("radio", Client::read_radio),
];

pub(super) fn run(args: &Args) -> Result {
    let mut session = args.modem.open()?;
    let billing =
        session.ask(|client| client.read_billing(&args.modem.address), |it| Some(items("", it)))?;
    let mut all = billing.map_err(failed("reading the billing data"))?;
    session.signed_on(|session| {
        for (name, command) in READS {
            match session.ask(command, |outcome| Some(items(name, outcome)))? {
                // Not every model has every service command.
                Err(error @ Error::Refused(_)) => warn(format_args!("no {name}: {error}")),
                more => all.extend(more.map_err(failed(format!("reading the {name}")))?),
            }
        }
        show(args.format, all)?;
        if args.clear {
            session.require("clearing the status word", Client::clear_status)
        } else {
            Ok(())
        }
    })
}

fn items(name: &'static str, outcome: Outcome<'_>) -> Items {
    match outcome {
        Outcome::Billing(billing) => billing_items(billing),
        Outcome::Clock(clock) => vec![(name, iso(clock).into()), ("season", season(clock).into())],
        Outcome::Status(word) => vec![(name, word.bits().into()), ("flags", flags(word).into())],
        Outcome::Version(version) => vec![(name, label(version))],
        Outcome::Checksum(checksum) => vec![(name, format!("{checksum:04X}").into())],
        Outcome::Inputs(closed) => vec![(name, json!(closed))],
        Outcome::Counts(counts) => vec![(name, json!(counts))],
        Outcome::Radio(report) => radio_items(&report.radio),
        _ => Vec::new(),
    }
}

fn billing_items(billing: &Billing) -> Items {
    let counters = || billing.counters.iter().flatten();
    let mut items = vec![
        ("property_number", label(billing.property_number)),
        ("hardware_id", label(billing.hardware_id)),
        ("imsi", label(billing.imsi)),
        ("codes", counters().map(|counter| label(counter.code)).collect()),
        ("running_period", counters().map(|counter| counter.count).collect()),
    ];
    if let Some(traffic) = billing.traffic {
        items.push(("bytes_sent", json!(traffic.map(|span| span.sent))));
        items.push(("bytes_received", json!(traffic.map(|span| span.received))));
    }
    items
}

pub(super) fn radio_items(radio: &Radio) -> Items {
    let hex = |id: Option<u32>| id.map(|id| format!("{id:04X}")).into();
    vec![
        ("dbm", radio.signal.map(|signal| signal.dbm()).into()),
        ("operator", label(radio.operator)),
        ("area", hex(radio.area)),
        ("cell", hex(radio.cell)),
    ]
}

pub(super) fn flags(word: StatusWord) -> Vec<String> {
    word.iter_names().map(|(name, _)| name.to_lowercase()).collect()
}

fn label(label: Label) -> Value {
    label.to_string().into()
}

/// A JSON value as a cell of a table.
pub(super) fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(members) => members.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

pub(super) fn object(kind: &str, items: Items) -> Value {
    let members = [("type", kind.into())].into_iter().chain(items);
    members.map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}

fn show(format: FormatArgs, items: Items) -> Result {
    let rows: Vec<_> =
        items.iter().map(|(name, value)| vec![name.replace('_', " "), cell(value)]).collect();
    let mut report = Report::new(format, &["item", "value"]);
    report.record(&object("status", items), &rows)?;
    report.flush()
}
