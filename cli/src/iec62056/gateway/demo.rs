//! `iec62056 gateway-demo`: meters, the gateway and a control centre, in simulated time.

use std::ops::ControlFlow::{Break, Continue};

use iec870_5::iec104::{self, Connection, ControlCentre, Station, centre, station};
use iec870_5::telecontrol::{
    Cause, CommonAddress, CounterRequest, Freeze, InterrogationGroup, Layout, Message,
    PointAddress, Queue, Value,
};
use iec62056_21::{OPENING_LINE, Server, server};
use meterwire_host::gateway::Report;
use meterwire_line::sim::{Faults, Line, Tap};
use meterwire_line::{Duration, Instant, Machine, Output};
use time::macros::datetime;

use super::rows::{Gateway, Rows};
use super::serve::report;
use crate::failure::{Failure, Result};
use crate::gateway::TableFile;
use crate::iec104::describe::{COLUMNS, describe};
use crate::iec62056::meter::{self, Meter};
use crate::output::{self, FormatArgs, status};

const TABLE: &str = include_str!("../fixtures/demo-table.toml");
const HEAT_METER: &[u8] = b"/XMP5heat\r\n6.8(0412.907*MWh)\r\n6.4(0017.3*kW)\r\n!\r\n";
/// The bus and the uplink take turns of this length.
const TURN: Duration = Duration::from_millis(100);
/// The turns after each of the centre's commands: a minute.
const TURNS: u32 = 600;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    format: FormatArgs,
    /// Print the demonstration's table, as a start for your own
    #[arg(long, conflicts_with = "FormatArgs")]
    show_table: bool,
}

pub(in crate::iec62056) fn run(args: &Args) -> Result {
    if args.show_table {
        return std::io::Write::write_all(&mut std::io::stdout(), TABLE.as_bytes())
            .map_err(Failure::output);
    }
    let mut rows = Rows::new(TableFile::new("the demonstration's table", TABLE), Layout::IEC104)?;
    let mut bus = Bus::new(rows.gateway()?)?;
    bus.gateway
        .set_clock(bus.line.now(), datetime!(2026-10-25 12:00).into())
        .map_err(Failure::faulty)?;
    let mut memory = [0; 64 * Queue::MESSAGE_LEN];
    let mut uplink = Uplink::new(Queue::new(Layout::IEC104, &mut memory), bus.line.now())?;
    let mut listing = output::Report::new(args.format, &COLUMNS);

    let interrogation = Value::Interrogation(InterrogationGroup::STATION);
    let freeze =
        Value::CounterInterrogation(CounterRequest::new(CounterRequest::ALL, Freeze::Freeze));
    for command in [None, Some(interrogation), Some(freeze)] {
        if let Some(value) = command {
            let to_all = PointAddress::new(CommonAddress::GLOBAL.get(), 0);
            let message = Message::new(Cause::ACTIVATION, to_all, value, None);
            uplink.centre.send(bus.line.now(), &message).map_err(Failure::faulty)?;
        }
        for _ in 0..TURNS {
            uplink.take_turn(bus.line.now(), &mut bus.gateway, &mut listing)?;
            bus.take_turn(uplink.station.queue_mut())?;
        }
    }
    listing.flush()
}

/// The gateway and its meters.
struct Bus<'t> {
    line: Line,
    tap: Tap,
    gateway: Gateway<'t>,
    meters: Vec<(Tap, Server, Meter, meter::Connection)>,
}

impl<'t> Bus<'t> {
    fn new(gateway: Gateway<'t>) -> Result<Self> {
        let mut line = Line::new(0, Faults::default());
        let mut meters = Vec::new();
        for (address, meter) in
            [("1001", meter::demonstration()), ("1002", meter::from_capture(HEAT_METER))]
        {
            let config =
                server::Config::new(meter::identification(&meter)).map_err(Failure::faulty)?;
            let server =
                Server::new(config.with_address(address.parse().map_err(Failure::faulty)?));
            meters.push((line.attach(OPENING_LINE), server, meter, meter::Connection::default()));
        }
        Ok(Self { tap: line.attach(OPENING_LINE), line, gateway, meters })
    }

