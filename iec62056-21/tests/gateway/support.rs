//! A gateway and its meters on a simulated line.

use std::ops::ControlFlow::Continue;

use iec62056_21::gateway::telecontrol::*;
use iec62056_21::gateway::{
    Archive, ArchiveNumber, Config, CounterPoint, Event, Gateway, Measurand, Station,
    StationNumber, Task,
};
use iec62056_21::iec870_5_103::wire::DateTime;
use iec62056_21::line::Duration;
use iec62056_21::line::sim::{Faults, Line, Tap};
use iec62056_21::server::{self, Access};
use iec62056_21::{OPENING_LINE, Timestamp};
use time::PrimitiveDateTime;

use crate::meter::Meter;

pub(crate) const EIGHT: ArchiveNumber = ArchiveNumber::new(8);
pub(crate) const ARCHIVE_AT: PointAddress = PointAddress::new(1, 90_000);
pub(crate) const ARCHIVE: Archive = Archive::new(EIGHT, ARCHIVE_AT, ARCHIVE_AT);

/// With the address 1000 plus its number.
pub(crate) fn station(number: u8) -> Station {
    Station::new(StationNumber::new(number), format!("10{number:02}").parse().unwrap())
}

pub(crate) fn meter_config(number: u8) -> server::Config {
    let config = server::Config::new(format!("/XMP5meter{number}")).unwrap();
    config.with_address(format!("10{number:02}").parse().unwrap()).with_access(Access::Open)
}

/// Under common address 1.
pub(crate) fn counter(station: u8, code: &str, object: u32) -> CounterPoint {
    CounterPoint::new(
        StationNumber::new(station),
        code.parse().unwrap(),
        PointAddress::new(1, object),
    )
}

/// Under common address 1.
pub(crate) fn measurand(station: u8, code: &str, object: u32) -> Measurand {
    Measurand::new(StationNumber::new(station), code.parse().unwrap(), PointAddress::new(1, object))
}

pub(crate) fn every(seconds: u64) -> Config {
    Config::new().with_cycle(Some(Duration::from_secs(seconds)))
}

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|octet| u8::from_str_radix(octet, 16).unwrap()).collect()
}

/// A row under a header of its own, with channels in kWh.
pub(crate) fn profile_row(time: &str, status: &str, values: &[&str]) -> (Timestamp, String) {
    let channels: String = (1..=values.len()).map(|at| format!("({at}.8.0)(kWh)")).collect();
    let text =
        format!("P.01({time})({status})(15)({}){channels}\n({})", values.len(), values.join(")("));
    (Timestamp::parse(time.as_bytes()).unwrap(), text)
}

pub(crate) struct Bus {
    pub(crate) line: Line,
    pub(crate) tap: Tap,
    pub(crate) gateway: Gateway<'static>,
    pub(crate) meters: Vec<Meter>,
}

impl Bus {
    pub(crate) fn new(
        config: Config,
        stations: impl IntoIterator<Item = Station>,
        counters: impl IntoIterator<Item = CounterPoint>,
        archives: &[Archive],
    ) -> Self {
        Self::seeded(1, gateway(config, stations, counters, archives))
    }

    pub(crate) fn seeded(seed: u64, gateway: Gateway<'static>) -> Self {
        let mut line = Line::new(seed, Faults::default()).with_recording();
        Self { tap: line.attach(OPENING_LINE), line, gateway, meters: Vec::new() }
    }

    pub(crate) fn with_measurands(mut self, rows: impl IntoIterator<Item = Measurand>) -> Self {
        self.gateway.set_measurands(Vec::from_iter(rows).leak()).unwrap();
        self
    }

    pub(crate) fn add_meter(&mut self, number: u8, registers: &[&str]) -> &mut Meter {
        self.add(meter_config(number), registers)
    }

    pub(crate) fn add(&mut self, config: server::Config, registers: &[&str]) -> &mut Meter {
        self.meters.push(Meter::new(&mut self.line, config, registers));
        self.meters.last_mut().unwrap()
    }

    pub(crate) fn plug(&mut self, meter: usize, is_in: bool) {
        self.line.set_connected(self.meters[meter].tap, is_in);
    }

    pub(crate) fn set_clock(&mut self, time: PrimitiveDateTime, is_summer: bool) {
        let time = DateTime::from(time);
        let time = time.with_time(time.time().with_summer_time(is_summer));
        self.gateway.set_clock(self.line.now(), time).unwrap();
    }

    pub(crate) fn service(&mut self, events: &mut Vec<Event>) {
        self.line.service(self.tap, &mut self.gateway, |event| {
            events.push(event);
            Continue::<()>(())
        });
        self.meters.iter_mut().for_each(|meter| meter.service(&mut self.line));
    }

    pub(crate) fn run_millis(&mut self, millis: u64) -> Vec<Event> {
        let (until, mut events) = (self.line.now() + Duration::from_millis(millis), Vec::new());
        self.service(&mut events);
        while self.line.advance_until(until) {
            self.service(&mut events);
        }
        events
    }

    pub(crate) fn run(&mut self, seconds: u64) -> Vec<Event> {
        self.run_millis(seconds * 1000)
    }

