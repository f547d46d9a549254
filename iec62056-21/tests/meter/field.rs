//! Twenty ways in which other readers have failed in the field, by their public bug reports.

use iec62056_21::Verdict::{Absent, Truncated, Verified};
use iec62056_21::client::{CommandError, Config, Error, Outcome, Rate, WakeUp};
use iec62056_21::line::sim::Faults;
use iec62056_21::line::{Baud, Duration, Framing, LineSettings};
use iec62056_21::value::BillingPeriod;
use iec62056_21::wire::CheckKind::{Crc16, Sum, Xor};
use iec62056_21::wire::{CommandId, Mode};
use iec62056_21::{Address, Decimal, OPENING_LINE, Obis, ParityMode, Value, ValueError};

use crate::support::{Scripted, closed, closed_with, decode, push, readout, sum, with_parity};

const DATA: &str = "1.8.0(001234.567*kWh)\r\n";
const GOOD: Result<Outcome, Error> = Ok(Outcome::Data(Verified(Xor)));
const P1: LineSettings = LineSettings::new(Baud::B115200, Framing::F8N1);

fn requested(config: Config) -> Scripted {
    let mut rig = Scripted::new(config);
    rig.give(|client| client.read_out(&Address::ANY)).expect("/?!\r\n");
    rig
}

#[test]
fn f01_an_echo_is_dropped_and_not_needed() {
    for echo in [true, false] {
        let mut rig = Scripted::with_faults(Config::new(), Faults::default().with_echo(echo));
        assert_eq!(rig.open_readout().answer(readout(DATA)).result(), GOOD);
        assert_eq!((&rig.exchange.identification[..], rig.exchange.data.len()), ("/XMP5demo", 1));
    }
}

#[test]
fn f02_7e1_over_an_8n1_port() {
    let eight_bits = LineSettings::new(Baud::B300, Framing::F8N1);
    let mut rig = Scripted::new(Config::new().with_parity(ParityMode::Software));
    assert_eq!(rig.open_readout().answer(readout(DATA)).result(), GOOD);
    assert_eq!(rig.line.settings(rig.client_tap), eight_bits);

    for (parity, answer) in
        [(ParityMode::Uart, None), (ParityMode::Detect, Some(with_parity("\x06000\r\n")))]
    {
        let mut rig = Scripted::new(Config::new().with_line(eight_bits).with_parity(parity));
        rig.line.set_line(rig.meter_tap, eight_bits);
        rig.give(|client| client.read_out(&Address::ANY))
            .expect("/?!\r\n")
            .answer(with_parity("/XMP0demo\r\n"));
        match answer {
            Some(answer) => {
                assert_eq!(rig.expect(answer).answer(with_parity(readout(DATA))).result(), GOOD)
            }
            None => assert_eq!(rig.result(), Err(Error::ParityInBit7)),
        }
    }
}

#[test]
fn f03_the_rate_changes_only_after_the_ack_is_out() {
    for (guard, rate_after_390_ms) in [(10, Baud::B9600), (400, Baud::B300)] {
        let config = Config::new().with_guard(Duration::from_millis(guard));
        let mut rig = Scripted::with_faults(config, Faults::default().with_early_flush(true));
        rig.open_readout().wait(Duration::from_millis(390));
        assert_eq!(
            (rig.line.settings(rig.client_tap).baud, rig.line.stats().cut_short),
            (rate_after_390_ms, 0)
        );
        assert_eq!(rig.answer(readout(DATA)).result(), GOOD);
    }
}

#[test]
fn f04_noise_before_stx_a_long_identification_and_a_lower_rate() {
    let mut rig = Scripted::new(Config::new());
    assert_eq!(rig.open_readout().answer("x\0~(\x7f!/").send(readout(DATA)).result(), GOOD);

    let mut rig = requested(Config::new().with_rate(Rate::AtMost(Baud::B4800)));
    rig.answer("/XMP5eighteen-character\r\n").expect("\x06000\r\n");
    assert_eq!(rig.answer(readout(DATA)).result(), GOOD);
}

#[test]
fn f05_meters_that_send_without_an_ack_or_need_one() {
    let mut rig = requested(Config::new());
    assert_eq!(rig.answer("/XMp5demo\r\n").send(readout(DATA)).result(), GOOD);
    rig.expect("");

    let mut rig = requested(Config::new().with_mode(Some(Mode::B)));
    assert_eq!(
        rig.answer("/XMP5demo\r\n").meter_rate(Baud::B9600).answer(readout(DATA)).result(),
        GOOD
    );

    let mut rig = requested(Config::new().with_mode(Some(Mode::C)));
    assert_eq!(
        rig.answer("/XMP-demo\r\n").expect("\x06000\r\n").answer(readout(DATA)).result(),
        GOOD
    );
}

