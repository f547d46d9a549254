//! A gateway for a volume converter and a chromatograph, all on a simulated bus.
//!
//! It prints each ASDU for the control centre, in the layout of -104 and in words.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::ControlFlow::Continue;

use dsfg::gateway::telecontrol::{
    self, Cause, CounterGroup, CounterRequest, Freeze, InterrogationGroup, Layout, Message,
    PointAddress, SetPointQualifier,
};
use dsfg::gateway::{
    AccessCode, Config, Counter, Event, Gateway, Indication, LastEvent, Measurand, Overflow, Scale,
    SetPoint, Tables, Trigger,
};
use dsfg::iec870_5::wire::{DateTime, TimeOfDay};
use dsfg::line::sim::{Faults, Line, Tap};
use dsfg::line::{Baud, Duration, Framing, LineSettings};
use dsfg::{
    Access, Address, AttentionKind, Credentials, Decimal, Instance, Master, Protection, Refusal,
    Station, Store, Timestamp, TypePlate, Value, ValueType, address, instance, master,
};

const CONVERTER: Station = Station::new(1).unwrap();
const CHROMATOGRAPH: Station = Station::new(20).unwrap();
const OWN: Station = Station::new(24).unwrap();

const VOLUME: Address = address!("baaa");
const CALORIFIC_VALUE_IN_USE: Address = address!("bcjba");
const PRESSURE: Address = address!("bdde");
const TEMPERATURE: Address = address!("bdfe");
const STATUS: Address = address!("bhfc");
const EVENT: Address = address!("aea");
const EVENT_TIME: Address = address!("aeb");
const CALORIFIC_VALUE: Address = address!("daaa");

const fn point(object: u32) -> PointAddress {
    PointAddress::new(1, object)
}

fn main() -> Result<(), Box<dyn Error>> {
    let delay = Duration::from_secs(2);
    let (cycle, attention) = (Trigger::Cycle(Duration::from_secs(20)), Trigger::Attention(delay));
    let mut indications = [Indication::new(point(100), CONVERTER, STATUS, 0, attention)];
    let mut measurands = [
        Measurand::scaled(point(200), CONVERTER, PRESSURE, cycle)
            .with_scale(Scale::new([0.0, 16.0], [0.0, 16_000.0]))
            .with_threshold(0.05),
        Measurand::normalized(point(201), CONVERTER, TEMPERATURE, cycle)
            .with_scale(Scale::new([-20.0, 60.0], [-1.0, 1.0])),
        Measurand::float(point(202), CHROMATOGRAPH, CALORIFIC_VALUE, attention),
    ];
    let mut counters = [Counter::new(point(300), CONVERTER, VOLUME)
        .with_group(CounterGroup::One)
        .with_interval(Duration::from_secs(60))
        .with_overflow(Overflow::Decades(6))];
    let mut events = [LastEvent::new(point(400), CONVERTER, EVENT, EVENT_TIME, delay)];
    let mut set_points = [
        SetPoint::float(point(500), CONVERTER, CALORIFIC_VALUE_IN_USE, ValueType::Rational),
        SetPoint::access_code(point(501), CONVERTER, AccessCode::First, 4),
    ];
    let tables = Tables::new()
        .with_indications(&mut indications)
        .with_measurands(&mut measurands)
        .with_counters(&mut counters)
        .with_events(&mut events)
        .with_set_points(&mut set_points);
    play(Site::new(tables)?)
}

