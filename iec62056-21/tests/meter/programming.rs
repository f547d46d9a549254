//! The client in programming mode. The dialogues are those of the ZDUE-PLUS-IV manual, 2.5.6.

use std::num::NonZeroU8;

use iec62056_21::Verdict::Verified;
use iec62056_21::client::{CommandError, Config, Error, Outcome, WakeUp};
use iec62056_21::line::sim::Faults;
use iec62056_21::line::{Baud, Duration};
use iec62056_21::profile::Query;
use iec62056_21::wire::CheckKind::{Sum, Xor};
use iec62056_21::wire::{Command, CommandId};
use iec62056_21::{Address, Password, Timestamp, Value, server};

use crate::support::{Pair, Scripted, closed, closed_with, readout, sum};

const DATA: Result<Outcome, Error> = Ok(Outcome::Data(Verified(Xor)));
const ACKNOWLEDGED: Result<Outcome, Error> = Ok(Outcome::Acknowledged);
const BREAK: &[u8] = b"\x01B0\x03q";

fn signed_on() -> Scripted {
    let mut rig = Scripted::new(Config::new());
    rig.sign_on();
    rig
}

#[test]
fn zdue_2_5_6_4_a_class_in_partial_blocks_with_one_repeated() {
    for echo in [false, true] {
        let mut rig = Scripted::with_faults(Config::new(), Faults::default().with_echo(echo));
        rig.give(|client| client.sign_on(&"99999999".parse().unwrap())).expect("/?99999999!\r\n");
        rig.answer("/ABB61KGL922920R0102\r\n").expect("\x06061\r\n").meter_rate(Baud::B19200);
        assert_eq!(rig.answer(closed("\x01P0\x02(00000001)\x03")).result(), Ok(Outcome::SignedOn));
        assert_eq!(rig.exchange.data, ["operand 00000001"]);
        rig.give(|client| client.password(&"00000000".parse().unwrap()))
            .expect(b"\x01P1\x02(00000000)\x03a");
        assert_eq!(rig.answer("\x06").result(), ACKNOWLEDGED);

        rig.give(|client| client.read(CommandId::R3, "C5400000000"))
            .expect(closed("\x01R3\x02C5400000000()\x03"));
        rig.answer(closed("\x020000(0110)\x04"))
            .expect("\x06")
            .answer(closed("\x020040(0510)\x04"))
            .expect("\x06");
        rig.answer("\x020080(0911)\x03\x00")
            .expect("\x15")
            .answer(closed("\x020080(0910)\x03"))
            .expect("\x06");
        assert_eq!(rig.result(), DATA);
        assert_eq!(rig.exchange.data, ["0000(0110)", "0040(0510)", "0080(0910)"]);

        assert_eq!(
            rig.give(|client| client.sign_off()).expect(BREAK).result(),
            Ok(Outcome::SignedOff)
        );
        rig.assert_line_restored();
    }
}

#[test]
fn zdue_2_5_6_3_a_profile_whose_later_blocks_have_no_stx() {
    let start = Timestamp::parse(b"10008261330").ok();
    let query = Query::LOAD_PROFILE.with_start(start).with_block_rows(NonZeroU8::new(4));
    let mut rig = signed_on();
    rig.give(|client| client.read_profile(&query))
        .expect(closed("\x01R6\x02P.01(10008261330;;4)\x03"));
    rig.answer(closed("\x02P.01(1000826133000)(00)(15)(1)(1.5)(kW)\r\n(000124)\r\n\x04"))
        .expect("\x06");
    rig.answer(closed("(000324)\r\n\x04"))
        .expect("\x06")
        .answer(closed("\x02(000098)\r\n\x03"))
        .expect("\x06");
    assert_eq!(
        (rig.result(), &rig.exchange.data[7..]),
        (DATA, &["(000324)".into(), "(000098)".into()][..])
    );

    let end = Timestamp::parse(b"02612312345").ok();
    for (query, sent) in
        [(Query::LOGBOOK, "P.98(;)"), (Query::LOAD_PROFILE.with_end(end), "P.01(;02612312345)")]
    {
        rig.give(|client| client.read_profile(&query))
            .expect(closed(format!("\x01R5\x02{sent}\x03")));
        assert_eq!(rig.answer(closed("\x02P.98(ERROR)\x03")).result(), Err(Error::Refused));
    }
}

