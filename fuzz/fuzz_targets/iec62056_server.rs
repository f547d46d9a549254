//! No command reaches the application unless the password was sent, and the server always comes to rest.

#![no_main]

mod iec62056;

use arbitrary::Arbitrary;
use iec62056::{Message, seal};
use iec62056_21::server::{Access, Config, Event, Question};
use iec62056_21::wire::{BlockCheck, Envelope, Item, Piece, SOH};
use iec62056_21::{ParityMode, Server, Value};
use meterwire_fuzz::{LineStep, Rig};

/// Longer than anything that the fuzzer could spell by way of the comparison.
const PASSWORD: &str = "k7Qp2xW9mZ4tB8vN";
const IDENTIFICATIONS: [&str; 4] = ["/XMP5demo", "/XMp6\\2demo", "/XMPEdemo", "/XMP-demo"];

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Line(LineStep<'a>),
    Hear(Message<'a>),
    /// What it has sent comes back.
    Echo,
    SignOn,
    Password,
    Reply(u8, &'a [u8]),
    Push(bool),
    Abort,
}

fn reply(server: &mut Server, choice: u8, text: &[u8], has_password: bool) {
    let Some((question, mut reply)) = server.question() else { return };
    assert!(has_password || matches!(question, Question::Readout(_)), "{question:?}");
    let item = Item::new("1.8.0", Value::new(text));
    let _ = match choice % 10 {
        0 => reply.item(&item),
        1 => reply.end(),
        2 => reply.end_block(),
        3 => reply.answer(&item),
        4 => reply.refuse(text),
        5 => reply.accept(),
        6 => reply.hang_up(),
        7 => reply.item(&Item::line(text)),
        8 => reply.item(&Item::fragment("0.0.0", text, Piece::First)),
        _ => reply.item(&Item::fragment("", text, Piece::Last)),
    };
}

libfuzzer_sys::fuzz_target!(|input: (Rig, u8, Vec<Step<'_>>)| {
    let (mut rig, options, steps) = input;
    let config = Config::new(IDENTIFICATIONS[usize::from(options & 3)])
        .unwrap()
        .with_access(Access::Password(PASSWORD.parse().unwrap()))
        .with_maker_requests(options & 16 != 0)
        .with_fast_wake_up(options & 4 != 0)
        .with_parity(if options & 8 != 0 { ParityMode::Detect } else { ParityMode::Uart });
    let (server, has_password) = (&mut Server::new(config), std::cell::Cell::new(false));
    let watch = |event: Event<'_>| {
        has_password.set(has_password.get() && !matches!(event, Event::Finished(_)));
    };
    let hear = |rig: &mut Rig, server: &mut Server, message: &[u8]| {
        rig.input(server, message, watch);
        rig.step(server, &LineStep::WaitMillis(250), watch);
    };
    for step in steps {
        match step {
            Step::Line(step) => rig.step(server, &step, watch),
            Step::Hear(message) => hear(&mut rig, server, &message.bytes()),
            Step::Echo => {
                let sent = std::mem::take(&mut rig.sent);
                rig.input(server, &sent, watch);
            }
            Step::SignOn => {
                hear(&mut rig, server, b"/?!\r\n");
                hear(&mut rig, server, b"\x06051\r\n");
            }
            Step::Password => {
                let data = format!("P1\x02({PASSWORD})");
                rig.input(server, &seal(SOH, data.as_bytes(), false, BlockCheck::Xor), watch);
                has_password.set(true);
            }
            Step::Reply(choice, text) => reply(server, choice, text, has_password.get()),
            Step::Push(has_crc) => {
                _ = server.push(if has_crc { Envelope::Crc16 } else { Envelope::Unchecked });
            }
            Step::Abort => server.abort(),
        }
    }
    assert!(rig.settle(server, 100, watch));
});
