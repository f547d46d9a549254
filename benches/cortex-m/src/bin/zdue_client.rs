//! A control centre: it signs on to a modem, reads class 56, changes its rate, writes it and commits.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::{Address, Password};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Baud, Instant, Machine, Output};
use zdue_params::client::{Client, Event, Outcome};
use zdue_params::params::{Class, ClassId, CurrentLoop};

/// The answer to each message in turn.
static FIXTURE_ANSWERS: [&[u8]; 7] = [
    b"/ABB61KGL922920R0001\r\n",
    b"\x01P0\x02(00000001)\x03\x61",
    b"\x06",
    b"\x020000(001030000000000000)\x03\x00",
    b"",
    b"\x06",
    b"\x06",
];

/// Runs the client's command to its end. The inner result is the class, if it has read one.
fn finish(client: &mut Client, now: &mut Instant, answers: &mut &[&[u8]]) -> Option<Option<Class>> {
    let (mut input, mut tx): (&[u8], _) = (&[], [0; 32]);
    loop {
        match client.poll(*now, &mut tx) {
            Output::Transmit { last: true, .. } => {
                client.handle_tx_done(*now);
                input = answers.split_off_first()?;
            }
            Output::Event(Event::Finished(result)) => {
                return result.ok().map(|it| {
                    if let Outcome::Class(class) = it { Some(class.clone()) } else { None }
                });
            }
            Output::Wait(_) if !input.is_empty() => {
                input = input.get(client.handle_input(*now, input)..)?
            }
            Output::Wait(deadline) => {
                *now = deadline?;
                client.handle_timeout(*now);
            }
            _ => _ = black_box(&tx),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (result, cost) = measure(|| {
        let (mut client, mut now, mut answers) =
            (Client::default(), Instant::ZERO, &black_box(FIXTURE_ANSWERS)[..]);
        client
            .sign_on(&Address::new("99999999").ok()?, Password::new("00000000").ok().as_ref())
            .ok()?;
        finish(&mut client, &mut now, &mut answers)?;
        client.read_class(ClassId::CURRENT_LOOP).ok()?;
        let mut port: CurrentLoop = finish(&mut client, &mut now, &mut answers)??.typed()?;
        port.set_baud(black_box(Baud::B9600)).ok()?;
        client.write_class(&port.into()).ok()?;
        finish(&mut client, &mut now, &mut answers)?;
        client.commit().ok()?;
        finish(&mut client, &mut now, &mut answers)?;
        answers.is_empty().then_some(())
    });
    report("state", size_of::<Client>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 69_400);
    limit("state", 3_230);
    limit("ram", 11_100);
    limit("instructions", 65_400);
    exit(result.is_some())
}