#[test]
fn zdue_2_5_6_6_the_clock() {
    let (now, password) =
        (Timestamp::parse(b"1260714093005").unwrap(), Password::new("secret").unwrap());
    let mut rig = signed_on();
    rig.give(|client| client.set_time(now, Some(&password)))
        .expect(closed("\x01W5\x020.9.1(1093005)(secret)\x03"));
    assert_eq!(rig.answer("\x06").result(), ACKNOWLEDGED);
    rig.give(|client| client.set_date(now, None)).expect(closed("\x01W5\x020.9.2(1260714)\x03"));
    assert_eq!(rig.answer(closed("\x02(ERROR11)\x03")).result(), Err(Error::Refused));
    assert_eq!(rig.exchange.data, ["refusal ERROR11"]);
    assert!(rig.client.is_signed_on());
}

#[test]
fn an_error_message_is_told_from_data() {
    let mut rig = signed_on();
    let answers = [
        ("(ER01)", true),
        ("(#0001)", true),
        ("F.F(ERR7)", false),
        ("(ERICH)", false),
        ("(00123)", false),
    ];
    for (answer, is_error) in answers {
        rig.give(|client| client.read(CommandId::R2, "0000"))
            .expect(closed("\x01R2\x020000()\x03"));
        let result = rig.answer(closed(format!("\x02{answer}\x03"))).result();
        assert_eq!(result, if is_error { Err(Error::Refused) } else { DATA }, "{answer}");
    }
}

#[test]
fn clause_6_4_7_a_write_in_partial_blocks_with_one_repeated() {
    let mut rig = signed_on();
    let (first, second) = ([Value::new("AB")], [Value::new("CD")]);
    rig.give(|client| {
        client.command(&Command::new(CommandId::W3, "C1", &first).with_more_blocks(true))
    });
    rig.expect(closed("\x01W3\x02C1(AB)\x04"))
        .answer("\x15")
        .expect(closed("\x01W3\x02C1(AB)\x04"));
    assert_eq!(rig.answer("\x06").result(), ACKNOWLEDGED);
    rig.give(|client| client.write(CommandId::W3, "", &second))
        .expect(closed("\x01W3\x02(CD)\x03"));
    assert_eq!(rig.answer("\x06").result(), ACKNOWLEDGED);
}

#[test]
fn repeats_are_counted_and_then_the_client_signs_off() {
    let command = closed("\x01E2\x020001()\x03");
    let mut rig = Scripted::new(Config::new().with_retries(2));
    rig.sign_on().give(|client| client.command(&Command::new(CommandId::E2, "0001", &[])));
    for _ in 0..3 {
        rig.expect(&command).answer("\x15");
    }
    assert_eq!(rig.expect(BREAK).result(), Err(Error::NotAccepted));
    rig.assert_line_restored();

    rig.meter_rate(Baud::B300)
        .sign_on()
        .give(|client| client.read(CommandId::R1, "1"))
        .expect(closed("\x01R1\x021()\x03"));
    rig.answer("\x02(1)\x03x")
        .expect("\x15")
        .answer("\x02(1")
        .expect("\x15")
        .answer("\x02(1)\x03x");
    assert!(matches!(rig.expect(BREAK).result(), Err(Error::Message(_))));
}

#[test]
fn a_write_is_never_repeated_after_silence() {
    let mut rig = signed_on();
    rig.give(|client| client.write(CommandId::W1, "S70", &[]))
        .expect(closed("\x01W1\x02S70()\x03"));
    assert_eq!(rig.expect(BREAK).result(), Err(Error::NoAnswer));
    rig.assert_line_restored();
}

#[test]
fn noise_in_place_of_a_block_gets_no_nak_which_would_double_the_last() {
    let mut rig = signed_on();
    rig.give(|client| client.read(CommandId::R3, "C")).expect(closed("\x01R3\x02C()\x03"));
    rig.answer(closed("\x02(1)\x04")).expect("\x06").answer("\x02\x00");
    assert_eq!(rig.expect(BREAK).result(), Err(Error::Garbled));
}

