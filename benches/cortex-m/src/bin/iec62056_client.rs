//! A mode C readout client that keeps one register: 2.2 kB of data, with its check.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::client::Event;
use iec62056_21::{Address, Client, Data, Obis, Unit};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, Machine, Output};

static FIXTURE_IDENTIFICATION: [u8; 11] = *b"/XMP5demo\r\n";
static FIXTURE_LINE: [u8; 27] = *b"1.8.0*01(0007796.912*kWh)\r\n";
/// An even number of equal lines leaves the block check as it is.
static FIXTURE_END: [u8; 29] = *b"1.8.0(0008048.375*kWh)\r\n!\r\n\x03\x4f";

/// What the meter sends next, once the client has sent `messages`.
fn next_piece(piece: usize, lines: usize, messages: usize) -> Option<&'static [u8]> {
    black_box(match (piece, messages) {
        (0, 1) => Some(&FIXTURE_IDENTIFICATION),
        (1, 2) => Some(b"\x02"),
        (2.., 2) if piece < lines + 2 => Some(&FIXTURE_LINE),
        (2.., 2) if piece == lines + 2 => Some(&FIXTURE_END),
        _ => None,
    })
}

#[inline(never)]
fn read_energy(lines: usize) -> Option<i64> {
    let mut client = Client::new(black_box(Default::default()));
    client.read_out(&Address::ANY).ok()?;
    let (mut now, mut tx, mut unread) = (Instant::ZERO, [0; 16], &[][..]);
    let (mut piece, mut messages, mut watt_hours) = (0, 0, None);
    loop {
        match black_box(&mut client).poll(now, &mut tx) {
            Output::Event(Event::Data(Data::Set(set))) => {
                if set.obis().is_ok_and(|code| code.matches(Obis::new(1, 8, 0))) {
                    watt_hours = set.value.quantity().ok()?.in_unit(Unit::WattHour, 0);
                }
            }
            Output::Event(Event::Finished(result)) => return result.ok().and(watt_hours),
            Output::Transmit { last: true, .. } => {
                client.handle_tx_done(now);
                messages += 1;
            }
            Output::Wait(_) if !unread.is_empty() => {
                unread = unread.get(client.handle_input(now, unread)..)?
            }
            Output::Wait(deadline) => match next_piece(piece, lines, messages) {
                Some(bytes) => (unread, piece) = (bytes, piece + 1),
                None if black_box(false) => {
                    client.handle_line_error(now, meterwire_line::LineError::Parity)
                }
                None => {
                    now = deadline?;
                    client.handle_timeout(now);
                }
            },
            output => _ = black_box(output),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (watt_hours, cost) = measure(|| read_energy(black_box(80)));

    report("state", size_of::<Client>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);

    limit("flash", 21_600);
    limit("state", 616);
    limit("ram", 1_370);
    limit("instructions", 172_000);
    exit(watt_hours == Some(8_048_375))
}
