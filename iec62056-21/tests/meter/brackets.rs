//! Brackets in values, values over several lines, nested groups, and text before a meter speaks.

use iec62056_21::Verdict::{Absent, Damaged, Verified};
use iec62056_21::decoder::{Config, Event};
use iec62056_21::wire::CheckKind::Crc16;
use iec62056_21::{Data, Decoder, Value};

use crate::support::{decode, decode_in_chunks, push};

/// The data between two ordinary data sets, in a push whose CRC holds.
#[track_caller]
fn data_of(lines: &str) -> Vec<String> {
    let decoded = decode(push("/XMP5demo", format!("1.8.0(20)\r\n{lines}\r\n2.8.0(7)\r\n")));
    assert_eq!(decoded.verdicts, [Verified(Crc16)]);
    let [first, between @ .., last] = &decoded.data[..] else { panic!("{decoded:?}") };
    assert_eq!([first, last], ["1.8.0(20)", "2.8.0(7)"]);
    between.to_vec()
}

#[test]
fn brackets_in_a_value_are_part_of_it() {
    for set in ["0.2.0((FW 3))", "0.2.0(v1 (beta (2)) x)", "0.2.0(())", "98.1.0(1.8.0(5*kWh))"] {
        assert_eq!(data_of(set), [set]);
    }
    assert_eq!(data_of("0.2.0((A))((B))"), ["0.2.0((A))", "0.2.0#1((B))"]);
}

#[test]
fn a_value_with_brackets_has_no_unit_and_is_no_number() {
    let mut decoder = Decoder::default();
    let event = decoder.decode(&mut &b"98.1.0(1.8.0(5*kWh))"[..]);
    let Some(Event::Data(Data::Set(set))) = event else { panic!("{event:?}") };
    assert_eq!((set.value.text(), set.value.unit()), ("1.8.0(5*kWh)".into(), None));
    assert_eq!(set.value, Value::parse(b"1.8.0(5*kWh)"));
    assert!(set.value.quantity().is_err());
}

#[test]
fn a_value_may_go_on_over_lines() {
    for lines in
        ["96.13.0(4D45\r\n5445\r\n52)", "96.13.0(\r\n4D45544552\r\n)", "96.13.0(4D\n\n45544552)"]
    {
        assert_eq!(data_of(lines), ["96.13.0(4D45544552)"]);
    }
    assert_eq!(data_of("1.7.0(12\r\n.5*\r\nkW)(3)"), ["1.7.0(12.5*kW)", "1.7.0#1(3)"]);
    assert_eq!(decode("0-0:96.13.0(41\r\n42)\r\n").verdicts, [Absent]);
}

#[test]
fn a_long_value_over_lines_comes_whole() {
    let lines: Vec<_> = (0..20).map(|line| format!("{line:030}")).collect();
    let telegram = push("/XMP5demo", format!("96.13.0({})\r\n", lines.join("\r\n")));
    for decoded in [decode(&telegram), decode_in_chunks::<48>(Config::new(), &telegram, 5)] {
        let text: String = decoded.data.iter().map(|it| it.rsplit(' ').next().unwrap()).collect();
        assert_eq!((text, decoded.verdicts), (lines.concat(), vec![Verified(Crc16)]));
    }
}

#[test]
fn nested_sets_are_values_of_their_group_however_its_lines_are_broken() {
    let (time, energy) = ("0-0:1.0.0(260201000000W)", "1-0:1.8.0(10*kWh)");
    for code in ["0-0:98.1.0", "0-0:96.99.0"] {
        for lines in [
            format!("{code}\r\n(\r\n{time}\r\n{energy}\r\n)"),
            format!("{code}(\r\n{time}\r\n{energy}\r\n)"),
            format!("{code}( \r\n{time}\r\n\r\n{energy})"),
            format!("{code}({time}\r\n{energy}\r\n )"),
        ] {
            assert_eq!(data_of(&lines), [format!("{code}({time})"), format!("{code}#1({energy})")]);
        }
    }
    assert_eq!(
        data_of("98.1.0(2602\r\n1.8.0(1)\r\n)(\r\n1.8.0(2)\r\n)"),
        ["98.1.0(2602)", "98.1.0#1(1.8.0(1))", "98.1.0#2(1.8.0(2))"]
    );
    assert_eq!(data_of("H((\r\n1.8.0(1)\r\n2.8.0(2)\r\n))"), ["H((1.8.0(1)2.8.0(2)))"]);
}

#[test]
fn damage_in_a_group_frees_none_of_its_sets() {
    let data = data_of("98.1.0(\r\n1.0.0(26\x7f2)\r\n1.8.0(1)\r\n)");
    assert_eq!(data, ["Character 98.1.0(1.0.0(26\\x7f2)", "98.1.0#1(1.8.0(1))"]);
}

#[test]
fn a_group_that_is_never_closed_keeps_its_sets_and_is_malformed() {
    let decoded = decode(push("/XMP5demo", "98.1.0\r\n(\r\n1.8.0(1)\r\n"));
    assert_eq!(decoded.data, ["98.1.0(1.8.0(1))", "Bracket 98.1.0("]);
}

#[test]
fn sets_that_turn_out_to_have_been_nested_spoil_the_verdict() {
    let decoded = decode(push("/XMP5demo", "H(2602\r\n1.8.0(1)\r\n)\r\n"));
    assert_eq!(decoded.verdicts, [Damaged]);
}

#[test]
fn a_value_that_has_lost_its_bracket_costs_only_itself() {
    assert_eq!(data_of("3.8.0(12"), ["Bracket 3.8.0(12"]);
    assert_eq!(data_of("3.8.0(12.3(4)"), ["Bracket 3.8.0(12.3(4)"]);
}

#[test]
fn a_code_on_a_line_of_its_own_is_a_line_unless_brackets_follow() {
    assert_eq!(data_of("3.8.0\r\n(5)"), ["3.8.0(5)"]);
    assert_eq!(data_of("3.8.0"), ["line 3.8.0"]);
    assert_eq!(decode("A(1)\r\n3.8.0\r\n").data, ["A(1)", "line 3.8.0"]);
}

#[test]
fn a_greeting_with_a_slash_is_no_identification() {
    let greetings = [
        "\r\nconverter port 4001 device /dev/ttyS1 [9600 E71] (Some GNU/Linux)\r\n\r\n",
        "/dev/ttyUSB0 opened\r\n",
        "/home/meter\r\n",
        "RS485/ETHERNET server, Modbus/TCP 1.0\r\n",
        "Connected to /COM3 at 9600/7E1 by USR/TCP232\r\n",
        "Welcome to the bridge (TCP/IP)\r\n",
        "login at http://bridge/Setup1\r\n",
        "ready/waiting> ",
    ];
    for greeting in greetings {
        let decoded = decode([greeting.as_bytes(), &push("/XMP5demo", "1.8.0(1)\r\n")].concat());
        assert_eq!(decoded.events.len(), 3, "{greeting}: {decoded:?}");
        assert!(decoded.events[0].contains("\"/XMP5demo\""), "{greeting}: {decoded:?}");
        assert_eq!(decoded.verdicts, [Verified(Crc16)], "{greeting}");
    }
}
