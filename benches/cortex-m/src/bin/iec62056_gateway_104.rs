//! The whole meter gateway with its -104 link. It restores its state, takes a centre's STARTDT and
//! counter interrogation, reads a meter, saves its state and queue, and sends the counter.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec870_5::iec104::station::Event as LinkEvent;
use iec870_5::iec104::{self, Connection};
use iec870_5::telecontrol::{Layout, PointAddress, Queue, StateWriter, StoredState};
use iec62056_21::gateway::{Code, CounterPoint, Event, Gateway, Measurand, Station, StationNumber};
use iec62056_21::{Address, Obis};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};

/// STARTDT, and an I frame with a general counter interrogation.
static FIXTURE_CENTRE: [u8; 22] =
    [0x68, 4, 7, 0, 0, 0, 0x68, 14, 0, 0, 0, 0, 101, 1, 6, 0, 1, 0, 0, 0, 0, 5];
/// What the meter answers to the request and to the option select.
static FIXTURE_IDENTIFICATION: [u8; 11] = *b"/XMP5demo\r\n";
static FIXTURE_READOUT: [u8; 47] =
    *b"\x021.8.0(0008048.375*kWh)\r\n32.7.0(232.9*V)\r\n!\r\n\x03\x17";

const QUEUE_LEN: usize = 32 * Queue::MESSAGE_LEN;
/// The address 100, then 8,048,375 Wh, valid and with sequence number 1.
const COUNTER: [u8; 8] = [100, 0, 0, 0xF7, 0xCE, 0x7A, 0, 1];

/// Runs the gateway until it waits for the meter or the clock, and returns its deadline.
fn work_meters(
    gateway: &mut Gateway<'_>,
    queue: &mut Queue<'_>,
    now: Instant,
    messages: &mut u8,
) -> Option<Instant> {
    let mut unread = &[][..];
    loop {
        gateway.hold_answers(queue.room_for_answers() == 0);
        match gateway.poll(now, &mut [0; 16]) {
            Output::Event(Event::Asdu(message)) => _ = black_box(queue.push(&message)),
            Output::Transmit { last: true, .. } => {
                gateway.handle_tx_done(now);
                *messages += 1;
                unread = black_box(if *messages == 1 {
                    &FIXTURE_IDENTIFICATION[..]
                } else {
                    &FIXTURE_READOUT
                });
            }
            Output::Wait(deadline) if unread.is_empty() => return deadline,
            Output::Wait(_) if black_box(false) => {
                gateway.handle_line_error(now, LineError::Parity)
            }
            Output::Wait(_) => unread = unread.get(gateway.handle_input(now, unread)..)?,
            output => _ = black_box(output),
        }
    }
}

/// Runs the link until it waits. Returns whether it has sent the counter.
fn work_link(
    station: &mut iec104::Station<'_>,
    connection: &mut Connection,
    gateway: &mut Gateway<'_>,
    now: Instant,
    unread: &mut &[u8],
) -> bool {
    let (mut link, mut tx, mut has_sent) = (station.serve(connection), [0; 64], false);
    link.handle_timeout(now);
    loop {
        match link.poll(now, &mut tx) {
            Output::Event(LinkEvent::Command(mut command)) => {
                if let Err(refusal) = gateway.handle_asdu(now, &command.asdu) {
                    command.refuse(refusal);
                }
            }
            Output::Transmit { .. } => has_sent |= tx.get(12..20) == Some(&COUNTER),
            Output::Wait(_) if unread.is_empty() => return has_sent,
            Output::Wait(_) => {
                *unread = unread.get(link.handle_input(now, unread)..).unwrap_or_default()
            }
            output => _ = black_box(output),
        }
    }
}

/// Stands for writing both to flash.
fn save(gateway: &Gateway<'_>, queue: &Queue<'_>) {
    let mut page = [0; 40];
    let mut state = StateWriter::new(&mut page);
    gateway.save(&mut state);
    black_box((state.finish().is_ok(), &page));
    queue.store(|bytes| _ = black_box(bytes));
}

fn serve() -> Option<()> {
    let (meter, at) = (StationNumber::new(1), |object| PointAddress::new(1, object));
    let mut stations = [Station::new(meter, Address::ANY)];
    let mut counters = [CounterPoint::new(meter, Code::from_obis(Obis::new(1, 8, 0)), at(100))];
    let mut measurands = [Measurand::new(meter, Code::from_obis(Obis::new(32, 7, 0)), at(200))];
    let (config, stations, counters, archives) =
        black_box((Default::default(), &mut stations[..], &mut counters[..], &[][..]));
    let mut built = Gateway::new(config, stations, counters, archives);
    let gateway = black_box(built.as_mut().ok()?);
    gateway.set_measurands(black_box(&mut measurands)).ok()?;

    let mut memory = [0; QUEUE_LEN];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    let erased_flash = black_box(&[0xFF; 16][..]);
    if let (Ok(state), Ok(())) = (StoredState::parse(erased_flash), queue.restore(erased_flash)) {
        gateway.restore(&state);
    }
    let mut now = Instant::ZERO;
    gateway.set_standby(now, black_box(false));
    gateway.announce_start();
    let mut station = iec104::Station::new(black_box(iec104::Config::new()), queue);
    let mut connection = station.accept(now);
    let (mut unread, mut messages) = (black_box(&FIXTURE_CENTRE[..]), 0);
    while !work_link(&mut station, &mut connection, gateway, now, &mut unread) {
        gateway.handle_timeout(now);
        now = work_meters(gateway, station.queue_mut(), now, &mut messages).unwrap_or(now);
        save(gateway, station.queue());
    }
    station.disconnect(connection);
    Some(())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (result, cost) = measure(serve);

    let state =
        size_of::<Gateway<'_>>() + size_of::<iec104::Station<'_>>() + size_of::<Connection>();
    report("state", state as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("queue", QUEUE_LEN as u64);
    report("a measured value", size_of::<Measurand>() as u64);

    limit("flash", 109_500);
    limit("state", 3_430);
    limit("ram", 9_150);
    limit("instructions", 74_600);
    exit(result.is_some())
}
