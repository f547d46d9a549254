//! A client of the basic mode that asks for the results once.

#![no_std]
#![no_main]

use core::hint::black_box;

use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};
use simeas_t::Quantity;
use simeas_t::client::{Client, Config, Event, Outcome};
use simeas_t::wire::{Command, Reply};

static FIXTURE_REPLY: [u8; 227] = *b"\x0201e0215\
    2048 2048 2048 2048 2048 2048 3547 3547 3547 1774 1024 2048 549  683  0    0    \
    1774 1774 1774 1024 1024 1024 549  549  549  0    \
    0    0    0    0    0    0    0    0    0    0    0    0    0    0    0    0    0    122\x03";

fn active_power() -> Option<i16> {
    let mut client = Client::new(black_box(Config::default()));
    client.request(black_box(Command::ReadResults)).ok()?;
    let (now, mut unread) = (Instant::ZERO, black_box(&FIXTURE_REPLY[..]));
    loop {
        match client.poll(now, &mut [0; 16]) {
            Output::Transmit { .. } | Output::SetLine(_) => client.handle_tx_done(now),
            Output::Wait(_) if black_box(false) => client.handle_line_error(now, LineError::Parity),
            Output::Wait(deadline) if unread.is_empty() => client.handle_timeout(deadline?),
            Output::Wait(_) => unread = unread.get(client.handle_input(now, unread)..)?,
            Output::Event(Event::Finished(Ok(Outcome::Reply(Reply::Results(all))))) => {
                return all.get(Quantity::ActivePower);
            }
            Output::Event(_) => return None,
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (power, cost) = measure(active_power);
    report("state", size_of::<Client>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 32_200);
    limit("state", 1_240);
    limit("ram", 4_280);
    limit("instructions", 43_400);
    exit(power == Some(1774))
}
