//! A master, a gateway at `_`, and devices from `A` on.

use std::ops::ControlFlow::Continue;

use dsfg::gateway::telecontrol::{
    Cause, CounterRequest, Freeze, InterrogationGroup, Layout, Message, PointAddress, Quality,
    Refusal, Value,
};
use dsfg::gateway::{Config, Event, Gateway, Tables, Trigger};
use dsfg::iec870_5_103::wire::{DateTime, TimeOfDay};
use dsfg::line::sim::{Faults, Line, Tap};
use dsfg::line::{Baud, Duration, Framing, LineSettings};
use dsfg::wire::Telegram;
use dsfg::{
    Access, Address, AttentionKind, Instance, Master, Query, Station, StationSet, Timestamp,
    TypePlate, ValueType, instance, master,
};

use crate::scripted::Scripted;
use crate::store::Device;

pub(crate) const LINE: LineSettings = LineSettings::new(Baud::B9600, Framing::F7E1);
pub(crate) const A: Station = station(1);
pub(crate) const B: Station = station(2);
pub(crate) const C: Station = station(3);
pub(crate) const NOTHING: [&str; 0] = [];

pub(crate) const fn station(number: u8) -> Station {
    Station::new(number).unwrap()
}

pub(crate) const fn point(object: u32) -> PointAddress {
    PointAddress::new(1, object)
}

pub(crate) const fn cycle(seconds: u64) -> Trigger {
    Trigger::Cycle(Duration::from_secs(seconds))
}

pub(crate) const fn attention(seconds: u64) -> Trigger {
    Trigger::Attention(Duration::from_secs(seconds))
}

pub(crate) fn element(letters: &str) -> Address {
    letters.parse().unwrap()
}

pub(crate) fn leak<T, const N: usize>(rows: [T; N]) -> &'static mut [T] {
    Vec::from(rows).leak()
}

pub(crate) fn config() -> Config {
    Config::new(instance::Config::new(Station::MASTER))
}

fn master() -> Master {
    let config = master::Config::new().with_searched(StationSet::ALL);
    Master::new(config.with_general_poll_interval(Duration::from_secs(60)))
}

/// On 1 July 2026.
pub(crate) fn time(hour: u8, minute: u8, second: u16) -> DateTime {
    DateTime::new(2026, 7, 1, TimeOfDay::new(hour, minute, second * 1000).unwrap()).unwrap()
}

/// As in `TI 35 COT 3 1/100 = 4013 NT`.
pub(crate) fn spelt(message: &Message) -> String {
    let flags = |all: &[(bool, &str)]| -> String {
        all.iter().filter(|flag| flag.0).map(|flag| format!(" {}", flag.1)).collect()
    };
    let rated = |number: &dyn std::fmt::Display, quality: Quality| {
        let names = [
            (Quality::OVERFLOW, "OV"),
            (Quality::BLOCKED, "BL"),
            (Quality::SUBSTITUTED, "SB"),
            (Quality::NOT_TOPICAL, "NT"),
        ];
        assert!(!quality.contains(Quality::INVALID));
        format!(" = {number}{}", flags(&names.map(|(flag, name)| (quality.contains(flag), name))))
    };
    let value = match message.object.value {
        Value::SinglePoint(on, quality) => rated(&u8::from(on), quality),
        Value::Normalized(value, quality) => rated(&value.get(), quality),
        Value::Scaled(value, quality) => rated(&value, quality),
        Value::Float(value, quality) => rated(&value, quality),
        Value::Counter(count) => {
            let names = [(count.carry, "CY"), (count.adjusted, "CA"), (count.invalid, "IV")];
            format!(" = {} #{}{}", count.value, count.sequence, flags(&names))
        }
        _ => String::new(),
    };
    let (type_id, header) = (message.object.type_id().unwrap().get(), message.header);
    let sign = if header.negative { "-" } else { "" };
    format!("TI {type_id} COT {sign}{} {}{value}", header.cause.get(), message.address())
}

pub(crate) struct Plant {
    pub(crate) line: Line,
    master: (Tap, Master),
    pub(crate) gateway: (Tap, Gateway<'static, TypePlate<'static>>),
    pub(crate) devices: Vec<(Tap, Instance<Device>)>,
    pub(crate) scripted: Option<Scripted>,
    pub(crate) messages: Vec<Message>,
    /// Failures, returns and type plates.
    pub(crate) events: Vec<String>,
    /// The station of each query or write that has ended.
    pub(crate) queries: Vec<Station>,
}

impl Plant {
    /// Before the first general poll, with the clock at 10:00:00.
    pub(crate) fn new(devices: u8, tables: Tables<'static>) -> Self {
        Self::with(devices, tables, config(), Line::new(1, Faults::default()))
    }

