//! Which check a meter is held to.

use iec62056_21::Address;
use iec62056_21::Verdict::{self, Absent, CheckMissing, Mismatch, Verified};
use iec62056_21::client::{self, Outcome};
use iec62056_21::decoder::Config;
use iec62056_21::line::Baud;
use iec62056_21::wire::CheckKind::{self, Crc16, Crc16X25, Sum, Xor};
use iec62056_21::wire::CommandId;

use crate::support::{Scripted, closed, closed_with, decode, decode_with, push, sum, xor};

/// Its XOR is 0x52 and its sum 0x68, four bits apart.
const FAR: &str = "\x02F.F(00)\r\n1.8.0(001234.567*kWh)\r\n!\r\n\x03";
/// Its XOR is 0x78 and its sum 0x7A, one bit apart.
const NEAR: &str = "\x021.8.0(0013,5*kWh)!\r\n\x03";

fn from(maker: &str, check: fn(&[u8]) -> u8, block: &str) -> Vec<u8> {
    closed_with(check, format!("/{maker}5demo\r\n{block}"))
}

/// The kind of each check that holds.
fn verified(messages: &[Vec<u8>]) -> Vec<Option<CheckKind>> {
    let kind = |verdict| if let Verified(kind) = verdict { Some(kind) } else { None };
    decode(messages.concat()).verdicts.into_iter().map(kind).collect()
}

#[test]
fn the_makers_letters_are_evidence_of_the_sum() {
    for maker in ["KAM", "EKT", "EKt", "EMR"] {
        assert_eq!(verified(&[from(maker, sum, FAR)]), [Some(Sum)]);
        assert_eq!(verified(&[from(maker, sum, NEAR)]), [Some(Sum)]);
        assert_eq!(verified(&[from(maker, xor, FAR)]), [Some(Xor)]);
        assert_eq!(verified(&vec![from(maker, xor, NEAR); 2]), [None, Some(Xor)]);
    }
}

#[test]
fn so_is_a_second_message_that_agrees() {
    let [far, near] = [FAR, NEAR].map(|block| from("XMP", sum, block));
    assert_eq!(verified(&vec![far.clone(); 3]), [None, Some(Sum), Some(Sum)]);
    assert_eq!(verified(&[far.clone(), near.clone()]), [None, Some(Sum)]);
    assert_eq!(verified(&[near, far.clone()]), [None, Some(Sum)]);
    assert!(decode(far).events.last().unwrap().contains("fits_other_check: true"));
}

#[test]
fn a_message_that_one_flipped_bit_explains_is_no_evidence_however_often_it_comes() {
    assert_eq!(verified(&vec![from("XMP", sum, NEAR); 300]), [None; 300]);
}

#[test]
fn messages_agree_only_in_a_row_and_from_one_meter() {
    let (additive, wrong) = (from("XMP", sum, FAR), from("XMP", |_| b'x', FAR));
    assert_eq!(verified(&[additive.clone(), wrong, additive.clone()]), [None; 3]);
    assert_eq!(verified(&[additive, from("ABC", sum, FAR)]), [None; 2]);
}

#[test]
fn a_meter_keeps_the_check_that_it_has_shown() {
    for maker in ["XMP", "KAM"] {
        let messages = [xor, sum, sum, sum, xor].map(|check| from(maker, check, FAR));
        assert_eq!(verified(&messages), [Some(Xor), None, None, None, Some(Xor)]);
    }
    let messages = [sum, xor, xor, sum].map(|check| from("KAM", check, FAR));
    assert_eq!(verified(&messages), [Some(Sum), None, None, Some(Sum)]);
}

#[test]
fn a_replaced_meter_with_the_same_identification_is_read_after_64_messages() {
    let kinds = verified(&[from("XMP", xor, FAR), from("XMP", sum, FAR).repeat(64)]);
    assert_eq!((&kinds[1..64], kinds[64]), (&[None; 63][..], Some(Sum)));
}

#[test]
fn a_meter_that_has_sent_a_crc_may_not_leave_it_out() {
    let unchecked = |maker| format!("/{maker}5\r\n\r\nA(1)\r\n!\r\n").into_bytes();
    let messages = [push("/XMP5", "A(1)\r\n"), unchecked("XMP"), unchecked("ABC")];
    assert_eq!(decode(messages.concat()).verdicts, [Verified(Crc16), CheckMissing, Absent]);
}

#[test]
fn crc_16_x_25_holds_where_it_is_pinned() {
    let x25 = |covered: &[u8]| {
        let shift = |crc: u16, _| (crc >> 1) ^ (0x8408 * (crc & 1));
        !covered.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
    };
    assert_eq!(x25(b"123456789"), 0x906E, "the catalogue's check value");
    let covered = "/XMP5demo\r\n\r\n1-0:1.8.1(000017.250*kWh)\r\n!";
    let telegram = format!("{covered}{:04X}\r\n", x25(covered.as_bytes()));
    let pinned = Config::new().with_check(Some(Crc16X25));
    assert_eq!(decode_with(pinned, telegram.repeat(2)).verdicts, [Verified(Crc16X25); 2]);
    assert!(matches!(decode(&telegram).verdicts[..], [Mismatch { kind: Crc16, .. }]));
    let of_dsmr: Vec<Verdict> = decode_with(pinned, push("/XMP5", "A(1)\r\n")).verdicts;
    assert!(matches!(of_dsmr[..], [Mismatch { kind: Crc16X25, .. }]));
}

/// Signed on to a meter whose `P0` fits both checks.
fn signed_on_without_evidence(maker: &str) -> Scripted {
    let operands = (0..).map(|number| format!("\x01P0\x02({number:X})\x03"));
    let mut fitting_both = operands.filter(|p0| closed(p0) == closed_with(sum, p0));
    let mut rig = Scripted::new(client::Config::new());
    rig.give(|client| client.sign_on(&Address::ANY)).expect("/?!\r\n");
    rig.answer(format!("/{maker}5demo\r\n")).expect("\x06051\r\n").meter_rate(Baud::B9600);
    assert_eq!(rig.answer(closed(fitting_both.next().unwrap())).result(), Ok(Outcome::SignedOn));
    rig.give(|client| client.read(CommandId::R1, "CURRE"));
    rig
}

#[test]
fn where_both_checks_fit_a_command_has_the_makers_and_after_a_nak_the_other() {
    let (read, answer) = ("\x01R1\x02CURRE()\x03", closed_with(sum, "\x02CURRE(0.402)\r\n\x03"));
    let mut rig = signed_on_without_evidence("EKT");
    rig.expect(closed_with(sum, read)).answer(&answer);
    assert_eq!(rig.result(), Ok(Outcome::Data(Verified(Sum))));

    let mut rig = signed_on_without_evidence("XMP");
    rig.expect(closed(read)).answer("\x15").expect(closed_with(sum, read)).answer(&answer);
    assert_eq!(rig.result(), Ok(Outcome::Data(Verified(Sum))));
}
