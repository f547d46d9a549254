//! Any capture in any storage gives a meter that replies to every question, with sound messages.

#![no_main]

mod iec62056;

use iec62056::{Message, seal};
use iec62056_21::decoder::Event;
use iec62056_21::server::stored::{Connection, StoredMeter};
use iec62056_21::server::{Access, Config};
use iec62056_21::wire::{BlockCheck, SOH};
use iec62056_21::{Decoder, Server};
use meterwire_fuzz::{LineStep, Rig};

const COMMANDS: [&str; 8] = [
    "R1\x021.8.0()",
    "R3\x020-1:24.2.1()",
    "R5\x02P.01(;)",
    "R5\x02P.98(;)",
    "R6\x02P.01(12610250245;;1)",
    "W1\x021.8.0(1*kWh)",
    "W3\x02(2)",
    "W5\x020.9.1(1023000)",
];

#[derive(Debug, arbitrary::Arbitrary)]
enum Step<'a> {
    Hear(Message<'a>),
    Command { index: u8, more_blocks: bool },
    ReadOut,
    SignOn,
    Ack,
    Nak,
}

struct Port {
    rig: Rig,
    server: Server<1024>,
    connection: Connection<32>,
}

impl Port {
    fn hear(&mut self, message: &[u8], meter: &mut StoredMeter<Vec<u8>>) {
        let Self { rig, server, connection } = self;
        rig.input(server, message, |_| {});
        loop {
            // Past the reaction time and any change of rate.
            for _ in 0..3 {
                rig.step(server, &LineStep::WaitMillis(250), |_| {});
            }
            let Some((question, mut reply)) = server.question() else { return };
            rig.sent.clear();
            meter.reply(question, &mut reply, connection).unwrap();
        }
    }
}

/// The capture of what `meter` sends in its readout.
fn readout_of(meter: &mut StoredMeter<Vec<u8>>, mut port: Port) -> Vec<u8> {
    let Port { rig, server, connection } = &mut port;
    server.push(iec62056_21::wire::Envelope::Readout(BlockCheck::Xor)).unwrap();
    loop {
        rig.drain(server, |_| {});
        let Some((question, mut reply)) = server.question() else { return port.rig.sent };
        meter.reply(question, &mut reply, connection).unwrap();
    }
}

type Input<'a> = ([Rig; 3], Vec<Message<'a>>, u16, Vec<(bool, Step<'a>)>);

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let (rigs, messages, room, steps) = input;
    let capture: Vec<u8> = messages.iter().flat_map(Message::bytes).collect();
    let Ok(mut meter) = StoredMeter::load(&capture, vec![0; room.into()]) else { return };
    let config = Config::new("/XMP0demo").unwrap().with_access(Access::Open);
    let [first, second, last] = rigs.map(|rig| Port {
        rig,
        server: Server::with_capacity(config.clone()),
        connection: Connection::with_capacity(),
    });
    // Two clients, so that one writes while the other reads.
    let mut ports = [first, second];
    for (is_second, step) in steps {
        let port = &mut ports[usize::from(is_second)];
        match step {
            Step::Hear(message) => port.hear(&message.bytes(), &mut meter),
            Step::Command { index, more_blocks } => {
                let data = COMMANDS[usize::from(index) % COMMANDS.len()].as_bytes();
                port.hear(&seal(SOH, data, more_blocks, BlockCheck::Xor), &mut meter);
            }
            Step::ReadOut | Step::SignOn => {
                port.hear(b"/?!\r\n", &mut meter);
                let is_readout = matches!(step, Step::ReadOut);
                port.hear(if is_readout { b"\x06000\r\n" } else { b"\x06001\r\n" }, &mut meter);
            }
            Step::Ack => port.hear(b"\x06", &mut meter),
            Step::Nak => port.hear(b"\x15", &mut meter),
        }
    }

    let sent = readout_of(&mut meter, last);
    let mut input = &sent[..];
    let mut decoder = Decoder::<2048>::with_capacity(Default::default());
    let mut verdict = None;
    while let Some(event) = decoder.decode(&mut input) {
        if let Event::End(end) = event {
            verdict = Some(end.verdict);
        }
    }
    assert!(verdict.is_some_and(|verdict| verdict.is_verified()), "{}", sent.escape_ascii());
});