    pub(crate) fn sent(&mut self) -> String {
        String::from_utf8(self.line.take_sent(self.tap)).unwrap()
    }

    /// The numbers of the stations that were called since the last time.
    pub(crate) fn calls(&mut self) -> Vec<u8> {
        self.sent().split("/?10").skip(1).map(|rest| rest[..2].parse().unwrap()).collect()
    }

    pub(crate) fn receive(&mut self, asdu: &str) -> Result<(), Refusal> {
        self.gateway.handle_asdu(self.line.now(), &Layout::IEC104.parse(&hex(asdu)).unwrap())
    }

    pub(crate) fn interrogate(&mut self, qualifier: u8) -> Result<(), Refusal> {
        self.receive(&format!("65 01 06 00 01 00 00 00 00 {qualifier:x}"))
    }

    /// At [`ARCHIVE_AT`]: minute, hour, day and month.
    pub(crate) fn query(&mut self, [a, b, c, d]: [u8; 4]) -> Result<(), Refusal> {
        self.receive(&format!("07 01 03 00 01 00 90 5F 01 {a:x} {b:x} {c:x} {d:x} 00"))
    }

    /// The whole answer to a query.
    pub(crate) fn ask(&mut self, time: [u8; 4]) -> Vec<Part> {
        self.query(time).unwrap();
        parts(&self.run(600))
    }
}

pub(crate) fn gateway(
    config: Config,
    stations: impl IntoIterator<Item = Station>,
    counters: impl IntoIterator<Item = CounterPoint>,
    archives: &[Archive],
) -> Gateway<'static> {
    let (stations, counters) = (Vec::from_iter(stations), Vec::from_iter(counters));
    Gateway::new(config, stations.leak(), counters.leak(), archives.to_vec().leak()).unwrap()
}

pub(crate) fn messages(events: &[Event]) -> Vec<Message> {
    events
        .iter()
        .filter_map(|event| if let Event::Asdu(asdu) = event { Some(*asdu) } else { None })
        .collect()
}

pub(crate) fn encoded(events: &[Event]) -> Vec<Vec<u8>> {
    let encode = |message: Message| {
        let mut buffer = [0; Message::MAX_LEN];
        let len = message.encode(Layout::IEC104, &mut buffer).unwrap();
        buffer[..len].to_vec()
    };
    messages(events).into_iter().map(encode).collect()
}

/// With their object addresses.
pub(crate) fn counters(events: &[Event]) -> Vec<(u32, Counter)> {
    let counter = |message: Message| match message.object.value {
        Value::Counter(counter) => Some((message.object.address.get(), counter)),
        _ => None,
    };
    messages(events).into_iter().filter_map(counter).collect()
}

/// `Err` for a counter that is marked invalid.
pub(crate) fn counts(events: &[Event]) -> Vec<Result<i32, i32>> {
    let count = |(_, it): (u32, Counter)| if it.invalid { Err(it.value) } else { Ok(it.value) };
    counters(events).into_iter().map(count).collect()
}

/// With the bits of their quality.
pub(crate) fn floats(events: &[Event]) -> Vec<(f32, u8)> {
    let float = |message: Message| match message.object.value {
        Value::Float(value, quality) => Some((value, quality.bits())),
        _ => None,
    };
    messages(events).into_iter().filter_map(float).collect()
}

/// The type and the cause of each ASDU.
pub(crate) fn heads(events: &[Event]) -> Vec<[u8; 2]> {
    encoded(events).iter().map(|asdu| [asdu[0], asdu[2]]).collect()
}

/// All but the ASDUs, in a few words each.
pub(crate) fn reports(events: &[Event]) -> Vec<String> {
    let report = |event: &Event| match event {
        Event::Asdu(_) | Event::Finished { task: Task::Readout, .. } => None,
        Event::StationFailed { station, error } => Some(format!("{station} failed: {error}")),
        Event::StationReturned { station } => Some(format!("{station} returned")),
        Event::Finished { station, task, result } => Some(format!("{station} {task:?} {result:?}")),
        other => Some(format!("{other:?}")),
    };
    events.iter().filter_map(report).collect()
}

/// A message of an archive's answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    /// The status, then minute, hour, day and month.
    Status(u8, [u8; 4]),
    Good(i32),
    Flagged(i32, u8),
}

pub(crate) fn parts(events: &[Event]) -> Vec<Part> {
    let part = |message: Message| {
        let Value::BitString(bits, quality) = message.object.value else { return None };
        let [a, b, c, d] = bits.to_le_bytes();
        Some(match message.header.cause {
            Cause::SPONTANEOUS => Part::Status(d >> 4, [a, b, c, d & 15]),
            _ if quality.is_empty() => Part::Good(bits.cast_signed()),
            _ => Part::Flagged(bits.cast_signed(), quality.bits()),
        })
    };
    messages(events).into_iter().filter_map(part).collect()
}

/// The answer that has these values.
pub(crate) fn found(time: [u8; 4], values: &[Part]) -> Vec<Part> {
    let start = [Part::Status(5, time), Part::Status(0, [values.len() as u8, 0, time[0] >> 7, 0])];
    [&start[..], values, &[Part::Status(15, time)]].concat()
}
