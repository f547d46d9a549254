//! Whatever the meters and the control centre send, every ASDU encodes, a standby is silent, and
//! every interrogation, read command and archive query that was taken is answered in full.

#![no_main]

mod iec62056;

use std::cell::{Cell, RefCell};

use arbitrary::Arbitrary;
use iec62056::{Message, seal};
use iec62056_21::gateway::telecontrol::{
    self, Cause, Layout, PointAddress, StateWriter, StoredState, Value,
};
use iec62056_21::gateway::*;
use iec62056_21::iec870_5_103::wire::DateTime;
use iec62056_21::line::Duration;
use iec62056_21::time::Time;
use iec62056_21::wire::{BlockCheck, SOH, STX};
use meterwire_fuzz::{LineStep, Rig};

const REGISTERS: [&str; 10] = [
    "32.7.0(232.9*V)\r\n",
    "32.7.0(9*kNm3)\r\n",
    "1.8.0(0008048.375*kWh)\r\n",
    "1.8.0*10(7.5)\r\n",
    "1.8.0&09(99999999999*GWh)\r\n",
    "0.1.2*10(12610250230)\r\n",
    "0.1.2&09(2610010000)\r\n",
    "101(-3.5MWh)\r\n",
    "2.8.0*10(1)\r\n",
    "2.8.0(x)\r\n",
];

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Line(LineStep<'a>),
    Hear(Message<'a>),
    Readout(Vec<u8>),
    SignOn,
    Asdu(&'a [u8]),
    Interrogate(u8),
    Query(bool, Option<[u8; 4]>),
    SetClock(Option<[u8; 7]>),
    Standby(bool),
    Read(bool),
    Cycle(bool, bool),
    /// A station interrogation, a read command for this object, or a reset.
    Ask(u8),
    Hold(bool),
    Push(Vec<u8>),
}

/// What the control centre still waits for.
#[derive(Debug, Default)]
struct Open {
    interrogations: u8,
    station_interrogation: bool,
    reads: u8,
    queries: u32,
    values: u32,
}

impl Open {
    fn on_event(&mut self, event: Event, is_standby: bool) {
        let Event::Asdu(message) = event else { return };
        message.encode(Layout::IEC104, &mut [0; telecontrol::Message::MAX_LEN]).unwrap();
        assert!(!is_standby || matches!(message.object.value, Value::ClockSync(_)));
        match (message.object.value, message.header.cause) {
            (Value::CounterInterrogation(_), cause) => {
                assert!(self.interrogations > 0);
                self.interrogations -= u8::from(cause == Cause::TERMINATION);
            }
            (Value::Interrogation(_), cause) => {
                assert!(self.station_interrogation);
                self.station_interrogation = cause != Cause::TERMINATION;
            }
            (Value::Counter(_) | Value::Float(..) | Value::SinglePoint(..), Cause::REQUEST) => {
                self.reads -= 1
            }
            (Value::Float(value, _), _) => assert!(value.is_finite()),
            (Value::Counter(_), cause) => {
                assert!(cause == Cause::SPONTANEOUS || self.interrogations > 0)
            }
            (Value::BitString(..), Cause::REQUEST) => self.values -= 1,
            (Value::BitString(bits, _), _) => match bits >> 28 {
                0 => self.values = bits & 0xFFFF,
                5 => assert!(self.queries > 0),
                status => {
                    assert!(status == 2 || self.values == 0);
                    self.queries -= 1;
                }
            },
            _ => {}
        }
    }
}

fn gateway(has_cycle: bool, repeats: bool, tables: &mut Tables) -> Gateway<'_> {
    let config = Config::new()
        .with_client(Config::CLIENT.with_retries(repeats.into()))
        .with_retries(1)
        .with_readout_break(if repeats { ReadoutBreak::Always } else { ReadoutBreak::Never })
        .with_cycle(has_cycle.then_some(Duration::from_secs(60)))
        .with_standby_timeout(Some(Duration::from_secs(20)));
    let (stations, counters, archives, measurands) = tables;
    let mut gateway = Gateway::new(config, stations, counters, archives).unwrap();
    gateway.set_measurands(measurands).unwrap();
    gateway
}

type Tables = (Vec<Station>, Vec<CounterPoint>, Vec<Archive>, Vec<Measurand>);

fn tables(pushes: bool) -> Tables {
    let (eight, at) = (ArchiveNumber::new(8), |object| PointAddress::new(1, object));
    let [a, b] = [0, 1].map(StationNumber::new);
    let counter =
        |station, code: &str, object| CounterPoint::new(station, code.parse().unwrap(), at(object));
    let measurands = vec![Measurand::new(a, "32.7.0".parse().unwrap(), at(5)).with_threshold(1.0)];
    if pushes {
        let station = Station::new(a, Default::default()).with_pushes(iec62056_21::OPENING_LINE);
        return (
            vec![station.with_block_check(false)],
            vec![counter(a, "1.8.0", 1)],
            vec![],
            measurands,
        );
    }
    let stations = vec![
        Station::new(a, "4711".parse().unwrap()).with_clock_setting(true).with_failure_point(at(6)),
        Station::new(b, "2".parse().unwrap()).with_password("1".parse().unwrap()),
    ];
    let counters = vec![
        counter(a, "1.8.0", 1).with_archive(eight, ArchiveSource::PreviousValues),
        counter(a, "2.8.0", 2).with_archive(eight, ArchiveSource::Profile { channel: 1 }),
        counter(b, "1.8.0", 3).with_archive(eight, ArchiveSource::Profile { channel: 0 }),
        counter(a, "101", 4).with_factor(PowerOfTen::new(5)),
    ];
    let monthly = Archive::new(eight, at(11), at(11)).with_dating(Dating::Monthly(Time::MIDNIGHT));
    (
        stations,
        counters,
        vec![Archive::new(eight, at(10), at(10)), monthly.with_station(a)],
        measurands,
    )
}

fn command(gateway: &mut Gateway<'_>, rig: &Rig, open: &mut Open, bytes: &[u8]) {
    let Ok(asdu) = Layout::IEC104.parse(bytes) else { return };
    // The answers to two station interrogations cannot be told apart.
    if asdu.type_id.get() == 100 && open.station_interrogation {
        return;
    }
    match (gateway.handle_asdu(rig.now, &asdu), asdu.type_id.get()) {
        (Ok(()), 101) => open.interrogations += 1,
        (Ok(()), 100) => open.station_interrogation = true,
        (Ok(()), 102) => open.reads += 1,
        (Ok(()), 105) if !asdu.header.test => *open = Open::default(),
        (Ok(()), 7 | 33) => open.queries += 1,
        _ => {}
    }
}

fn data(picks: &[u8]) -> String {
    let lines = picks.iter().map(|&pick| REGISTERS[usize::from(pick) % REGISTERS.len()]);
    lines.chain(["!\r\n"]).collect()
}

fn run(mut gateway: Gateway<'_>, mut rig: Rig, steps: Vec<Step<'_>>) {
    let (open, is_standby) = (RefCell::new(Open::default()), Cell::new(false));
    let watch = |event| open.borrow_mut().on_event(event, is_standby.get());
    let hear = |rig: &mut Rig, gateway: &mut Gateway<'_>, message: &[u8]| {
        rig.step(gateway, &LineStep::WaitMillis(500), watch);
        rig.step(gateway, &LineStep::WaitMillis(300), watch);
        rig.input(gateway, message, watch);
    };
    let station = |is_second| StationNumber::new(u8::from(is_second));
    for step in steps {
        match step {
            Step::Line(step) => rig.step(&mut gateway, &step, watch),
            Step::Hear(message) => hear(&mut rig, &mut gateway, &message.bytes()),
            Step::Readout(picks) => {
                let data = data(&picks);
                hear(&mut rig, &mut gateway, b"/XMP5demo\r\n");
                hear(&mut rig, &mut gateway, &seal(STX, data.as_bytes(), false, BlockCheck::Xor));
            }
            Step::SignOn => {
                hear(&mut rig, &mut gateway, b"/XMP5demo\r\n");
                hear(&mut rig, &mut gateway, &seal(SOH, b"P0\x02(1)", false, BlockCheck::Xor));
            }
            Step::Asdu(bytes) => command(&mut gateway, &rig, &mut open.borrow_mut(), bytes),
            Step::Interrogate(qualifier) => {
                let asdu = [101, 1, 6, 0, 1, 0, 0, 0, 0, qualifier & 0x47];
                command(&mut gateway, &rig, &mut open.borrow_mut(), &asdu);
            }
            Step::Query(is_monthly, time) => {
                let [a, b, c, d] = time.unwrap_or([30, 2, 25, 10]);
                let asdu = [7, 1, 3, 0, 1, 0, 10 + u8::from(is_monthly), 0, 0, a, b, c, d, 0];
                command(&mut gateway, &rig, &mut open.borrow_mut(), &asdu);
            }
            Step::SetClock(time) => {
                let time = DateTime::from_bytes(time.unwrap_or([0, 0, 58, 23, 26, 10, 26]));
                _ = gateway.set_clock(rig.now, time);
            }
            Step::Standby(is_now) => {
                gateway.set_standby(rig.now, is_now);
                if is_now {
                    open.take();
                    rig.sent.clear();
                }
                is_standby.set(is_now);
            }
            Step::Read(is_second) => _ = gateway.read_station(station(is_second)),
            Step::Cycle(is_second, is_in) => _ = gateway.set_in_cycle(station(is_second), is_in),
            Step::Ask(object) => {
                let asdu: &[u8] = match object % 8 {
                    0 => &[100, 1, 6, 0, 1, 0, 0, 0, 0, 20],
                    7 => &[105, 1, 6, 0, 1, 0, 0, 0, 0, 1],
                    object => &[102, 1, 5, 0, 1, 0, object, 0, 0],
                };
                rig.step(&mut gateway, &LineStep::WaitMillis(0), watch);
                command(&mut gateway, &rig, &mut open.borrow_mut(), asdu);
            }
            Step::Hold(is_held) => gateway.hold_answers(is_held),
            Step::Push(picks) => {
                hear(
                    &mut rig,
                    &mut gateway,
                    format!("/XMP5demo\r\n\r\n{}", data(&picks)).as_bytes(),
                );
            }
        }
        assert!(!is_standby.get() || rig.sent.is_empty());
    }
    gateway.hold_answers(false);
    rig.settle(&mut gateway, 300, watch);
    let open = open.take();
    let has_open = open.station_interrogation || open.interrogations + open.reads > 0;
    assert!(!has_open && open.queries == 0, "{open:?}");

    let mut buffer = [0; 256];
    let mut state = StateWriter::new(&mut buffer);
    gateway.save(&mut state);
    state.finish().unwrap();
    gateway.restore(&StoredState::parse(&buffer).unwrap());
}

libfuzzer_sys::fuzz_target!(|input: (Rig, [bool; 3], Vec<Step<'_>>)| {
    let (rig, [has_cycle, repeats, pushes], steps) = input;
    run(gateway(has_cycle, repeats, &mut tables(pushes)), rig, steps);
});
