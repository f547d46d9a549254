//! A DSfG gateway with 700 rows, and a master and a converter on the same UART: it answers a general
//! interrogation, freezes its counters, writes a set point, and saves and restores its state. The rows
//! and the buffer of that state are not part of its RAM.

#![no_std]
#![no_main]

use core::hint::black_box;

use dsfg::gateway::telecontrol::{
    Cause, Layout, Message, PointAddress, StateWriter, StoredState, Value as Point,
};
use dsfg::gateway::{
    Config, Counter, Event, Gateway, Indication, LastEvent, Measurand, SetPoint, Tables, Trigger,
};
use dsfg::line::{Duration, Instant, Machine, Output};
use dsfg::{
    Access, Address, Either, Instance, Master, Refusal, Shared, Station, Store, Value, ValueType,
    address, instance, master,
};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

const CONVERTER: Station = Station::new(1).unwrap();
const OWN: Station = Station::new(2).unwrap();
const CYCLE: Trigger = Trigger::Cycle(Duration::from_secs(600));
/// TI 100, TI 101 with a freeze, and TI 49 with the value 1.
const COMMANDS: [&[u8]; 3] = [
    &[100, 1, 6, 0, 1, 0, 0, 0, 0, 20],
    &[101, 1, 6, 0, 1, 0, 0, 0, 0, 0x45],
    &[49, 1, 6, 0, 1, 0, 0xE8, 3, 0, 1, 0, 0],
];

/// Every element is 1.
struct Converter;

impl Store for Converter {
    fn read(&mut self, _: Address) -> Option<Value<'_>> {
        black_box(Some(Value::Integer(1)))
    }

    fn first_from(&mut self, _: Address) -> Option<Address> {
        None
    }

    fn access(&self, _: Address) -> Access {
        Access::ReadWrite
    }

    fn write(&mut self, _: Address, _: Value<'_>) -> Result<(), Refusal> {
        Ok(())
    }
}

fn point(row: usize) -> PointAddress {
    PointAddress::new(1, 1 + row as u32)
}

fn element(row: usize) -> Address {
    Address::from_bytes(&[b'z', b'a' + (row % 23) as u8]).unwrap_or(address!("z"))
}

/// Returns how many points were 1, and the most instructions that one poll took.
fn run(tables: Tables<'_>, stored: &mut [u8]) -> Option<(u32, u64)> {
    let config = Config::new(instance::Config::new(OWN));
    let mut gateway = Gateway::new(black_box(config), (), tables).ok()?;
    gateway.announce_start();
    let converter = Instance::new(instance::Config::new(CONVERTER), Converter);
    let mut bus = Shared::new(gateway, Shared::new(Master::new(master::Config::new()), converter));
    let (mut commands, mut is_ready) = (COMMANDS.iter(), true);
    let (mut now, mut tx, mut points, mut longest) = (Instant::ZERO, [0; 32], 0, 0);
    loop {
        if core::mem::take(&mut is_ready) {
            let Some(command) = commands.next() else { break };
            bus.first().handle_asdu(now, &Layout::IEC104.parse(black_box(command)).ok()?).ok()?;
        }
        let start = instructions();
        let output = bus.poll(now, &mut tx);
        longest = longest.max(instructions() - start);
        match output {
            Output::Event(Either::First(Event::Asdu(message))) => {
                black_box(message.encode(Layout::IEC104, &mut [0; Message::MAX_LEN]).ok()?);
                is_ready = message.header.cause == Cause::TERMINATION;
                points += u32::from(match message.object.value {
                    Point::SinglePoint(on, _) => on,
                    Point::Scaled(number, _) => number == 1,
                    Point::Counter(count) => count.value == 1,
                    _ => false,
                });
            }
            Output::Transmit { last: true, .. } => bus.handle_tx_done(now),
            Output::Wait(deadline) => {
                now = deadline?;
                bus.handle_timeout(now);
            }
            _ => {}
        }
    }
    let mut state = StateWriter::new(stored);
    bus.first().save(&mut state);
    state.finish().ok()?;
    bus.first().restore(&StoredState::parse(black_box(stored)).ok()?);
    Some((points, longest))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    use core::array::from_fn;
    let mut indications: [_; 200] =
        from_fn(|row| Indication::new(point(row), CONVERTER, element(row), 0, CYCLE));
    let mut measurands: [_; 200] =
        from_fn(|row| Measurand::scaled(point(200 + row), CONVERTER, element(row), CYCLE));
    let mut counters: [_; 200] =
        from_fn(|row| Counter::new(point(400 + row), CONVERTER, element(row)));
    let mut events: [_; 100] = from_fn(|row| {
        LastEvent::new(point(600 + row), CONVERTER, element(row), address!("aeb"), Duration::ZERO)
    });
    let mut set_points = [SetPoint::scaled(point(999), CONVERTER, element(0), ValueType::Integer)];
    let tables = Tables::new()
        .with_indications(&mut indications)
        .with_measurands(&mut measurands)
        .with_counters(&mut counters)
        .with_events(&mut events)
        .with_set_points(&mut set_points);
    let mut stored = [0; 10_400];
    let (result, cost) = measure(|| run(black_box(tables), &mut stored));
    report("state", size_of::<Gateway<'_, ()>>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("longest poll", result.map_or(0, |(_, longest)| longest));
    report("indication", size_of::<Indication>() as u64);
    report("measurand", size_of::<Measurand>() as u64);
    report("counter", size_of::<Counter>() as u64);
    report("event", size_of::<LastEvent>() as u64);
    report("set point", size_of::<SetPoint>() as u64);
    limit("flash", 89_200);
    limit("state", 6_400);
    limit("ram", 18_000);
    limit("instructions", 23_200_000);
    exit(result.is_some_and(|(points, _)| points == 700))
}
