//! The control fields of -104, and the decoder.

use iec870_5::iec104::decoder::Event;
use iec870_5::iec104::{Apdu, Decoder, Function, ParseError, SequenceNumber};
use iec870_5::wire::EncodeError;

use crate::support::hex;

#[test]
fn the_three_formats_have_the_standards_bits() {
    let [send, receive] = [0x1234, 32767].map(SequenceNumber::new);
    for (text, apdu) in [
        ("68 04 07 00 00 00", Apdu::Control(Function::Start)),
        ("68 04 0B 00 00 00", Apdu::Control(Function::StartConfirmed)),
        ("68 04 13 00 00 00", Apdu::Control(Function::Stop)),
        ("68 04 23 00 00 00", Apdu::Control(Function::StopConfirmed)),
        ("68 04 43 00 00 00", Apdu::Control(Function::Test)),
        ("68 04 83 00 00 00", Apdu::Control(Function::TestConfirmed)),
        ("68 04 01 00 FE FF", Apdu::Supervisory { receive }),
        ("68 06 68 24 FE FF 01 02", Apdu::Information { send, receive, asdu: &[1, 2] }),
    ] {
        assert_eq!(Apdu::parse(&hex(text)), Ok(apdu));
        let mut buffer = [0; 8];
        let len = apdu.encode(&mut buffer).unwrap();
        assert_eq!(buffer[..len], hex(text));
    }
}

#[test]
fn a_frame_has_at_most_255_octets() {
    let zero = SequenceNumber::default();
    let encode = |asdu| Apdu::Information { send: zero, receive: zero, asdu }.encode(&mut [0; 300]);
    assert_eq!(encode(&[0; 249]), Ok(255));
    assert_eq!(encode(&[0; 250]), Err(EncodeError::TooLong { found: 256, most: 255 }));
    assert_eq!(encode(&[]), Err(EncodeError::OutOfRange));
}

#[test]
fn each_fault_is_named() {
    for (text, message) in [
        ("47", "a frame starts with 0x68, not with 0x47"),
        ("68 03", "a frame of this format cannot have the length 3"),
        ("68 FE", "a frame of this format cannot have the length 254"),
        ("68 04 00 00 00 00", "a frame of this format cannot have the length 4"),
        ("68 05 07 00 00 00", "a frame of this format cannot have the length 5"),
        ("68 04 47 00 00 00", "0x47000000 is no control field"),
        ("68 04 01 00 01 00", "0x01000100 is no control field"),
        ("68 0E 00 00 00 00 64", "the frame lacks at least 9 octets"),
    ] {
        assert_eq!(Apdu::parse(&hex(text)).unwrap_err().to_string(), message);
    }
}

#[test]
fn the_decoder_finds_the_frames_between_faults_however_they_are_cut() {
    let trace = hex("00 68 68 04 43 00 00 00  68 40 00 00 00 00  68 04 83 00 00 00  68");
    let expected = [
        Event::Dropped { len: 2, reason: ParseError::Start { found: 0 } },
        Event::Frame(Apdu::Control(Function::Test)),
        Event::Dropped { len: 6, reason: ParseError::Truncated { missing: 53 } },
        Event::Frame(Apdu::Control(Function::TestConfirmed)),
        Event::Dropped { len: 1, reason: ParseError::Truncated { missing: 5 } },
    ];
    for size in 1..=trace.len() {
        let mut decoder = Decoder::new();
        let mut expected = expected.into_iter();
        for mut piece in trace.chunks(size) {
            while let Some(event) = decoder.decode(&mut piece) {
                assert_eq!(Some(event), expected.next());
            }
        }
        while let Some(event) = decoder.finish() {
            assert_eq!(Some(event), expected.next());
        }
        assert_eq!(expected.next(), None);
    }
}