#[test]
fn f06_a_readout_may_take_minutes() {
    let mut rig = requested(Config::new());
    rig.answer("/XMP0demo\r\n").expect("\x06000\r\n").answer(readout(&DATA.repeat(400)));
    assert_eq!((rig.result(), rig.exchange.data.len()), (GOOD, 400));
    assert!(rig.now().as_micros() > 300_000_000);
}

#[test]
fn f07_a_slash_in_the_identification_restarts_nothing_and_no_wait_is_endless() {
    let mut rig = requested(Config::new());
    assert_eq!(
        rig.answer("/XMP0A/BCD5(7)\r\n").expect("\x06000\r\n").answer(readout(DATA)).result(),
        GOOD
    );
    assert_eq!(rig.exchange.identification, "/XMP0A/BCD5(7)");

    let mut rig = requested(Config::new());
    assert_eq!(rig.answer("/".repeat(2500)).result(), Err(Error::Garbled));
}

#[test]
fn f08_a_slash_in_a_value_or_a_unit_and_no_code() {
    let decoded = decode(readout("(/SX330)\r\n0.3.3(250*imp/kWh)\r\n"));
    assert_eq!(decoded.data, ["(/SX330)", "0.3.3(250*imp/kWh)"]);
    assert_eq!(decoded.verdicts, [Verified(Xor)]);
}

#[test]
fn f09_an_additive_check_commas_and_the_end_on_a_data_line() {
    let decoded = decode(closed_with(sum, "/KAM0demo\r\n\x021.8.0(0013,5*kWh)!\r\n\x03"));
    assert_eq!(
        (&decoded.data[0][..], decoded.verdicts),
        ("1.8.0(0013,5*kWh)", vec![Verified(Sum)])
    );
    assert_eq!(Value::new("0012,5").decimal(), Ok(Decimal::new(125, -1)));
}

#[test]
fn f10_stx_reaches_no_code_and_is_optional() {
    let line = "6.8(0328.8*GJ)6.26(3329.6*m3)F(0)\r\n";
    for body in [readout(line), format!("{line}!\r\n").into()] {
        let mut rig = requested(Config::new());
        assert!(rig.answer("/XMPCheat\r\n").meter_rate(Baud::B2400).answer(body).result().is_ok());
        assert_eq!(rig.exchange.data, ["6.8(0328.8*GJ)", "6.26(3329.6*m3)", "F(0)"]);
    }
}

#[test]
fn f11_an_ampersand_is_kept_apart_from_a_star() {
    assert_eq!(decode(readout("0.1.2&07(1)\r\n")).data, ["0.1.2&07(1)"]);
    assert_eq!("0.1.2&07".parse::<Obis>().unwrap().period, Some(BillingPeriod::Manual(7)));
    assert_eq!("0.1.2*07".parse::<Obis>().unwrap().period, Some(BillingPeriod::Automatic(7)));
}

#[test]
fn f12_a_code_need_not_be_obis() {
    assert_eq!(
        decode(readout("1-1:30D(1)C.60.5.1(2)F.F(3)")).data,
        ["1-1:30D(1)", "C.60.5.1(2)", "F.F(3)"]
    );
    assert_eq!("1-1:30D".parse::<Obis>(), Err(ValueError::Unexpected { position: 6 }));
}

#[test]
fn f13_ack_and_break_are_outcomes_of_a_read() {
    let mut rig = Scripted::new(Config::new());
    rig.sign_on()
        .give(|client| client.read(CommandId::R1, "1.8.0"))
        .expect(closed("\x01R1\x021.8.0()\x03"));
    assert_eq!(rig.answer("\x06").result(), Ok(Outcome::Acknowledged));
    rig.give(|client| client.read("R7".parse().unwrap(), "1.8.0"))
        .expect(closed("\x01R7\x021.8.0()\x03"));
    assert_eq!(rig.answer("\x01B0\x03q").result(), Err(Error::Break));
    rig.expect("").assert_line_restored();
}

