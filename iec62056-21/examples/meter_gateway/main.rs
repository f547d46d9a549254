//! A gateway with three simulated meters, one of them unplugged, and a scripted control centre.
//! It prints each ASDU in the layout of -104.

mod meter;

use std::error::Error;
use std::ops::ControlFlow::{self, Continue};

use iec62056_21::gateway::telecontrol::{
    Cause, CounterGroup, CounterRequest, Freeze, Layout, Message, PointAddress, Value,
};
use iec62056_21::gateway::{
    Archive, ArchiveNumber, ArchiveSource, Config, CounterPoint, Event, Gateway, PowerOfTen,
    Station, StationNumber,
};
use iec62056_21::iec870_5::wire::DateTime;
use iec62056_21::line::sim::{Faults, Line};
use iec62056_21::line::{Duration, Instant};
use iec62056_21::server::{self, Access};
use iec62056_21::{OPENING_LINE, Timestamp};
use meter::Meter;
use time::macros::datetime;

const LAYOUT: Layout = Layout::IEC104;
const WHOLE_STATION: PointAddress = PointAddress::new(1, 0);
const ARCHIVE: PointAddress = PointAddress::new(1, 900);

fn main() -> Result<(), Box<dyn Error>> {
    let [feeder, plant, yard] = [1, 2, 3].map(StationNumber::new);
    let mut stations = [
        Station::new(feeder, "1001".parse()?)
            .with_password("4711".parse()?)
            .with_clock_setting(true),
        Station::new(plant, "1002".parse()?),
        Station::new(yard, "1003".parse()?),
    ];
    let number = ArchiveNumber::new(8);
    let at = |object| PointAddress::new(1, object);
    let mut counters = [
        CounterPoint::new(feeder, "1.8.0".parse()?, at(101))
            .with_group(CounterGroup::One)
            .with_archive(number, ArchiveSource::Profile { channel: 0 }),
        // In watt hours this is beyond 31 bits, and the next would be too.
        CounterPoint::new(plant, "101".parse()?, at(201)),
        CounterPoint::new(plant, "102".parse()?, at(202))
            .with_group(CounterGroup::One)
            .with_factor(PowerOfTen::new(-3)),
        CounterPoint::new(yard, "1.8.0".parse()?, at(301)),
    ];
    let archives = [Archive::new(number, ARCHIVE, ARCHIVE)];
    let config = Config::new().with_cycle(Some(Duration::from_secs(900)));
    let mut gateway = Gateway::new(config, &mut stations, &mut counters, &archives)?;

    let mut line = Line::new(1, Faults::default());
    let tap = line.attach(OPENING_LINE);
    let mut meters = meters(&mut line)?;
    let noon = DateTime::from(datetime!(2026-03-06 12:00));
    let group_1 = Value::CounterInterrogation(CounterRequest::new(1, Freeze::Read));
    let query = |bits| Value::BitString(u32::from_le_bytes(bits), Default::default());
    for (cause, address, value) in [
        (Cause::ACTIVATION, WHOLE_STATION, Value::ClockSync(noon)),
        (Cause::ACTIVATION, WHOLE_STATION, group_1),
        // Minute, hour, day and month.
        (Cause::SPONTANEOUS, ARCHIVE, query([45, 11, 6, 3])),
        (Cause::SPONTANEOUS, ARCHIVE, query([40, 11, 6, 3])),
        (Cause::ACTIVATION, PointAddress::new(9, 0), group_1),
    ] {
        let mut received = [0; Message::MAX_LEN];
        let len = Message::new(cause, address, value, None).encode(LAYOUT, &mut received)?;
        print_asdu(line.now(), "received", &received[..len]);

        let asdu = LAYOUT.parse(&received[..len])?;
        if let Err(refusal) = gateway.handle_asdu(line.now(), &asdu) {
            let mut answer = [0; 253];
            let len = refusal.answer(&asdu).encode(&mut answer)?;
            print_asdu(line.now(), "sent", &answer[..len]);
        }
        let until = line.now() + Duration::from_secs(60);
        loop {
            let now = line.now();
            line.service(tap, &mut gateway, |event| on_event(now, event));
            meters.iter_mut().for_each(|meter| meter.service(&mut line));
            if !line.advance_until(until) {
                break;
            }
        }
    }
    println!("meter 1 was sent: {}", meters[0].commands.join(", "));
    Ok(())
}

fn on_event(now: Instant, event: Event) -> ControlFlow<()> {
    match event {
        Event::Asdu(message) => {
            let mut asdu = [0; Message::MAX_LEN];
            let len = message.encode(LAYOUT, &mut asdu).expect("the tables fit the layout");
            print_asdu(now, "sent", &asdu[..len]);
            println!("{:21}{} {:?}", "", message.address(), message.object.value);
        }
        Event::StationFailed { station, error } => {
            println!("station {station} has failed: {error}")
        }
        Event::StationReturned { station } => println!("station {station} is back"),
        _ => {}
    }
    Continue(())
}

fn print_asdu(now: Instant, way: &str, asdu: &[u8]) {
    let octets: Vec<_> = asdu.iter().map(|octet| format!("{octet:02x}")).collect();
    println!("{:>10} {way:>8}: {}", now.to_string(), octets.join(" "));
}

fn meters(line: &mut Line) -> Result<[Meter; 2], Box<dyn Error>> {
    let config = server::Config::new("/XMP5feeder")?.with_address("1001".parse()?);
    let config = config.with_access(Access::Password("4711".parse()?));
    let mut feeder = Meter::new(line, config, &["F.F(00)", "1-1:1.8.0(0123.456*kWh)"]);
    for (time, energy) in [("0260306113000", "0121.900"), ("0260306114500", "0122.750")] {
        let row = format!("P.01({time})(00)(15)(1)(1.8.0)(kWh)\n({energy})");
        feeder.profile.push((Timestamp::parse(time.as_bytes())?, row));
    }
    let config = server::Config::new("/CWI3plant")?.with_address("1002".parse()?);
    Ok([feeder, Meter::new(line, config, &["101(5000.25*MWh)102(3000.5*MWh)"])])
}
