//! A started connection to a station, on which all that comes is shown.

use std::net::{IpAddr, SocketAddr};
use std::ops::ControlFlow::{Break, Continue};

use iec870_5::iec104::centre::Event;
use iec870_5::iec104::{ControlCentre, PORT};
use iec870_5::telecontrol::{Asdu, Header, Message, TypeId, Value};
use meterwire_host::capture::to_hex;
use meterwire_host::port::PortName;
use meterwire_line::Instant;

use super::describe::{COLUMNS, Described, describe};
use super::timing::TimingArgs;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, status, warn};
use crate::port::{Driver, Link, TraceStyle};

/// Rows are shown as they come, so the columns start wide enough for the usual later ones.
const USUAL_WIDTHS: [usize; COLUMNS.len()] = [0, 0, 0, 23, 11, 20, 0];

#[derive(Debug, clap::Args)]
#[command(
    after_help = "A station hands its waiting values to the one centre that is connected. So \
    this shows all that comes, and a centre that was connected before loses its connection."
)]
pub(super) struct SessionArgs {
    /// The station: HOST, HOST:PORT or tcp://HOST:PORT. The usual port is 2404
    #[arg(value_parser = parse_station)]
    address: PortName,
    #[command(flatten)]
    format: FormatArgs,
    /// Show the bytes in both directions on standard error
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    timing: TimingArgs,
}

/// What has happened on a connection.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum News {
    /// An ASDU has come, and has been shown. With it comes the value of its only object.
    Asdu(Header, Option<Value>),
    Started,
    Stopped,
}

pub(super) struct Session {
    driver: Driver,
    centre: ControlCentre,
    listing: Listing,
}

struct Listing {
    report: Report,
    is_table: bool,
    faults: u64,
}

impl Session {
    pub(super) fn open(args: &SessionArgs) -> Result<Self> {
        let mut link = Link::open(&args.address).map_err(Failure::faulty)?;
        if args.trace {
            link = link.with_trace(TraceStyle::Hex, |line| status(line));
        }
        let is_table = !args.format.json && !args.format.csv;
        let mut session = Self {
            driver: Driver::with_capacity(link),
            centre: ControlCentre::new(args.timing.config(), Link::now()),
            listing: Listing { report: Report::new(args.format, &COLUMNS), is_table, faults: 0 },
        };
        session.centre.start().map_err(Failure::faulty)?;
        while session.next(None)? != Some(News::Started) {}
        Ok(session)
    }

    pub(super) fn send(&mut self, command: &Message) -> Result {
        self.centre.send(Link::now(), command).map_err(Failure::faulty)
    }

    /// `None` once `until` has passed.
    pub(super) fn next(&mut self, until: Option<Instant>) -> Result<Option<News>> {
        let listing = &mut self.listing;
        let news = self.driver.run_until(&mut self.centre, until, |event| match event {
            Event::Started => Break(Ok(News::Started)),
            Event::Stopped => Break(Ok(News::Stopped)),
            Event::Asdu(asdu) => {
                let value = Message::from_asdu(&asdu).ok().map(|message| message.object.value);
                Break(listing.show(&asdu).map(|()| News::Asdu(asdu.header, value)))
            }
            Event::Malformed(error) => {
                listing.faults += 1;
                warn(error);
                Continue(())
            }
            Event::Closed(reason) => {
                Break(Err(Failure::faulty(format!("closed the connection: {reason}"))))
            }
            _ => Continue(()),
        });
        news?.transpose()
    }

    /// Acknowledges all that was shown, so that the station does not send it again.
    pub(super) fn close(mut self) -> Result {
        self.centre.stop().map_err(Failure::faulty)?;
        loop {
            match self.next(None) {
                Ok(Some(News::Stopped)) => break,
                Ok(_) => {}
                // The job is done, and some stations answer STOPDT by hanging up.
                Err(Failure::Faulty(reason)) => break warn(format_args!("at the end: {reason}")),
                Err(failure) => return Err(failure),
            }
        }
        self.listing.report.flush()?;
        match self.listing.faults {
            0 => Ok(()),
            faults => Err(Failure::faulty(format!("faulty ASDUs: {faults}"))),
        }
    }
}

impl Listing {
    fn show(&mut self, asdu: &Asdu<'_>) -> Result {
        let objects = describe(asdu).unwrap_or_else(|error| {
            self.faults += 1;
            warn(format_args!("{error}: {}", to_hex(asdu.data)));
            Vec::new()
        });
        // The confirmation and termination of the own request are no values.
        if !matches!(asdu.type_id, TypeId::INTERROGATION | TypeId::COUNTER_INTERROGATION) {
            for Described { json, mut row } in objects {
                if self.is_table {
                    row = row
                        .iter()
                        .zip(USUAL_WIDTHS)
                        .map(|(cell, width)| format!("{cell:width$}"))
                        .collect();
                }
                self.report.record(&json, &[row])?;
            }
        }
        // An ASDU is written out before it is acknowledged, since the station then forgets it. Only what
        // can be asked for again waits for the widths of a table.
        let was_interrogated = matches!(asdu.header.cause.get(), 20..=41);
        if self.is_table && was_interrogated { Ok(()) } else { self.report.flush() }
    }
}

fn parse_station(text: &str) -> std::result::Result<PortName, &'static str> {
    let text = text.strip_prefix("tcp://").unwrap_or(text);
    let address = match text.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(ip) => SocketAddr::new(ip, PORT).to_string(),
        Err(_) if text.contains(':') => text.to_owned(),
        Err(_) => format!("{text}:{PORT}"),
    };
    let name = format!("tcp://{address}").parse().ok();
    name.filter(|_| !text.is_empty() && !text.contains('/')).ok_or("expected HOST or HOST:PORT")
}
