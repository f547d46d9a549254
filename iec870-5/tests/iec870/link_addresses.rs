//! Frames and links whose addresses have 0, 1 or 2 octets.

use iec870_5::link::{CommandError, Config, Event, Peer, Primary, Secondary, Service};
use iec870_5::wire::{
    AddressSize, Control, EncodeError, LinkAddress, LinkFrame, MAX_FRAME_LEN, ParseError,
    PrimaryFunction,
};
use meterwire_line::{Instant, Machine, Output};

use crate::support::hex;

/// An address, and with it a reset, its acknowledgement, a class 2 poll and the answer `AA BB`.
const DIALOGUES: [(LinkAddress, [&str; 4]); 3] = [
    (
        LinkAddress::Absent,
        ["10 40 40 16", "10 00 00 16", "10 7B 7B 16", "68 03 03 68 08 AA BB 6D 16"],
    ),
    (
        LinkAddress::One(7),
        ["10 40 07 47 16", "10 00 07 07 16", "10 7B 07 82 16", "68 04 04 68 08 07 AA BB 74 16"],
    ),
    (
        LinkAddress::Two(0x1234),
        [
            "10 40 34 12 86 16",
            "10 00 34 12 46 16",
            "10 7B 34 12 C1 16",
            "68 05 05 68 08 34 12 AA BB B3 16",
        ],
    ),
];

/// Feeds `input` an octet at a time, and runs until the machine has sent a frame or has no deadline.
fn run<M: Machine>(
    machine: &mut M,
    now: &mut Instant,
    mut input: &[u8],
    mut on_event: impl FnMut(M::Event<'_>),
) -> Vec<u8> {
    let (mut tx, mut sent) = ([0; 3], Vec::new());
    loop {
        match machine.poll(*now, &mut tx).map_event(&mut on_event) {
            Output::Transmit { len, last } => {
                sent.extend(&tx[..len]);
                if last {
                    machine.handle_tx_done(*now);
                    return sent;
                }
            }
            Output::SetLine(_) | Output::Event(()) => {}
            Output::Wait(_) if !input.is_empty() => {
                input = &input[machine.handle_input(*now, &input[..1])..];
            }
            Output::Wait(Some(deadline)) => {
                *now = deadline.max(*now);
                machine.handle_timeout(*now);
            }
            Output::Wait(None) => return sent,
        }
    }
}

#[test]
fn frames_of_each_address_size_are_parsed_and_encoded() {
    for (address, frames) in DIALOGUES {
        for octets in frames.map(hex) {
            let frame = LinkFrame::parse(&octets, address.size()).unwrap();
            assert_eq!((frame.address(), frame.encoded_len()), (Some(address), octets.len()));
            let mut buffer = [0; 16];
            assert_eq!(frame.encode(&mut buffer), Ok(octets.len()));
            assert_eq!(buffer[..octets.len()], octets);
            let cut = LinkFrame::parse(&octets[..octets.len() - 1], address.size());
            assert_eq!(cut, Err(ParseError::Truncated { missing: 1 }));
        }
    }
    let too_short = hex("68 02 02 68 08 07 0F 16");
    assert_eq!(LinkFrame::parse(&too_short, AddressSize::Two), Err(ParseError::FrameHeader));
}

#[test]
fn a_slave_answers_with_its_address_size() {
    for (address, frames) in DIALOGUES {
        let [reset, ack, poll, data] = frames.map(hex);
        let (mut slave, mut now) = (Secondary::new(address, Config::default()), Instant::ZERO);
        assert_eq!(run(&mut slave, &mut now, &reset, |_| {}), ack);
        let answer = run(&mut slave, &mut now, &poll, |mut request| {
            request.reply.send(&[0xAA, 0xBB]).unwrap();
        });
        assert_eq!(answer, data);
        assert_eq!(run(&mut slave, &mut now, &poll, |_| panic!("a repeat is passed on")), data);
    }
}

#[test]
fn a_master_asks_with_the_address_size_of_its_peer() {
    let (mut master, mut now) = (Primary::new(Config::default()), Instant::ZERO);
    for (address, frames) in DIALOGUES {
        let [reset, ack, poll, data] = frames.map(hex);
        let (mut peer, mut answers) = (Peer::new(address), Vec::new());
        for (function, request, answer) in [
            (PrimaryFunction::RESET_UNIT, reset, ack),
            (PrimaryFunction::REQUEST_CLASS_2, poll, data),
        ] {
            master.request(&mut peer, function, &[]).unwrap();
            assert_eq!(run(&mut master, &mut now, &[], |_| {}), request);
            run(&mut master, &mut now, &answer, |event| {
                let Event::Finished(Ok(Some(answer))) = event else { panic!("{event:?}") };
                answers.push(answer.asdu.to_vec());
            });
        }
        assert_eq!(answers, [vec![], vec![0xAA, 0xBB]]);
    }
}

#[test]
fn with_two_octets_only_65535_is_the_broadcast_address() {
    let mut slave = Secondary::new(LinkAddress::Two(0x1234), Config::default());
    let (mut now, mut taken) = (Instant::ZERO, Vec::new());
    run(&mut slave, &mut now, &hex("10 40 34 12 86 16"), |_| {});
    let to_255_then_to_all = hex("68 04 04 68 44 FF 00 01 44 16 68 04 04 68 44 FF FF 02 44 16");
    let sent = run(&mut slave, &mut now, &to_255_then_to_all, |request| {
        let Service::Unconfirmed(asdu) = request.service else { panic!("{request:?}") };
        taken.extend(asdu);
    });
    assert_eq!((sent, taken), (vec![], vec![2_u8]));
}

#[test]
fn the_longest_asdu_fills_the_longest_frame() {
    for ((address, _), most) in DIALOGUES.into_iter().zip([254, 253, 252]) {
        let (mut master, mut peer) = (Primary::new(Config::default()), Peer::new(address));
        let (function, asdu) = (PrimaryFunction::SEND_CONFIRM, vec![0x55; most + 1]);
        assert_eq!(
            master.request(&mut peer, function, &asdu),
            Err(CommandError::Encode(EncodeError::TooLong { found: most + 1, most }))
        );
        master.request(&mut peer, function, &asdu[..most]).unwrap();
        let sent = run(&mut master, &mut { Instant::ZERO }, &[], |_| {});
        assert_eq!((sent.len(), sent[1]), (MAX_FRAME_LEN, 255));
        let control = Control::from_bits(0x73);
        let frame = LinkFrame::Variable { control, address, asdu: &asdu[..most] };
        assert_eq!(LinkFrame::parse(&sent, address.size()), Ok(frame));
    }
}
