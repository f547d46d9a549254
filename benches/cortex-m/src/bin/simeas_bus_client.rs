//! A client on the bus that starts a transducer and reads its measurands once.

#![no_std]
#![no_main]

use core::hint::black_box;

use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};
use simeas_t::bus::{Client, Config, Event, Outcome};

/// The transducer's answers, in the order of the client's requests.
static FIXTURE_ANSWERS: [&[u8]; 3] = [
    &[0x10, 0x20, 1, 0x21, 0x16],
    &[0x10, 0x09, 1, 0x0A, 0x16],
    &[0x68, 10, 10, 0x68, 0x8, 1, 9, 1, 2, 1, 134, 83, 80, 53, 0x74, 0x16],
];

fn current() -> Option<i16> {
    let (mut client, mut now) = (Client::new(black_box(Config::default())), Instant::ZERO);
    let jobs = [Client::read_measurands, Client::read_file, Client::interrogate];
    black_box(jobs)[0](&mut client).ok()?;
    let (mut answers, mut unread) = (black_box(&FIXTURE_ANSWERS).iter(), &[][..]);
    loop {
        match client.poll(now, &mut [0; 32]) {
            Output::Transmit { .. } => {
                client.handle_tx_done(now);
                unread = answers.next()?;
            }
            Output::Wait(_) if black_box(false) => client.handle_line_error(now, LineError::Parity),
            Output::Wait(deadline) if unread.is_empty() => {
                now = deadline?;
                client.handle_timeout(now);
            }
            Output::Wait(_) => unread = unread.get(client.handle_input(now, unread)..)?,
            Output::Event(event) => {
                let Event::Finished(Ok(Outcome::Measurands(set))) = black_box(event) else {
                    return None;
                };
                return set.iter().next().map(|(_, value)| value.points());
            }
            Output::SetLine(_) => {}
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (points, cost) = measure(current);
    report("state", size_of::<Client>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 14_500);
    limit("state", 880);
    limit("ram", 1_960);
    limit("instructions", 8_280);
    exit(points == Some(1706))
}
