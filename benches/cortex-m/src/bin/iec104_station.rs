//! A controlled station of -104 that reports counters and answers a scripted centre.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec870_5::iec104::station::Event;
use iec870_5::iec104::{Config, Connection, Station};
use iec870_5::telecontrol::{
    Cause, Command, CommonAddress, Counter, Layout, Message, PointAddress, Queue, Value,
};
use iec870_5::wire::DateTime;
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};

const QUEUE_LEN: usize = 1024;
/// Two more than the queue holds.
const COUNTERS: u32 = 40;

/// The second, what the centre sends then, and how many octets must come back.
static FIXTURE_DIALOGUE: [(u8, &[u8], usize); 7] = [
    // STARTDT brings its confirmation, and 38 counters of 15 octets in three ASDUs.
    (0, &[0x68, 4, 0x07, 0, 0, 0], 6 + 3 * 12 + 38 * 15),
    // A test command, and a single command that is refused.
    (1, &[0x68, 22, 0, 0, 6, 0, 107, 1, 6, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 12, 1, 3, 26], 24),
    (2, &[0x68, 14, 2, 0, 8, 0, 45, 1, 6, 0, 1, 0, 5, 0, 0, 1], 16),
    (3, &[0x68, 4, 0x01, 0, 10, 0], 0),
    // t3 has passed, so the station tests the connection.
    (23, &[], 6),
    (24, &[0x68, 4, 0x83, 0, 0, 0], 0),
    (25, &[0x68, 4, 0x13, 0, 0, 0], 6),
];

fn answer(mut command: Command<'_>) {
    let own = core::iter::once(CommonAddress::new(1));
    match Message::from_asdu(&command.asdu).and_then(|request| request.confirm_test(own)) {
        Ok(confirmation) => _ = command.reply(&confirmation),
        Err(refusal) => command.refuse(refusal),
    }
}

/// Returns how many octets the station sends, or `None` if it closes the connection.
fn exchange(
    station: &mut Station<'_>,
    connection: &mut Connection,
    now: Instant,
    mut input: &[u8],
) -> Option<usize> {
    let mut machine = station.serve(connection);
    let mut tx = [0; 64];
    let mut sent = 0;
    loop {
        match machine.poll(now, black_box(&mut tx)) {
            Output::Transmit { len, .. } => sent += len,
            Output::Event(Event::Command(command)) => answer(command),
            Output::Event(Event::Closed(_)) => return None,
            Output::SetLine(_) | Output::Event(_) => {}
            Output::Wait(_) if black_box(false) => {
                machine.handle_line_error(now, LineError::Overrun)
            }
            Output::Wait(_) if !input.is_empty() => {
                input = input.get(machine.handle_input(now, input)..)?
            }
            Output::Wait(Some(deadline)) if deadline <= now => machine.handle_timeout(now),
            Output::Wait(_) => return Some(sent),
        }
    }
}

fn serve() -> bool {
    let mut memory = [0; QUEUE_LEN];
    let queue = Queue::new(black_box(Layout::IEC104), black_box(&mut memory));
    let mut station = Station::new(black_box(Config::new()), queue);
    let time = Some(DateTime::from_bytes([0, 0, 0, 12, 1, 3, 26]));
    for address in 1..=COUNTERS {
        let reading = Value::Counter(Counter::new(4711));
        let message =
            Message::new(Cause::SPONTANEOUS, PointAddress::new(1, address), reading, time);
        _ = station.queue_mut().push(black_box(&message));
    }
    let mut connection = station.accept(Instant::ZERO);
    let is_right = black_box(&FIXTURE_DIALOGUE).iter().all(|&(second, input, expected)| {
        exchange(&mut station, &mut connection, Instant::from_secs(second.into()), input)
            == Some(expected)
    });
    station.disconnect(connection);
    is_right && station.queue().is_empty() && station.queue().overflow().counters == 2
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (is_right, cost) = measure(serve);
    report("state", (size_of::<Station<'_>>() + size_of::<Connection>()) as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("of the state, a connection", size_of::<Connection>() as u64);
    report("of the RAM, the queue", QUEUE_LEN as u64);
    limit("flash", 14_300);
    limit("state", 970);
    limit("ram", 3_600);
    limit("instructions", 123_000);
    exit(is_right)
}