fn play(mut site: Site<'_>) -> Result<(), Box<dyn Error>> {
    use telecontrol::Value::{ClockSync, CounterInterrogation, Interrogation, SetFloat, SetScaled};
    let thousandths = |number| Value::Rational(Decimal::new(number, -3));
    site.set(CONVERTER, PRESSURE, thousandths(4013));
    site.set(CONVERTER, TEMPERATURE, thousandths(10_000));
    site.set(CONVERTER, VOLUME, Value::Integer(12_999_990));
    site.set(CONVERTER, STATUS, Value::Hex(0));
    site.set(CONVERTER, EVENT, Value::Integer(0));
    site.set(CONVERTER, CALORIFIC_VALUE_IN_USE, thousandths(11_200));
    site.set(CHROMATOGRAPH, CALORIFIC_VALUE, thousandths(11_250));

    println!("# The control centre sets the clock and interrogates, before the first general poll");
    let noon = TimeOfDay::new(12, 0, 0).and_then(|time| DateTime::new(2026, 3, 1, time));
    site.command(0, ClockSync(noon.ok_or("no such time")?))?;
    site.command(0, Interrogation(InterrogationGroup::STATION))?;
    site.run(10);

    println!("# The pressure leaves its range, and the converter raises an alarm");
    let time = Timestamp::from_secs(1_772_366_410);
    site.set(CONVERTER, PRESSURE, thousandths(17_500));
    site.set(CONVERTER, TEMPERATURE, thousandths(40_000));
    site.set(CONVERTER, STATUS, Value::Hex(1));
    site.set(CONVERTER, EVENT, Value::Integer(407));
    site.set(CONVERTER, EVENT_TIME, Value::Time(time));
    site.device(CONVERTER).announce(Station::BROADCAST, AttentionKind::Alarm, time)?;
    site.run(20);

    println!("# The chromatograph has a new analysis");
    site.set(CHROMATOGRAPH, CALORIFIC_VALUE, thousandths(11_375));
    site.device(CHROMATOGRAPH).announce(Station::BROADCAST, AttentionKind::NewMeasurement, time)?;
    site.run(5);

    println!("# The converter takes it as a set point, but only with the access code");
    site.command(500, SetFloat(11.375, SetPointQualifier::EXECUTE))?;
    site.run(2);
    site.command(501, SetScaled(815, SetPointQualifier::EXECUTE))?;
    site.command(500, SetFloat(11.375, SetPointQualifier::EXECUTE))?;
    site.run(2);

    println!("# The counter is frozen each minute, overflows, and is read");
    site.run(30);
    site.set(CONVERTER, VOLUME, Value::Integer(13_000_025));
    site.run(60);
    site.command(0, CounterInterrogation(CounterRequest::new(1, Freeze::Read)))?;

    println!("# The chromatograph is unplugged, and a set point goes astray");
    site.line.set_connected(site.devices[&CHROMATOGRAPH].0, false);
    site.run(30);
    site.command(999, SetScaled(1, SetPointQualifier::EXECUTE))
}

fn print(asdu: &[u8], words: impl std::fmt::Display) {
    let hex: String = asdu.iter().map(|byte| format!("{byte:02x}")).collect();
    println!("{hex:42} {words}");
}

/// The bus with everything on it.
struct Site<'t> {
    line: Line,
    gateway: (Tap, Gateway<'t, TypePlate<'static>>),
    master: (Tap, Master),
    devices: BTreeMap<Station, (Tap, Instance<Device>)>,
}

impl<'t> Site<'t> {
    fn new(tables: Tables<'t>) -> Result<Self, Box<dyn Error>> {
        let plate = TypePlate::new("S", "Acme", "Gateway");
        let gateway = Gateway::new(Config::new(instance::Config::new(OWN)), plate, tables)?;
        let mut line = Line::new(1, Faults::default());
        let mut tap = || line.attach(LineSettings::new(Baud::B9600, Framing::F7E1));
        let device = |station| Instance::new(instance::Config::new(station), Device::default());
        Ok(Self {
            gateway: (tap(), gateway),
            master: (tap(), Master::new(master::Config::new())),
            devices: [CONVERTER, CHROMATOGRAPH].map(|at| (at, (tap(), device(at)))).into(),
            line,
        })
    }