#[test]
fn f14_hdlc_is_asked_for_with_2z2_and_may_get_a_readout() {
    let mut rig = Scripted::new(Config::new());
    rig.give(|client| client.enter_hdlc(&Address::ANY))
        .expect("/?!\r\n")
        .answer("/XMP5\\2demo\r\n");
    rig.expect("\x06252\r\n").meter_rate(Baud::B9600).answer(readout(DATA));
    assert_eq!((rig.result(), rig.exchange.data.len()), (Err(Error::ReadoutInstead), 1));
    rig.assert_line_restored();
}

#[test]
fn f15_one_exchange_at_a_time_and_a_pause_after_a_cut_one() {
    let mut rig = Scripted::new(Config::new().with_wake_up(WakeUp::Burst(40)));
    let request = [&[0; 40][..], b"/?!\r\n"].concat();
    rig.give(|client| client.read_out(&Address::ANY)).expect(&request).answer("/XMPCheat\r\n");
    rig.meter_rate(Baud::B2400).answer("\x026.8(1*GJ)6.2");
    assert!(matches!(rig.client.read_out(&Address::ANY), Err(CommandError::Busy(_))));
    assert_eq!(rig.result(), Err(Error::Message(Truncated)));
    rig.assert_line_restored();

    let failed_at = rig.now();
    rig.meter_rate(Baud::B300).give(|client| client.read_out(&Address::ANY)).expect(&request);
    assert!(
        rig.now() - failed_at
            >= Duration::from_millis(1500) + OPENING_LINE.wire_time(request.len())
    );
}

#[test]
fn f16_no_crc_a_value_on_the_next_line_and_a_status_like_a_number() {
    let decoded =
        decode("/XMP5demo\r\n\r\n0-1:24.3.0(161107190000)(2C)(m3)\r\n(00001.001)\r\n!\r\n");
    assert_eq!((&decoded.data[3][..], decoded.verdicts), ("0-1:24.3.0#3(00001.001)", vec![Absent]));
    assert_eq!((Value::new("2C").bitmap(), Value::new("2C").quantity().is_err()), (Ok(0x2C), true));
}

#[test]
fn f17_the_baud_character_of_a_push_is_not_judged() {
    for identification in ["/ADN9 6534", "/NWA-HEAT", "/KAM5"] {
        let mut rig = Scripted::new(Config::new());
        rig.line.set_line(rig.meter_tap, P1);
        rig.give(|client| client.listen(P1)).answer(push(identification, DATA));
        assert_eq!(rig.result(), Ok(Outcome::Data(Verified(Crc16))));
    }
}

#[test]
fn f18_ff_bytes_and_a_telegram_that_runs_into_the_next() {
    let good = push("/XMP5demo", [b"0-0:96.13.0(\xff\xff)\r\n", DATA.as_bytes()].concat());
    let decoded = decode([&good[..], b"\xff\xff\xff", &good[..42], &good].concat());
    assert_eq!(decoded.verdicts, [Verified(Crc16), Truncated, Verified(Crc16)]);
    assert_eq!(decoded.data[..2], ["Character 0-0:96.13.0(\\xff\\xff)", DATA.trim_end()]);
    assert!(decoded.events[6].contains("skipped: 15"), "{:?}", decoded.events);
}

#[test]
fn f19_one_bad_field_costs_no_other() {
    let decoded = decode(push("/XMP5demo", format!("0-1:24.2.1(632525252525S)(0)\r\n{DATA}")));
    assert_eq!((decoded.data.len(), decoded.verdicts), (3, vec![Verified(Crc16)]));
    assert_eq!(Value::new("632525252525S").timestamp(), Err(ValueError::NoSuchTime));
    assert_eq!(Value::new("0").quantity().unwrap().unit, None);
}

#[test]
fn f20_no_buffer_limits_a_telegram_and_the_limit_that_is_set_is_named() {
    let telegram = push("/XMP5demo", DATA.repeat(200));
    let mut rig = Scripted::new(Config::new().with_max_bytes(4000));
    rig.line.set_line(rig.meter_tap, P1);
    assert_eq!(decode(&telegram).verdicts, [Verified(Crc16)]);
    assert_eq!(
        rig.give(|client| client.listen(P1)).answer(&telegram).result(),
        Err(Error::TooLong)
    );
    rig.give(|client| client.listen(P1)).answer(push("/XMP5demo", DATA));
    assert_eq!((rig.result(), rig.exchange.data.len()), (Ok(Outcome::Data(Verified(Crc16))), 1));
}
