//! The unbalanced link in both roles, with addresses of every size, sends only whole frames.

#![no_main]

use arbitrary::Arbitrary;
use iec870_5::link::{Config, Peer, Primary, Request, Secondary};
use iec870_5::wire::{Control, LinkAddress, LinkFrame, MAX_FRAME_LEN, PrimaryFunction};
use libfuzzer_sys::fuzz_target;
use meterwire_fuzz::{LineStep, Rig};

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    /// A frame with the link's address: its control field and its ASDU.
    Frame(u8, &'a [u8]),
    /// The master begins an exchange: its function and its ASDU.
    Request(u8, &'a [u8]),
    Line(LineStep<'a>),
}

fn frame(control: u8, address: LinkAddress, asdu: &[u8]) -> Vec<u8> {
    let control = Control::from_bits(control);
    let frame = if asdu.is_empty() {
        LinkFrame::Fixed { control, address }
    } else {
        LinkFrame::Variable { control, address, asdu }
    };
    let mut buffer = [0; MAX_FRAME_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Vec::new() };
    assert_eq!(LinkFrame::parse(&buffer[..len], address.size()), Ok(frame));
    buffer[..len].to_vec()
}

fn check_sent(mut sent: &[u8], address: LinkAddress) {
    while let [start, len, ..] = *sent {
        let len = if start == 0x68 { usize::from(len) + 6 } else { address.size().octets() + 4 };
        let frame = LinkFrame::parse(sent.split_off(..len).unwrap(), address.size());
        assert_eq!(frame.unwrap().address(), Some(address));
    }
    assert!(sent.is_empty());
}

fuzz_target!(|input: (Rig, u8, bool, bool, u8, Vec<Step<'_>>)| {
    let (mut rig, size, is_master, idle_rule, answer_len, steps) = input;
    let addresses = [LinkAddress::Absent, LinkAddress::One(0x68), LinkAddress::Two(0x10E5)];
    let address = addresses[usize::from(size % 3)];
    let config = Config::default().with_idle_rule(idle_rule);
    if is_master {
        let (mut master, mut peer) = (Primary::new(config), Peer::new(address));
        for step in steps {
            match step {
                Step::Frame(control, asdu) => {
                    rig.input(&mut master, &frame(control, address, asdu), |_| {});
                }
                Step::Request(function, asdu) => {
                    _ = master.request(&mut peer, PrimaryFunction::new(function % 16), asdu);
                }
                Step::Line(step) => rig.step(&mut master, &step, |_| {}),
            }
        }
        assert!(rig.settle(&mut master, 100, |_| {}) && master.is_idle());
    } else {
        let mut slave = Secondary::new(address, config);
        let answer = |mut request: Request<'_>| {
            _ = request.reply.send(&[0xE5; 255][..answer_len.into()]);
        };
        for step in steps {
            match step {
                Step::Frame(control, asdu) | Step::Request(control, asdu) => {
                    rig.input(&mut slave, &frame(control, address, asdu), answer);
                }
                Step::Line(step) => rig.step(&mut slave, &step, answer),
            }
        }
        assert!(rig.settle(&mut slave, 100, answer));
    }
    check_sent(&rig.sent, address);
});
