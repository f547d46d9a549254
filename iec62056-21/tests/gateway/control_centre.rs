//! A hundred meters behind a -104 link, whose connections are cut and whose centre stops acknowledging.

use iec62056_21::gateway::telecontrol::*;
use iec62056_21::gateway::{Event, Task};
use iec62056_21::iec870_5::iec104::{self, Connection, ControlCentre, Station, centre, station};
use iec62056_21::line::sim::{Chance, Rng};
use iec62056_21::line::{Instant, Machine, Output};
use time::macros::datetime;

use crate::support::{Bus, counter, every, measurand};

const CYCLE_SECONDS: u32 = 400;
const ROUNDS: u32 = 8;

/// Gives `machine` its input and runs it until it waits.
fn drive<M: Machine>(
    machine: &mut M,
    now: Instant,
    input: &mut Vec<u8>,
    output: &mut Vec<u8>,
    mut on_event: impl FnMut(M::Event<'_>),
) {
    let mut tx = [0; 64];
    machine.handle_timeout(now);
    loop {
        match machine.poll(now, &mut tx) {
            Output::Transmit { len, .. } => output.extend(&tx[..len]),
            Output::Event(event) => on_event(event),
            Output::SetLine(_) => {}
            Output::Wait(_) if input.is_empty() => return,
            Output::Wait(_) => {}
        }
        let taken = machine.handle_input(now, input);
        input.drain(..taken);
    }
}

/// One TCP connection. What is on its way is lost with it.
struct Socket {
    connection: Connection,
    centre: ControlCentre,
    to_centre: Vec<u8>,
    to_station: Vec<u8>,
}

impl Socket {
    fn open(station: &mut Station<'_>, now: Instant) -> Self {
        let mut centre = ControlCentre::new(iec104::Config::new(), now);
        centre.start().unwrap();
        Self { connection: station.accept(now), centre, to_centre: vec![], to_station: vec![] }
    }
}

/// The counters and failure points, and what became of the connections.
#[derive(Default)]
struct Log {
    made: Vec<Message>,
    received: Vec<Message>,
    readouts: u32,
    cuts: u32,
    timeouts: u32,
}

fn must_arrive(message: &Message) -> bool {
    matches!(Kind::of(message), Kind::Counter | Kind::Event)
}

fn hundred_meters() -> Bus {
    let object = |at: u8, offset| u32::from(at) * 10 + offset;
    let stations = (0..100).map(|at| {
        crate::support::station(at).with_failure_point(PointAddress::new(1, object(at, 4)))
    });
    let counters = (0..100)
        .flat_map(|at| [counter(at, "1.8.0", object(at, 1)), counter(at, "2.8.0", object(at, 2))]);
    let mut bus = Bus::new(every(CYCLE_SECONDS.into()).with_retries(0), stations, counters, &[])
        .with_measurands((0..100).map(|at| measurand(at, "32.7.0", object(at, 3))));
    (0..100).for_each(|at| _ = bus.add_meter(at, &[]));
    bus.set_clock(datetime!(2026-03-06 12:00), false);
    bus
}

/// Ten steps a second. In rounds 2 and 3 the centre reads nothing, and in the last nothing goes wrong.
fn run(seed: u64, queue_len: usize) -> (Log, Overflow) {
    let (mut bus, mut rng, mut log) = (hundred_meters(), Rng::new(seed), Log::default());
    let mut memory = vec![0; queue_len * Queue::MESSAGE_LEN];
    let mut station = Station::new(iec104::Config::new(), Queue::new(Layout::IEC104, &mut memory));
    let mut socket = Socket::open(&mut station, Instant::ZERO);
    for step in 0..ROUNDS * CYCLE_SECONDS * 10 - 1 {
        let (round, now) = (step / (CYCLE_SECONDS * 10), bus.line.now());
        let (is_stalled, is_last) = (matches!(round, 2 | 3), round == ROUNDS - 1);
        if step % (CYCLE_SECONDS * 10) == 0 {
            for at in 0..100 {
                let lines = [("1.8.0", step), ("2.8.0", step + 1), ("32.7.0", 220 + round)];
                bus.meters[at].registers = lines.map(|(code, it)| format!("{code}({it})")).into();
                bus.plug(at, !rng.happens(Chance::one_in(20)));
            }
        }
        bus.gateway.hold_answers(station.queue().room_for_answers() == 0);
        for event in bus.run_millis(100) {
            log.readouts += u32::from(matches!(event, Event::Finished { task: Task::Readout, .. }));
            if let Event::Asdu(message) = event {
                station.queue_mut().push(&message).unwrap();
                log.made.extend(Some(message).filter(must_arrive));
            }
        }

        let Socket { connection, centre, to_centre, to_station } = &mut socket;
        let mut is_closed = false;
        // A stalled centre still starts each new connection.
        let mut unread = Vec::new();
        let input = if is_stalled { &mut unread } else { &mut *to_centre };
        drive(centre, now, input, to_station, |event| {
            if let centre::Event::Asdu(asdu) = event {
                let messages =
                    asdu.objects().unwrap().map(|object| Message { header: asdu.header, object });
                log.received.extend(messages.filter(must_arrive));
            }
        });
        drive(&mut station.serve(connection), now, to_station, to_centre, |event| match event {
            station::Event::Command(command) => {
                bus.gateway.handle_asdu(now, &command.asdu).unwrap()
            }
            station::Event::Closed(_) => is_closed = true,
            _ => {}
        });
        if rng.happens(Chance::one_in(2000)) {
            let value = Value::Interrogation(InterrogationGroup::STATION);
            _ = centre
                .send(now, &Message::new(Cause::ACTIVATION, PointAddress::new(1, 0), value, None));
        }
        let is_cut = !is_last && rng.happens(Chance::one_in(400));
        if is_cut || is_closed {
            log.cuts += u32::from(is_cut);
            log.timeouts += u32::from(is_closed);
            let fresh = Socket::open(&mut station, now);
            station.disconnect(std::mem::replace(&mut socket, fresh).connection);
        }
    }
    assert!(station.queue().is_empty());
    assert!(log.cuts > 30 && log.timeouts > 10, "{} cuts, {} timeouts", log.cuts, log.timeouts);
    assert_eq!(log.readouts, 100 * ROUNDS, "the polling was held up");
    (log, station.queue().overflow())
}

/// How many messages never came. After a lost connection some come twice, but none out of order.
fn missing(log: &Log) -> u32 {
    let mut has_come = vec![false; log.made.len()];
    let mut newest = None;
    for message in &log.received {
        let index = log.made.iter().position(|made| made == message).expect("it was never made");
        if !std::mem::replace(&mut has_come[index], true) {
            assert!(newest.replace(index) < Some(index), "{message:?} is out of order");
        }
    }
    has_come.iter().filter(|&&has_come| !has_come).count() as u32
}

#[test]
fn with_room_in_the_queue_every_counter_and_event_arrives_in_order() {
    let (log, overflow) = run(1, 2000);
    assert!(log.made.len() > 1700 && log.received.len() > log.made.len());
    assert_eq!((missing(&log), overflow), (0, Overflow::default()));
}

#[test]
fn what_a_small_queue_drops_is_counted() {
    let (log, overflow) = run(2, 200);
    assert!(overflow.measurands > 0 && overflow.counters > 0, "{overflow:?}");
    assert_eq!(missing(&log), overflow.counters + overflow.events);
}