#[test]
fn a_damaged_operand_is_asked_for_again_and_its_check_is_kept_to() {
    let mut rig = Scripted::new(Config::new());
    rig.give(|client| client.sign_on(&Address::ANY))
        .expect("/?!\r\n")
        .answer("/EKT0demo\r\n")
        .expect("\x06001\r\n");
    rig.answer("P0\x02(1234)\x03x").expect("\x15").answer(closed_with(sum, "\x01P0\x02(1234)\x03"));
    assert_eq!(
        (rig.result(), &rig.exchange.data[..]),
        (Ok(Outcome::SignedOn), &["operand 1234".into()][..])
    );
    rig.give(|client| client.read(CommandId::R1, "ET0PE"))
        .expect(closed_with(sum, "\x01R1\x02ET0PE()\x03"));
    rig.answer(closed("\x02ET0PE(1.5)\x03"))
        .expect("\x15")
        .answer(closed_with(sum, "\x02ET0PE(1.5)\x03"));
    assert_eq!(rig.result(), Ok(Outcome::Data(Verified(Sum))));
}

#[test]
fn a_wake_up_uses_up_no_retry() {
    let mut rig = Scripted::new(Config::new().with_wake_up(WakeUp::Normal).with_retries(1));
    rig.give(|client| client.sign_on(&Address::ANY)).expect([0; 66]).expect("/?!\r\n");
    rig.answer("/XMP0demo\r\n").expect("\x06001\r\n");
    rig.answer("\x01P0\x02(1234)\x03x").expect("\x15").answer(closed("\x01P0\x02(1234)\x03"));
    assert_eq!(rig.result(), Ok(Outcome::SignedOn));
}

#[test]
fn a_meter_without_programming_mode_sends_its_readout() {
    let mut rig = Scripted::new(Config::new());
    rig.give(|client| client.sign_on(&Address::ANY))
        .expect("/?!\r\n")
        .answer("/XMP0demo\r\n")
        .expect("\x06001\r\n");
    assert_eq!(rig.answer(readout("1.8.0(1)\r\n")).result(), Err(Error::ReadoutInstead));
    assert_eq!(rig.expect("").exchange.data, ["1.8.0(1)"]);
}

#[test]
fn modes_a_and_b_take_commands_after_the_readout_at_300_bd() {
    for identification in ["/XMP-demo", "/XMPEdemo"] {
        let meter = server::Config::new(identification).unwrap().with_access(server::Access::Open);
        let mut pair = Pair::new(Config::new(), meter);
        let exchange = pair.run(|client| client.sign_on(&Address::ANY));
        assert_eq!(
            (exchange.result, exchange.data),
            (Some(Ok(Outcome::SignedOn)), pair.meter.data())
        );
        assert_eq!(pair.run(|client| client.read(CommandId::R1, "F.F")).data, ["F.F(00)"]);
        assert_eq!(pair.line.settings(pair.client_tap).baud, Baud::B300);
    }
}

#[test]
fn a_session_ends_by_the_meters_break_or_for_lack_of_use() {
    let mut rig = signed_on();
    assert!(rig.give(|_| Ok(())).answer(BREAK).wait(Duration::from_secs(1)).exchange.session_ended);
    assert_eq!(rig.client.sign_off(), Err(CommandError::NotSignedOn));
    rig.assert_line_restored();

    let signed_on_at = rig.meter_rate(Baud::B300).sign_on().now();
    assert_eq!((rig.give(|_| Ok(())).expect(BREAK).now() - signed_on_at).as_secs(), 60);
    assert!(rig.wait(Duration::from_secs(1)).exchange.session_ended);
    rig.assert_line_restored();
}

#[test]
fn commands_out_of_place_or_with_bad_fields_send_nothing() {
    let mut rig = Scripted::new(Config::new());
    assert_eq!(rig.client.read(CommandId::R1, "1.8.0"), Err(CommandError::NotSignedOn));
    assert_eq!(rig.sign_on().client.read_out(&Address::ANY), Err(CommandError::SignedOn));
    for value in [&b"1)\x03x\x01W1\x02(2"[..], b"a*b", &[b'9'; 160]] {
        assert!(matches!(
            rig.client.write(CommandId::W1, "1", &[Value::new(value)]),
            Err(CommandError::Encode(_))
        ));
    }
    rig.give(|client| client.password(&"hunter2".parse().unwrap()))
        .expect(closed("\x01P1\x02(hunter2)\x03"));
    assert!(!format!("{:?}", rig.client).contains("104"), "the password's bytes show");
}
