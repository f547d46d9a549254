//! A master for 32 stations that starts one relay, interrogates it and reads its measurands.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec870_5_103::link;
use iec870_5_103::master::{Config, Event, Master, Procedure};
use iec870_5_103::wire::{Address, Body};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};

/// The relay's answers, in the order of the master's requests.
static FIXTURE_ANSWERS: [&[u8]; 5] = [
    &[0x10, 0x20, 1, 0x21, 0x16],
    &[0x10, 0x09, 1, 0x0A, 0x16],
    &[0x10, 0x20, 1, 0x21, 0x16],
    &[0x68, 9, 9, 0x68, 0x08, 1, 8, 0x81, 10, 1, 255, 0, 1, 0x9D, 0x16],
    &[0x68, 10, 10, 0x68, 0x08, 1, 3, 1, 2, 1, 160, 144, 0xA8, 0x6A, 0x52, 0x16],
];

fn run() -> Option<i16> {
    let (mut master, mut now) = (Master::new(black_box(Config::default())), Instant::ZERO);
    master.add_station(Address::new(1)).ok()?;
    let (mut answers, mut received) = (black_box(&FIXTURE_ANSWERS).iter(), &[][..]);
    let (mut tx, mut is_interrogated) = ([0; 32], false);
    loop {
        match master.poll(now, &mut tx) {
            Output::Transmit { .. } => {
                master.handle_tx_done(now);
                received = answers.next()?;
            }
            Output::Event(Event::Finished(_, Procedure::Interrogation, Ok(()))) => {
                is_interrogated = true
            }
            Output::Event(Event::Data(_, asdu)) => {
                if let Body::Measurands1(values) = black_box(asdu).body {
                    return values
                        .iter()
                        .next()
                        .filter(|_| is_interrogated)
                        .map(|value| value.points());
                }
            }
            Output::SetLine(_) | Output::Event(_) => {}
            Output::Wait(_) if black_box(false) => master.handle_line_error(now, LineError::Parity),
            Output::Wait(deadline) => match received.split_off(..1) {
                Some(octet) => _ = master.handle_input(now, octet),
                None => {
                    now = deadline?;
                    master.handle_timeout(now);
                }
            },
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (points, cost) = measure(run);
    report("state", size_of::<Master>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("state for one station", size_of::<Master<1>>() as u64);
    report(
        "state of the link alone",
        size_of::<link::Primary>().max(size_of::<link::Secondary>()) as u64,
    );
    limit("flash", 26_700);
    limit("state", 8_600);
    limit("ram", 10_000);
    limit("instructions", 48_200);
    exit(points == Some(3413))
}
