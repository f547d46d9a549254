//! Encrypted P1 pushes, and the naming of other protocols.

use iec62056_21::encrypted::{Decryptor, Error, FrameCounter, Key, Nonce, SystemTitle, encrypt};
use iec62056_21::foreign::{Detector, Format};
use iec62056_21::reading::{Direction, Protection, Tariff};
use iec62056_21::{Reader, Unit, Value, Verdict};

use crate::support::push;

/// `telegram()` as frame 258, encrypted by OpenSSL through the Python package `cryptography`.
const FRAME: &str = "db08584d50000000000782004030000001023fe290f54bbee9aa5e5c3c282d47d43d7b370b6e23a7\
    6bacb30fc6d3792bc61a41c6e642f0e32ebd6013776b8c479d1bfb45a7b70ca4f2b3fdccbe";
const TITLE: SystemTitle = SystemTitle(*b"XMP\0\0\0\0\x07");
const KEY: &str = "101112131415161718191A1B1C1D1E1F";

fn telegram() -> Vec<u8> {
    push("/XMP5demo", "1-0:1.8.0(000042.500*kWh)\r\n")
}

fn key() -> Key {
    KEY.parse().unwrap()
}

fn decryptor() -> Decryptor {
    Decryptor::new(key(), Key::LUXEMBOURG_AUTHENTICATION)
}

fn frame_of(telegram: &[u8], counter: u32) -> Vec<u8> {
    let mut frame = vec![0; telegram.len() + 30];
    let nonce = Nonce { title: TITLE, counter: FrameCounter(counter) };
    let len = encrypt(&key(), &Key::LUXEMBOURG_AUTHENTICATION, nonce, telegram, &mut frame);
    assert_eq!(len, Ok(frame.len()));
    frame
}

fn frame(counter: u32) -> Vec<u8> {
    frame_of(&telegram(), counter)
}

/// The counter of each push that gives `telegram()`. Whole input and single bytes give the same.
fn outcomes<const N: usize>(decryptor: Decryptor<N>, input: &[u8]) -> Vec<Result<u32, Error>> {
    let [whole, by_bytes] = [usize::MAX, 1].map(|piece_len| {
        let (mut decryptor, mut outcomes) = (decryptor.clone(), Vec::new());
        let mut note = |push: Result<iec62056_21::encrypted::Decrypted<'_>, Error>| {
            assert!(push.is_err() || push.is_ok_and(|push| push.telegram == telegram()));
            outcomes.push(push.map(|push| push.nonce.counter.0));
        };
        for mut piece in input.chunks(piece_len) {
            while let Some(push) = decryptor.decrypt(&mut piece) {
                note(push);
            }
        }
        while let Some(push) = decryptor.finish() {
            note(push);
        }
        outcomes
    });
    assert_eq!(whole, by_bytes);
    whole
}

#[test]
fn both_sides_agree_with_another_implementation() {
    let theirs: Vec<u8> = Value::new(FRAME).hex_bytes().unwrap().collect();
    assert_eq!(frame(258), theirs);
    assert_eq!(outcomes(decryptor(), &theirs), [Ok(258)]);
}

#[test]
fn a_length_may_have_any_of_its_forms() {
    let long = frame(1);
    for length in [&[0x81, long[12]][..], &[long[12]]] {
        assert_eq!(outcomes(decryptor(), &[&long[..10], length, &long[13..]].concat()), [Ok(1)]);
    }
}

#[test]
fn a_wrong_key_a_bad_tag_and_an_old_counter_each_have_their_error() {
    let other = || Key::new([7; 16]);
    let wrong_key = Decryptor::new(other(), Key::LUXEMBOURG_AUTHENTICATION);
    assert_eq!(outcomes(wrong_key, &frame(1)), [Err(Error::WrongKey)]);
    assert_eq!(outcomes(Decryptor::new(key(), other()), &frame(1)), [Err(Error::BadTag)]);
    let went_back =
        |found| Error::CounterWentBack { last: FrameCounter(5), found: FrameCounter(found) };
    assert_eq!(
        outcomes(decryptor(), &[5, 4, 5, 6].map(frame).concat()),
        [Ok(5), Err(went_back(4)), Err(went_back(5)), Ok(6)]
    );
}