    fn take_turn(&mut self, queue: &mut Queue<'_>) -> Result {
        let until = self.line.now() + TURN;
        loop {
            let failure =
                self.line.service(self.tap, &mut self.gateway, |event| match report(event) {
                    Report::Message(message, _) => {
                        queue.push(&message).map_or_else(Break, |_| Continue(()))
                    }
                    Report::Note(text) => {
                        status(text);
                        Continue(())
                    }
                    _ => Continue(()),
                });
            failure.map_or(Ok(()), |error| Err(Failure::faulty(error)))?;
            for (tap, server, meter, connection) in &mut self.meters {
                while self.line.service(*tap, server, |_| Break(())).is_some() {
                    if let Some((question, mut reply)) = server.question() {
                        meter.reply(question, &mut reply, connection).map_err(Failure::faulty)?;
                    }
                }
            }
            if !self.line.advance_until(until) {
                return Ok(());
            }
        }
    }
}

/// The gateway's -104 station and the control centre, with the bytes on their way between them.
struct Uplink<'m> {
    station: Station<'m>,
    connection: Connection,
    centre: ControlCentre,
    to_station: Vec<u8>,
    to_centre: Vec<u8>,
}

impl<'m> Uplink<'m> {
    fn new(queue: Queue<'m>, now: Instant) -> Result<Self> {
        let mut station = Station::new(iec104::Config::new(), queue);
        let connection = station.accept(now);
        let mut centre = ControlCentre::new(iec104::Config::new(), now);
        centre.start().map_err(Failure::faulty)?;
        Ok(Self { station, connection, centre, to_station: Vec::new(), to_centre: Vec::new() })
    }

    fn take_turn(
        &mut self,
        now: Instant,
        gateway: &mut Gateway<'_>,
        listing: &mut output::Report,
    ) -> Result {
        let mut serving = self.station.serve(&mut self.connection);
        drive(&mut serving, now, &mut self.to_station, &mut self.to_centre, |event| {
            if let station::Event::Command(mut command) = event
                && let Err(refusal) = gateway.handle_asdu(now, &command.asdu)
            {
                command.refuse(refusal);
            }
            Ok(())
        })?;
        drive(&mut self.centre, now, &mut self.to_centre, &mut self.to_station, |event| {
            show(event, listing)
        })
    }
}

/// Runs one end of the connection until it has taken all its input and waits.
fn drive<M: Machine>(
    machine: &mut M,
    now: Instant,
    input: &mut Vec<u8>,
    output: &mut Vec<u8>,
    mut on_event: impl FnMut(M::Event<'_>) -> Result,
) -> Result {
    let mut tx = [0; 256];
    machine.handle_timeout(now);
    loop {
        match machine.poll(now, &mut tx) {
            Output::Transmit { len, .. } => output.extend(&tx[..len]),
            Output::Event(event) => on_event(event)?,
            Output::Wait(_) if input.is_empty() => return Ok(()),
            Output::Wait(_) | Output::SetLine(_) => {}
        }
        let taken = machine.handle_input(now, input);
        input.drain(..taken);
    }
}

/// Shows the values that the centre gets.
fn show(event: centre::Event<'_>, listing: &mut output::Report) -> Result {
    match event {
        centre::Event::Asdu(asdu)
            if matches!(asdu.header.cause, Cause::SPONTANEOUS | Cause::INTERROGATED) =>
        {
            let objects = describe(&asdu).map_err(Failure::faulty)?;
            objects.into_iter().try_for_each(|object| listing.record(&object.json, &[object.row]))
        }
        centre::Event::Closed(reason) => Err(Failure::faulty(reason)),
        _ => Ok(()),
    }
}
