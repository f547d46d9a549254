//! `iec62056 demo`: the real client and server, on a simulated line.

use std::ops::ControlFlow::{Break, Continue};

use iec62056_21::client::Event;
use iec62056_21::{Address, Client, OPENING_LINE, Server, server};
use meterwire_line::sim::{Faults, Line};

use super::listing::Listing;
use super::meter::{self, Connection};
use super::read::show;
use crate::failure::{Failure, Result};
use crate::output::FormatArgs;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let mut meter = meter::demonstration();
    let mut connection = Connection::default();
    let mut listing = Listing::new(args.format);
    let config = server::Config::new(meter::identification(&meter));
    let mut server = Server::new(config.map_err(Failure::faulty)?);
    let mut client = Client::default();
    let mut line = Line::new(0, Faults::default().with_echo(true));
    let client_tap = line.attach(OPENING_LINE);
    let meter_tap = line.attach(OPENING_LINE);

    client.read_out(&Address::ANY).map_err(Failure::faulty)?;
    let mut on_event = |event: Event<'_>| match event {
        Event::Finished(result) => Break(result.map(drop).map_err(Failure::faulty)),
        _ => show(&mut listing, event).map_or_else(|failure| Break(Err(failure)), Continue),
    };
    let result = loop {
        if let Some(result) = line.service(client_tap, &mut client, &mut on_event) {
            break result;
        }
        while line.service(meter_tap, &mut server, |_| Break(())).is_some() {
            if let Some((question, mut reply)) = server.question() {
                meter.reply(question, &mut reply, &mut connection).map_err(Failure::faulty)?;
            }
        }
        line.advance();
    };
    result.and(listing.report.flush())
}