#[test]
fn the_last_counter_can_be_kept_across_a_restart() {
    let mut before = decryptor();
    assert!(before.decrypt(&mut &frame(9)[..]).unwrap().is_ok());
    let mut after = decryptor();
    after.set_last_accepted(before.last_accepted());
    assert!(matches!(outcomes(after, &frame(9))[..], [Err(Error::CounterWentBack { .. })]));
}

#[test]
fn no_flipped_bit_is_accepted_or_costs_the_next_frame() {
    for bit in 0..8 * frame(1).len() {
        let mut input = frame(1);
        input[bit / 8] ^= 1 << (bit % 8);
        input.extend(frame(2));
        let accepted: Vec<_> = outcomes(decryptor(), &input).into_iter().flatten().collect();
        assert_eq!(accepted, [2], "bit {bit}");
    }
}

#[test]
fn a_frame_cut_anywhere_costs_no_other() {
    for len in 0..frame(1).len() {
        let input = [&frame(1)[..len], &frame(2), b"noise\xdb"].concat();
        for mut decryptor in [decryptor(), Decryptor::without_authentication(key())] {
            let (mut rest, mut accepted) = (&input[..], Vec::new());
            while let Some(push) = decryptor.decrypt(&mut rest) {
                accepted.extend(push.ok().map(|push| push.nonce.counter.0));
            }
            assert_eq!(accepted.last(), Some(&2), "cut at {len}");
        }
    }
    assert_eq!(outcomes(decryptor(), &frame(1)[..40]), [Err(Error::Truncated)]);
}

#[test]
fn a_frame_that_does_not_fit_is_named_and_the_next_is_read() {
    let small = Decryptor::<100>::with_capacity(key(), Key::LUXEMBOURG_AUTHENTICATION);
    let input = [frame_of(&[b'x'; 71], 1), frame(2)].concat();
    assert_eq!(outcomes(small, &input), [Err(Error::TooLong { len: 101, limit: 100 }), Ok(2)]);
}

#[test]
fn a_reading_says_whether_its_tag_held() {
    let without_tag = Decryptor::without_authentication(key());
    for (mut decryptor, protection) in
        [(decryptor(), Protection::Authenticated), (without_tag, Protection::Unauthenticated)]
    {
        let frame = frame(1);
        let push = decryptor.decrypt(&mut &frame[..]).unwrap().unwrap();
        let mut reader = Reader::default();
        let reading = reader.read_decrypted(&push).unwrap();
        let energy = reading.energy(Direction::Import, Tariff::Total).unwrap();
        assert_eq!(energy.in_unit(Unit::WattHour, 0), Some(42_500));
        assert_eq!((reading.protection(), reading.is_checked()), (protection, true));
    }
}

#[test]
fn without_the_tag_the_crc_still_finds_damage() {
    let mut frame = frame(1);
    frame[18 + 26] ^= 1;
    let mut decryptor = Decryptor::<128>::without_authentication(key());
    let push = decryptor.decrypt(&mut &frame[..]).unwrap().unwrap();
    assert!(matches!(Reader::default().read_decrypted(&push), Err(Verdict::Mismatch { .. })));
}

#[test]
fn keys_stay_out_of_debug_and_errors() {
    let shown = format!("{:?} {:?} {:?}", key(), decryptor(), KEY[1..].parse::<Key>());
    assert!(!shown.contains("17, 18") && !shown.contains("1112"), "{shown}");
    for text in ["", &KEY[2..], &format!("{KEY}00"), &KEY.replace('A', "G")] {
        assert!(text.parse::<Key>().is_err(), "{text}");
    }
}

#[test]
fn other_protocols_are_named() {
    let inside_hdlc = [&b"\x7e\xa0\x5a\xcf\x02\x23\x13"[..], &frame(1)].concat();
    let cases: [(&[u8], _); 7] = [
        (&frame(1), Some(Format::EncryptedP1)),
        (b"\0\x1b\x1b\x1b\x1b\x01\x01\x01\x01", Some(Format::Sml)),
        (&inside_hdlc, Some(Format::DlmsInHdlc)),
        (b"\x68\xfa\xfa\x68\x53\xff", Some(Format::DlmsInMbus)),
        (b"\x68\x72\x72\x68\x53\xff", Some(Format::DlmsInMbus)),
        (b"FORMT(hhhh:mm)", None),
        (&telegram(), None),
    ];
    for (bytes, format) in cases {
        let mut detector = Detector::new();
        bytes.chunks(3).for_each(|piece| detector.feed(piece));
        assert_eq!(detector.found(), format);
    }
}
