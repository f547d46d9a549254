//! `iec62056 gateway-demo`: meters, the gateway and a control centre, on two simulated lines.

use std::ops::ControlFlow::{Break, Continue};

use iec870_5::iec104::{self, Connection, ControlCentre, Station, centre, station};
use iec870_5::telecontrol::{
    Cause, CommonAddress, CounterRequest, Freeze, InterrogationGroup, Layout, Message,
    PointAddress, Queue, Value,
};
use iec62056_21::{OPENING_LINE, Server, server};
use meterwire_host::gateway::Report;
use meterwire_line::sim::{Faults, Line, Tap};
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use super::rows::{Gateway, Rows};
use super::serve::report;
use crate::clock::local_time;
use crate::failure::{Failure, Result};
use crate::gateway::TableFile;
use crate::iec104::describe::{COLUMNS, describe};
use crate::iec62056::meter::{self, Meter};
use crate::output::{self, FormatArgs, status};

const TABLE: &str = include_str!("../fixtures/demo-table.toml");
const HEAT_METER: &[u8] = b"/XMP5heat\r\n6.8(0412.907*MWh)\r\n6.4(0017.3*kW)\r\n!\r\n";
/// The two lines take turns of this length.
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
    if let Some(time) = local_time() {
        bus.gateway.set_clock(bus.line.now(), time).map_err(Failure::faulty)?;
    }
    let mut memory = [0; 64 * Queue::MESSAGE_LEN];
    let mut uplink = Uplink::new(Queue::new(Layout::IEC104, &mut memory))?;
    let mut listing = output::Report::new(args.format, &COLUMNS);

    let interrogation = Value::Interrogation(InterrogationGroup::STATION);
    let freeze =
        Value::CounterInterrogation(CounterRequest::new(CounterRequest::ALL, Freeze::Freeze));
    for command in [None, Some(interrogation), Some(freeze)] {
        if let Some(value) = command {
            let to_all = PointAddress::new(CommonAddress::GLOBAL.get(), 0);
            let message = Message::new(Cause::ACTIVATION, to_all, value, None);
            uplink.centre.send(uplink.line.now(), &message).map_err(Failure::faulty)?;
        }
        for _ in 0..TURNS {
            uplink.take_turn(&mut bus.gateway, &mut listing)?;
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
                    Report::Note(text) => Continue(status(text)),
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

/// The gateway's -104 station and the control centre.
struct Uplink<'m> {
    line: Line,
    taps: [Tap; 2],
    station: Station<'m>,
    connection: Connection,
    centre: ControlCentre,
}

impl<'m> Uplink<'m> {
    fn new(queue: Queue<'m>) -> Result<Self> {
        let mut line = Line::new(0, Faults::default());
        let taps = [(); 2].map(|()| line.attach(LineSettings::new(Baud::B115200, Framing::F8N1)));
        let mut station = Station::new(iec104::Config::new(), queue);
        let connection = station.accept(line.now());
        let mut centre = ControlCentre::new(iec104::Config::new(), line.now());
        centre.start().map_err(Failure::faulty)?;
        Ok(Self { line, taps, station, connection, centre })
    }

    fn take_turn(&mut self, gateway: &mut Gateway<'_>, listing: &mut output::Report) -> Result {
        let until = self.line.now() + TURN;
        loop {
            let (now, mut serving) = (self.line.now(), self.station.serve(&mut self.connection));
            self.line.service(self.taps[0], &mut serving, |event| {
                if let station::Event::Command(mut command) = event
                    && let Err(refusal) = gateway.handle_asdu(now, &command.asdu)
                {
                    command.refuse(refusal);
                }
                Continue::<()>(())
            });
            let failure = self.line.service(self.taps[1], &mut self.centre, |event| {
                show(event, listing).map_or_else(Break, Continue)
            });
            failure.map_or(Ok(()), Err)?;
            if !self.line.advance_until(until) {
                return Ok(());
            }
        }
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
