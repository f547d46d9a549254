//! 4.4.1.1, 5.6.1 and 5.7: from registers to counters.

use iec62056_21::client;
use iec62056_21::gateway::telecontrol::{CounterGroup, PointAddress, Refusal};
use iec62056_21::gateway::{Config, CounterPoint, PowerOfTen, StationNumber};
use iec62056_21::line::{Instant, Machine, Output};
use iec62056_21::wire::BlockCheck;
use time::macros::datetime;

use crate::support::*;

fn read(row: CounterPoint, registers: &[&str]) -> Result<i32, i32> {
    let mut bus = Bus::new(every(900), [station(1)], [row], &[]);
    bus.add_meter(1, registers);
    let [count] = counts(&bus.run(30))[..] else { panic!() };
    count
}

fn convert(value: &str, factor: i8) -> Result<i32, i32> {
    read(counter(1, "1.8.0", 1).with_factor(PowerOfTen::new(factor)), &[&format!("1.8.0({value})")])
}

#[test]
fn the_examples_of_4_4_1_1() {
    assert_eq!(convert("123.45 * kWh", 0), Ok(123_450));
    assert_eq!(convert("23.71W", 0), Ok(23));
    assert_eq!(convert("76.832 kvar", 0), Ok(76_832));
    assert_eq!(convert("0000.0000 * kWh", 0), Ok(0));
    // Annex A prints 1234 for this one.
    assert_eq!(convert("1234MVA", 0), Ok(1_234_000_000));
    assert_eq!(convert("1234MVA", -5), Ok(12_340));
}

#[test]
fn every_unit_with_every_multiplier_and_factor() {
    for unit in ["var", "Varh", "Va", "VAh", "W", "Wh", "m3", "m", "Hz", "A", "V"] {
        for (prefix, count) in [("", 2), ("k", 2_000), ("M", 2_000_000), ("G", 2_000_000_000)] {
            assert_eq!(convert(&format!("2*{prefix}{unit}"), 0), Ok(count), "{prefix}{unit}");
            assert_eq!(convert(&format!("2{prefix}{unit}"), 0), Ok(count), "{prefix}{unit}");
        }
    }
    assert_eq!(["7.9*m3", "7.9m3", "7.9", "7*kilos"].map(|value| convert(value, 0)), [Ok(7); 4]);
    let counts =
        [0, 1, 12, 123, 1_234, 12_345, 123_456, 1_234_567, 12_345_678, 123_456_789, 1_234_567_890];
    assert!((-5..=5).map(|factor| convert("12.3456789*kWh", factor)).eq(counts.map(Ok)));
    let in_kilo = counter(1, "1.8.0", 1).with_default_multiplier(PowerOfTen::new(3));
    assert_eq!(read(in_kilo, &["1.8.0(-1,5)"]), Ok(-1500));
}

#[test]
fn a_value_beyond_31_bits_is_flagged_and_never_wrapped() {
    assert_eq!(convert("2147483.647*kWh", 0), Ok(i32::MAX));
    for value in ["2147483.648*kWh", "4294967297", "99999999999999*GWh", &"9".repeat(30)] {
        assert_eq!(convert(value, 0), Err(i32::MAX), "{value}");
    }
    assert_eq!(convert("-2147483649", 0), Err(i32::MIN));
    assert_eq!(convert("21475", 5), Err(i32::MAX));
    assert_eq!(convert("99999*GWh", -5), Ok(999_990_000));
}

#[test]
fn what_is_no_single_number_is_flagged() {
    for value in ["", "ERROR", "2C", "1e3", "1.2.3", "260101120000S"] {
        assert_eq!(convert(value, 0), Err(0), "{value}");
    }
    let row = || counter(1, "1.8.0", 1);
    assert_eq!(read(row(), &["1.8.1(5)", "1.8.0*01(5)"]), Err(0));
    assert_eq!(read(row(), &["1-1:1.8.0(5)", "1-2:1.8.0(6)"]), Err(0));
    assert_eq!(read(row(), &["1.8.0(5)", "1.8.0(5.0)"]), Ok(5));
    assert_eq!(read(counter(1, "1-2:1.8.0", 1), &["1-1:1.8.0(5)", "1-2:1.8.0(6)"]), Ok(6));
}

#[test]
fn the_forms_of_annex_c_3() {
    let edis = ["1-1:2.6.1(00.0031*kW)(0002040800)", "1-1:2.6.1&01(00.0020)(0000000000)"];
    assert_eq!(read(counter(1, "1-1:2.6.1", 1), &edis), Ok(3));
    let prometer = ["101(1.5*MWh)102(2.5*MWh)103(3.5*Mvarh)", "106(4.5*MVAh)"];
    assert_eq!(read(counter(1, "103", 1), &prometer), Ok(3_500_000));
}

#[test]
fn nothing_is_passed_on_before_the_block_check_holds() {
    let data = b"1.8.0(5*kWh)\r\n!\r\n\x03";
    let check = BlockCheck::Xor.of(data);
    for (last, expected) in [(check, Ok(5000)), (check ^ 1, Err(0))] {
        let config = every(900).with_retries(0);
        let mut bus = Bus::new(config, [station(1)], [counter(1, "1.8.0", 1)], &[]);
        let meter = bus.line.attach(iec62056_21::OPENING_LINE);
        for message in [&b""[..], b"/XMP0demo\r\n", b"\x02", data] {
            bus.line.send(meter, message);
            assert_eq!(bus.run(1), []);
        }
        bus.line.send(meter, &[last]);
        assert_eq!(counts(&bus.run(5)), [expected]);
    }
}