    pub(crate) fn with(
        devices: u8,
        tables: Tables<'static>,
        config: Config,
        mut line: Line,
    ) -> Self {
        let mut gateway =
            Gateway::new(config, TypePlate::new("S", "Acme", "Gate"), tables).unwrap();
        gateway.set_clock(line.now(), time(10, 0, 0)).unwrap();
        let device =
            |number| Instance::new(instance::Config::new(station(number)), Device::new(number));
        Self {
            master: (line.attach(LINE), master()),
            gateway: (line.attach(LINE), gateway),
            devices: (1..=devices).map(|number| (line.attach(LINE), device(number))).collect(),
            line,
            scripted: None,
            messages: Vec::new(),
            events: Vec::new(),
            queries: Vec::new(),
        }
    }

    /// Runs past the first general poll and the first readings, and forgets those.
    pub(crate) fn started(mut self) -> Self {
        self.run(7);
        self.events.clear();
        self.queries.clear();
        self
    }

    pub(crate) fn device(&mut self, station: Station) -> &mut Instance<Device> {
        &mut self.devices[usize::from(station.number()) - 1].1
    }

    /// Has the device send exactly this text.
    pub(crate) fn set(&mut self, station: Station, address: &str, text: &str) {
        let row = (ValueType::Text, Access::ReadOnly, text.into());
        self.device(station).store_mut().values.insert(element(address), row);
    }

    pub(crate) fn announce(&mut self, station: Station, kind: AttentionKind) {
        self.device(station).announce(Station::BROADCAST, kind, Timestamp::MIN).unwrap();
    }

    /// Has one device ask another, for the gateway to overhear.
    pub(crate) fn cross_query(&mut self, asker: Station, target: Station, addresses: &[&str]) {
        let addresses: Vec<_> = addresses.iter().copied().map(element).collect();
        self.device(asker).ask(target, &Query::list(&addresses)).unwrap();
    }

    /// Has a device broadcast a data telegram with one element, whose parts `|` separates.
    pub(crate) fn broadcast(&mut self, station: Station, element: &str) {
        let text = format!("|255|1|1|1|{station}|D|N|M|1|{element}\x1c").replace('|', "\x1f");
        let telegram = Telegram::parse(text.as_bytes()).unwrap();
        self.device(station).send(Station::BROADCAST, &telegram).unwrap();
    }

    pub(crate) fn plug(&mut self, station: Station, is_connected: bool) {
        self.line.set_connected(self.devices[usize::from(station.number()) - 1].0, is_connected);
    }

    /// It starts anew, with a general poll.
    pub(crate) fn plug_master(&mut self, is_connected: bool) {
        self.master.1 = master();
        self.line.set_connected(self.master.0, is_connected);
    }

    pub(crate) fn set_clock(&mut self, time: DateTime) {
        self.gateway.1.set_clock(self.line.now(), time).unwrap();
    }

    pub(crate) fn send(&mut self, message: Message) -> Result<(), Refusal> {
        let mut bytes = [0; Message::MAX_LEN];
        let len = message.encode(Layout::IEC104, &mut bytes).unwrap();
        self.gateway.1.handle_asdu(self.line.now(), &Layout::IEC104.parse(&bytes[..len]).unwrap())
    }

    pub(crate) fn command(&mut self, point: PointAddress, value: Value) -> Result<(), Refusal> {
        self.send(Message::new(Cause::ACTIVATION, point, value, None))
    }

    pub(crate) fn interrogate(&mut self, common: u16) -> Result<(), Refusal> {
        self.command(
            PointAddress::new(common, 0),
            Value::Interrogation(InterrogationGroup::STATION),
        )
    }

    pub(crate) fn request_counters(&mut self, group: u8, freeze: Freeze) -> Result<(), Refusal> {
        self.command(point(0), Value::CounterInterrogation(CounterRequest::new(group, freeze)))
    }

    fn service(&mut self) {
        self.line.service::<_, ()>(self.master.0, &mut self.master.1, |_| Continue(()));
        for (tap, device) in &mut self.devices {
            self.line.service::<_, ()>(*tap, device, |_| Continue(()));
        }
        if let Some(scripted) = &mut self.scripted {
            scripted.service(&mut self.line);
        }
        self.line.service::<_, ()>(self.gateway.0, &mut self.gateway.1, |event| {
            match event {
                Event::Asdu(message) => self.messages.push(message),
                Event::Finished(station, _) => self.queries.push(station),
                Event::StationFailed { station } => self.events.push(format!("{station} failed")),
                Event::StationReturned { station } => {
                    self.events.push(format!("{station} returned"))
                }
                Event::Bus(instance::Event::TypePlateFinished(station, Ok(()))) => {
                    self.events.push(format!("plate of {station}"));
                }
                _ => {}
            }
            Continue(())
        });
    }

    /// Leaves the messages of this time in `messages`.
    pub(crate) fn run_for(&mut self, span: Duration) {
        self.messages.clear();
        let end = self.line.now() + span;
        self.service();
        while self.line.advance_until(end) {
            self.service();
        }
    }

    /// The messages of the next `seconds`.
    pub(crate) fn run(&mut self, seconds: u64) -> Vec<String> {
        self.run_for(Duration::from_secs(seconds));
        self.messages.iter().map(spelt).collect()
    }

    pub(crate) fn take_query_count(&mut self) -> usize {
        std::mem::take(&mut self.queries).len()
    }
}
