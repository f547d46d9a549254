//! A meter gateway that answers a counter interrogation from a readout of 2.2 kB. Any ASDU could
//! come, so the archive query and the clock setting are linked too.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::gateway::telecontrol::{Layout, Message, PointAddress};
use iec62056_21::gateway::{Code, CounterPoint, Event, Gateway, Station, StationNumber};
use iec62056_21::{Address, Obis};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};

static FIXTURE_INTERROGATION: [u8; 10] = [101, 1, 6, 0, 1, 0, 0, 0, 0, 5];
static FIXTURE_IDENTIFICATION: [u8; 11] = *b"/XMP5demo\r\n";
static FIXTURE_LINE: [u8; 27] = *b"1.8.0*01(0007796.912*kWh)\r\n";
/// An even number of equal lines leaves the block check as it is.
static FIXTURE_END: [u8; 29] = *b"1.8.0(0008048.375*kWh)\r\n!\r\n\x03\x4f";

/// What the meter sends next, once the gateway has sent `messages`.
fn next_piece(piece: usize, messages: usize) -> Option<&'static [u8]> {
    black_box(match (piece, messages) {
        (0, 1) => Some(&FIXTURE_IDENTIFICATION),
        (1, 2) => Some(b"\x02"),
        (2..82, 2) => Some(&FIXTURE_LINE),
        (82, 2) => Some(&FIXTURE_END),
        _ => None,
    })
}

fn interrogate() -> Option<[u8; Message::MAX_LEN]> {
    let (meter, energy) = (StationNumber::new(1), Code::from_obis(Obis::new(1, 8, 0)));
    let mut stations = [Station::new(meter, Address::ANY)];
    let mut counters = [CounterPoint::new(meter, energy, PointAddress::new(1, 100))];
    let (config, stations, counters, archives) =
        black_box((Default::default(), &mut stations[..], &mut counters[..], &[][..]));
    let mut built = Gateway::new(config, stations, counters, archives);
    let gateway = black_box(built.as_mut().ok()?);
    let (mut now, mut tx, mut unread) = (Instant::ZERO, [0; Message::MAX_LEN], &[][..]);
    gateway.set_standby(now, black_box(false));
    gateway
        .handle_asdu(now, &Layout::IEC104.parse(black_box(&FIXTURE_INTERROGATION)).ok()?)
        .ok()?;
    let (mut piece, mut messages) = (0, 0);
    loop {
        match gateway.poll(now, &mut tx) {
            Output::Event(Event::Asdu(message)) => {
                if message.encode(Layout::IEC104, &mut tx).ok()? == Message::MAX_LEN {
                    return Some(tx);
                }
            }
            Output::Transmit { last: true, .. } => {
                gateway.handle_tx_done(now);
                messages += 1;
            }
            Output::Wait(_) if !unread.is_empty() => {
                unread = unread.get(gateway.handle_input(now, unread)..)?
            }
            Output::Wait(deadline) => match next_piece(piece, messages) {
                Some(bytes) => (unread, piece) = (bytes, piece + 1),
                None if black_box(false) => gateway.handle_line_error(now, LineError::Parity),
                None => {
                    now = deadline?;
                    gateway.handle_timeout(now);
                }
            },
            output => _ = black_box(output),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (asdu, cost) = measure(interrogate);

    report("state", size_of::<Gateway<'_>>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("a station", size_of::<Station>() as u64);
    report("a counter", size_of::<CounterPoint>() as u64);

    limit("flash", 95_000);
    limit("state", 2_470);
    limit("ram", 6_900);
    limit("instructions", 468_000);
    // 8,048,375 Wh, valid and with sequence number 1.
    exit(
        asdu.is_some_and(|asdu| {
            matches!(asdu, [37, .., 0xF7, 0xCE, 0x7A, 0, 1, _, _, _, _, _, _, _])
        }),
    )
}