    /// Plays the control centre, and then the link that receives its ASDU.
    fn command(&mut self, object: u32, value: telecontrol::Value) -> Result<(), Box<dyn Error>> {
        let mut received = [0; Message::MAX_LEN];
        let command = Message::new(Cause::ACTIVATION, point(object), value, None);
        let len = command.encode(Layout::IEC104, &mut received)?;

        let asdu = Layout::IEC104.parse(&received[..len])?;
        if let Err(refusal) = self.gateway.1.handle_asdu(self.line.now(), &asdu) {
            let mut answer = [0; Message::MAX_LEN];
            let len = refusal.answer(&asdu).encode(&mut answer)?;
            print(&answer[..len], refusal);
        }
        self.run(0);
        Ok(())
    }

    fn run(&mut self, seconds: u64) {
        let end = self.line.now() + Duration::from_secs(seconds);
        loop {
            self.line.service::<_, ()>(self.master.0, &mut self.master.1, |_| Continue(()));
            for (tap, device) in self.devices.values_mut() {
                self.line.service::<_, ()>(*tap, device, |_| Continue(()));
            }
            self.line.service::<_, ()>(self.gateway.0, &mut self.gateway.1, |event| {
                report(event);
                Continue(())
            });
            if !self.line.advance_until(end) {
                return;
            }
        }
    }

    fn device(&mut self, station: Station) -> &mut Instance<Device> {
        &mut self.devices.get_mut(&station).expect("the site has this device").1
    }

    fn set(&mut self, station: Station, address: Address, value: Value<'static>) {
        self.device(station).store_mut().0.insert(address, value);
    }
}

fn report(event: Event<'_>) {
    match event {
        Event::Asdu(message) => {
            let mut asdu = [0; Message::MAX_LEN];
            let len = message.encode(Layout::IEC104, &mut asdu).expect("the tables fit the layout");
            let (point, header) = (message.address(), message.header);
            let sign = if header.negative { "negative " } else { "" };
            let (value, cause) = (spell(message.object.value), header.cause.name().unwrap_or("?"));
            print(&asdu[..len], format_args!("{point}: {value} ({sign}{cause})"));
        }
        Event::StationFailed { station } => println!("# Station {station} has failed"),
        Event::Finished(station, Err(error)) => println!("# Station {station}: {error}"),
        _ => {}
    }
}

fn spell(value: telecontrol::Value) -> String {
    use telecontrol::Value::*;
    let rated = |number: f32, quality: telecontrol::Quality| {
        quality.iter_names().fold(number.to_string(), |text, (flag, _)| text + " " + flag)
    };
    match value {
        SinglePoint(on, quality) => rated(on.into(), quality),
        Normalized(fraction, quality) => rated(fraction.to_f32(), quality),
        Scaled(number, quality) => rated(number.into(), quality),
        Float(number, quality) => rated(number, quality),
        Counter(count) => format!("{}{}", count.value, if count.carry { " CARRY" } else { "" }),
        _ => "command".into(),
    }
}

/// A device whose writes need the access code 0815.
#[derive(Default)]
struct Device(BTreeMap<Address, Value<'static>>);

impl Store for Device {
    fn read(&mut self, address: Address) -> Option<Value<'_>> {
        self.0.get(&address).copied()
    }

    fn first_from(&mut self, from: Address) -> Option<Address> {
        self.0.range(from..).next().map(|(&address, _)| address)
    }

    fn access(&self, address: Address) -> Access {
        if address == CALORIFIC_VALUE_IN_USE { Access::ReadWrite } else { Access::ReadOnly }
    }

    fn protection(&self) -> Protection<'_> {
        Protection::new().with_credentials(Credentials::codes(b"0815", b""))
    }

    fn write(&mut self, address: Address, value: Value<'_>) -> Result<(), Refusal> {
        self.0.insert(address, Value::Rational(value.number().ok_or(Refusal::Implausible)?));
        Ok(())
    }
}
