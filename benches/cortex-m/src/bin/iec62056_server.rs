//! A mode C meter that sends a readout, and then answers a read behind its password.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::server::{Access, Config, Ending, Event, Question};
use iec62056_21::wire::Item;
use iec62056_21::{Password, Server, Value};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, Machine, Output};

const REGISTERS: usize = 20;
const FIXTURE_CLIENT: [&[u8]; 7] = [
    b"/?!\r\n",
    b"\x06050\r\n",
    b"/?!\r\n",
    b"\x06051\r\n",
    b"\x01P1\x02(00000000)\x03a",
    b"\x01R1\x021.8.0()\x03Z",
    b"\x01B0\x03q",
];

fn reply(server: &mut Server) -> Option<()> {
    let energy =
        Item::new(black_box("1.8.0"), Value::new(black_box("0008048.375")).with_unit("kWh"));
    let (question, mut reply) = server.question()?;
    match question {
        Question::Readout(readout) if readout.index < REGISTERS => reply.item(&energy),
        Question::Readout(_) => reply.end(),
        Question::Read(read) if read.command.code() == "1.8.0" => reply.answer(&energy),
        _ => reply.refuse("ERROR"),
    }
    .ok()
}

/// The number of bytes sent.
fn serve() -> Option<usize> {
    let access = Access::Password(Password::new("00000000").ok()?);
    let mut server = Server::new(Config::new("/XMP5demo").ok()?.with_access(black_box(access)));
    let (mut now, mut tx, mut sent) = (Instant::ZERO, [0; 16], 0);
    let (mut client, mut is_clients_turn) = (black_box(FIXTURE_CLIENT).into_iter(), true);
    loop {
        match server.poll(now, &mut tx) {
            Output::Event(Event::Question) => reply(&mut server)?,
            Output::Event(Event::Finished(Ending::SignedOff)) => return Some(sent),
            Output::Transmit { len, last } => {
                sent += black_box(&tx).get(..len)?.len();
                is_clients_turn = last;
                if last {
                    server.handle_tx_done(now);
                }
            }
            Output::Wait(_) if core::mem::take(&mut is_clients_turn) => {
                _ = server.handle_input(now, client.next()?)
            }
            Output::Wait(deadline) => {
                now = deadline?;
                server.handle_timeout(now);
            }
            output => _ = black_box(output),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (sent, cost) = measure(serve);
    report("state", size_of::<Server>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);

    limit("flash", 15_900);
    limit("state", 856);
    limit("ram", 1_870);
    limit("instructions", 80_800);
    // Two identifications, the readout, P0, ACK and the answer.
    exit(sent == Some(2 * 11 + (24 * REGISTERS + 6) + 8 + 1 + 27))
}