#[test]
fn a_readout_without_a_check_is_not_believed_whatever_the_client_allows() {
    let config = every(900).with_client(client::Config::new());
    let mut bus = Bus::new(config, [station(1)], [counter(1, "1.8.0", 1)], &[]);
    bus.add(meter_config(1).with_checked_readout(false), &["1.8.0(5)"]);
    let events = bus.run(60);
    assert_eq!(counts(&events), [Err(0)]);
    assert_eq!(reports(&events), ["1 failed: the check is missing"]);
}

#[test]
fn input_may_come_in_one_piece_and_a_refusal_has_an_output() {
    let mut gateway = gateway(every(900), [station(1)], [counter(1, "1.8.0", 1)], &[]);
    let mut data = b"/XMP0demo\r\n\x02F.F(0)\r\n1.8.0(5)\r\n!\r\n\x03".to_vec();
    data.push(BlockCheck::Xor.of(&data[12..]));
    let (now, mut events, mut rest) = (Instant::ZERO, Vec::new(), &data[..]);
    let mut was_refused = false;
    while events.is_empty() {
        let output = gateway.poll(now, &mut [0; 1]);
        assert!(!(std::mem::take(&mut was_refused) && matches!(output, Output::Wait(_))));
        match output {
            Output::Event(event) => events.push(event),
            Output::Wait(_) => {
                assert!(!rest.is_empty());
                rest = &rest[gateway.handle_input(now, rest)..];
                was_refused = !rest.is_empty();
            }
            _ => {}
        }
    }
    assert_eq!(counts(&events), [Ok(5)]);
}

fn grouped() -> Bus {
    let elsewhere = PointAddress::new(2, 4);
    let counters = [
        counter(2, "1.8.0", 3).with_group(CounterGroup::Two),
        counter(1, "1.8.0", 1).with_group(CounterGroup::One),
        CounterPoint::new(StationNumber::new(2), "2.8.0".parse().unwrap(), elsewhere),
        counter(1, "2.8.0", 2),
    ];
    let mut bus = Bus::new(Config::new(), [station(1), station(2)], counters, &[]);
    bus.add_meter(1, &["1.8.0(11)", "2.8.0(12)"]);
    bus.add_meter(2, &["1.8.0(21)", "2.8.0(22)"]);
    bus
}

#[test]
fn a_group_interrogation_reads_only_its_stations() {
    let mut bus = grouped();
    bus.set_clock(datetime!(2026-07-01 12:00), true);
    bus.receive("65 01 06 07 01 00 00 00 00 02").unwrap();
    // The tag is the end of the identification: 9 and 13 characters at 300 Bd, and 200 ms between.
    let expected = [
        "65 01 07 07 01 00 00 00 00 02",
        "25 01 27 07 01 00 03 00 00 15 00 00 00 01 A5 03 00 8C 61 07 1A",
        "65 01 0A 07 01 00 00 00 00 02",
    ];
    assert_eq!(encoded(&bus.run(30)), expected.map(hex));
    assert_eq!(bus.calls(), [2]);
}

#[test]
fn a_global_interrogation_ends_even_if_a_station_is_away() {
    let mut bus = grouped();
    bus.plug(0, false);
    bus.receive("65 01 06 00 FF FF 00 00 00 05").unwrap();
    let events = bus.run(60);
    let heads: Vec<_> = encoded(&events).iter().map(|asdu| [asdu[2], asdu[4], asdu[6]]).collect();
    let values = [[37, 1, 1], [37, 1, 2], [37, 1, 3], [37, 2, 4]];
    assert_eq!(heads, [&[[7, 1, 0], [7, 2, 0]][..], &values, &[[10, 1, 0], [10, 2, 0]]].concat());
    assert_eq!(counts(&events), [Err(0), Err(0), Ok(21), Ok(22)]);
}

#[test]
fn sequence_numbers_count_each_groups_interrogations_modulo_32() {
    let mut bus = grouped();
    let sequences = |bus: &mut Bus| -> Vec<_> {
        counters(&bus.run(30)).iter().map(|(_, counter)| counter.sequence).collect()
    };
    for round in 1..=33 {
        bus.interrogate(1).unwrap();
        assert_eq!(sequences(&mut bus), [round % 32]);
    }
    bus.gateway.read_station(StationNumber::new(1)).unwrap();
    assert_eq!(sequences(&mut bus), [0, 0]);
    bus.interrogate(5).unwrap();
    assert_eq!(sequences(&mut bus), [2, 1, 1]);
}

#[test]
fn other_commands_are_refused_or_answered_empty() {
    let mut bus = grouped();
    assert_eq!(
        [0x46, 0x85, 0xC5, 6].map(|code| bus.interrogate(code)),
        [Err(Refusal::Unsupported); 4]
    );
    assert_eq!(bus.receive("31 01 06 00 01 00 01 00 00 00 00 00"), Err(Refusal::UnknownType));
    assert_eq!(bus.receive("65 01 06 00 03 00 00 00 00 05"), Err(Refusal::UnknownCommonAddress));
    assert_eq!([4, 1].map(|group| bus.interrogate(group)), [Ok(()), Err(Refusal::Busy)]);
    bus.receive("64 01 06 00 01 00 00 00 00 14").unwrap();
    assert_eq!(heads(&bus.run(30)), [[100, 7], [100, 10], [101, 7], [101, 10]]);
    assert_eq!(bus.sent(), "");
}
