//! Typed readings, from telegrams with the quirks of each country's meters.

use iec62056_21::reading::Direction::{Export, Import};
use iec62056_21::reading::{Medium, Phase, Tariff};
use iec62056_21::{Quantity, Reader, Reading, Season, Timestamp, Verdict};

use crate::support::{push, readout};

fn read(message: &[u8]) -> Result<Reading, Verdict> {
    let mut reader = Reader::default();
    let first = reader.read(&mut &message[..]).map(|reading| reading.cloned());
    first.or_else(|| reader.finish().map(|reading| reading.cloned())).unwrap()
}

/// The lines are given with blanks between them.
fn lines(data: &str) -> String {
    data.split_whitespace().map(|line| format!("{line}\r\n")).collect()
}

fn of_push(data: &str) -> Reading {
    read(&push("/XMP5demo", lines(data))).unwrap()
}

fn of_readout(data: &str) -> Reading {
    read(&[&b"/XMP5demo\r\n"[..], &readout(&lines(data))].concat()).unwrap()
}

fn shown(quantity: Option<Quantity>) -> String {
    quantity.map(|quantity| quantity.to_string()).unwrap_or_default()
}

fn time(text: &str) -> Option<Timestamp> {
    Some(Timestamp::parse(text.as_bytes()).unwrap())
}

#[test]
fn dsmr_5() {
    let reading = of_push(
        "1-3:0.2.8(50) 0-0:1.0.0(260704101502S) 0-0:96.1.1(4D5752303030303031) \
         1-0:1.8.1(005210.140*kWh) 1-0:2.8.2(000909.235*kWh) 0-0:96.14.0(0002) 1-0:1.7.0(01.412*kW) \
         0-0:96.7.21(00007) 0-0:96.7.9(00002) \
         1-0:99.97.0(2)(0-0:96.7.19)(261003115502S)(0000000772*s)(000101000001W)(2147483647*s) \
         1-0:52.32.0(00003) 1-0:72.36.0(00004) 1-0:72.7.0(229.2*V) 1-0:51.7.0(002*A) \
         1-0:62.7.0(00.739*kW) 0-2:24.1.0(003) 0-2:96.1.0(4741533030303032) \
         0-2:24.2.1(260704101007S)(03127.554*m3)",
    );
    assert!(reading.is_checked() && reading.is_complete());
    assert_eq!(
        (reading.time(), reading.serial()),
        (time("260704101502S"), Some("MWR000001".into()))
    );
    let values = [
        reading.energy(Import, Tariff::T1),
        reading.energy(Export, Tariff::T2),
        reading.power(Import, None),
        reading.power(Export, Some(Phase::L3)),
        reading.voltage(Phase::L3),
        reading.current(Phase::L2),
    ];
    assert_eq!(values.map(shown), ["5210140 Wh", "909235 Wh", "1412 W", "739 W", "229.2 V", "2 A"]);
    assert_eq!([reading.energy(Import, Tariff::Total), reading.voltage(Phase::L1)], [None; 2]);
    assert_eq!(reading.tariff(), Some(Tariff::T2));
    let counts = [
        reading.power_failure_count(),
        reading.long_power_failure_count(),
        reading.voltage_sags(Phase::L2),
        reading.voltage_swells(Phase::L3),
    ];
    assert_eq!(counts, [7, 2, 3, 4].map(Some));
    let log: Vec<_> = reading.power_failures().map(|it| (it.end, it.duration.as_secs())).collect();
    assert_eq!(log, [(time("261003115502S"), 772), (None, 2_147_483_647)]);
    let gas = reading.submeter(Medium::Gas).unwrap();
    assert_eq!((gas.channel(), shown(Some(gas.value()))), (2, "3127.554 m3".into()));
    assert_eq!((Some(gas.time()), gas.serial()), (time("260704101007S"), Some("GAS00002".into())));
}

#[test]
fn dsmr_2_2_has_no_check_and_its_gas_on_the_next_line() {
    let data =
        lines("0-1:24.1.0(3) 0-1:24.3.0(261107190000)(00)(60)(1)(0-1:24.2.1)(m3) (00812.004)");
    let reading = read(format!("/XMP5demo\r\n\r\n{data}!\r\n").as_bytes()).unwrap();
    assert!(!reading.is_checked());
    assert_eq!(reading.submeter(Medium::Gas).unwrap().value().to_string(), "812.004 m3");
}

#[test]
fn a_dead_channel_is_not_taken_for_the_live_one() {
    let live = "0-2:24.1.0(003) 0-2:24.2.1(260112231500W)(00338.711*m3)";
    for dead in [
        "(700101010000W)(00000000)",
        "(700101010000W)(00000.000*m3)",
        "(632525252525S)(00000.000*m3)",
        "(260112231600W)(00000000)",
    ] {
        let reading = of_push(&format!("0-1:24.1.0(003) 0-1:24.2.1{dead} {live}"));
        assert_eq!(reading.submeters().map(|it| it.channel()).collect::<Vec<_>>(), [2], "{dead}");
    }
    let replaced =
        of_push(&format!("{live} 0-3:24.1.0(003) 0-3:24.2.1(240301120000W)(09000.000*m3)"));
    assert_eq!(replaced.submeter(Medium::Gas).unwrap().channel(), 2);
    assert_eq!(replaced.submeters().count(), 2);
}

#[test]
fn belgium_has_peaks_a_fuse_threshold_and_water() {
    let reading = of_push(
        "1-0:1.4.0(00.052*kW) 1-0:1.6.0(261102114500W)(03.064*kW) \
         0-0:98.1.0(2)(1-0:1.6.0)(1-0:1.6.0)(260801000000S)(632525252525W)(00.000*kW)\
         (260901000000S)(260831181500S)(01.862*kW) 1-0:31.4.0(040*A) \
         0-1:24.1.0(007) 0-1:24.2.3(261102121002W)(00092.287*m3)",
    );
    let peak = reading.peak().unwrap();
    assert_eq!((peak.time, shown(Some(peak.power))), (time("261102114500W"), "3064 W".into()));
    let peaks: Vec<_> =
        reading.monthly_peaks().map(|it| (it.closed, it.time, shown(Some(it.power)))).collect();
    assert_eq!(
        peaks,
        [
            (time("260801000000S"), None, "0 W".into()),
            (time("260901000000S"), time("260831181500S"), "1862 W".into())
        ]
    );
    assert_eq!(
        [reading.average_demand(), reading.fuse_threshold(Phase::L1)].map(shown),
        ["52 W", "40 A"]
    );
    assert!(reading.submeter(Medium::Water).is_some() && reading.submeter(Medium::Gas).is_none());
}

#[test]
fn hungarys_history_is_no_list_of_peaks() {
    let reading = of_push(
        "0-0:98.1.0(260701000000S)(000040.777*kWh)(03.564*kW)(02.156*kW)(03.564*kW)(04.104*kW)",
    );
    assert_eq!((reading.monthly_peaks().count(), reading.is_complete()), (0, true));
}

#[test]
fn a_readout_has_its_clock_in_two_registers_and_no_fuse_threshold() {
    let reading = of_readout(
        "0.0.0(77) C.1.0(63355730) 0.9.1(1201455) 0.9.2(260618) 1.8.0*255(8048.375*kWh) 1.8.0*01(8000*kWh) \
         1.6.0(02.468*kW)(2603100930) 32.7(233*V) 1-0:31.4.0(5*A) 96.7.9(3) 16.7.0(-236.12*W) 3.8.1(7*kVArh)",
    );
    assert_eq!(
        (reading.time(), reading.serial()),
        (time("260618201455S"), Some("63355730".into()))
    );
    assert_eq!(reading.time().unwrap().season(), Some(Season::Summer));
    let values = [
        reading.energy(Import, Tariff::Total),
        reading.voltage(Phase::L1),
        reading.net_power(None),
        reading.reactive_energy(Import, Tariff::T1),
        reading.fuse_threshold(Phase::L1),
    ];
    assert_eq!(values.map(shown), ["8048375 Wh", "233 V", "-236.12 W", "7000 varh", ""]);
    assert_eq!(
        (reading.peak().unwrap().time, reading.long_power_failure_count()),
        (time("2603100930"), None)
    );
}

#[test]
fn nothing_is_guessed() {
    for data in [
        "1-0:1.8.0(032942.0231)",
        "1.8.0(12*m3)",
        "7-0:1.8.0(12*kWh)",
        "1-2:1.8.0(12*kWh)",
        "0-0:98.1.0( 1-0:1.8.0(12*kWh) )",
    ] {
        let reading = of_push(data);
        assert_eq!(
            (reading.energy(Import, Tariff::Total), reading.is_complete()),
            (None, true),
            "{data}"
        );
    }
}

#[test]
fn what_is_contradictory_or_beyond_a_limit_is_absent_and_said_to_be() {
    let failures = "(261003115502S)(1*s)".repeat(11);
    for data in [
        "1.8.0(1*kWh) 1.8.0(2*kWh) 1.8.0(1*kWh)".into(),
        "1.8.0(99999999999999999*Wh)".into(),
        "1.8.0(1x*kWh)".into(),
        "1.8.0(1*kWh".into(),
        format!("0.0.0({})", "S".repeat(33)),
        format!("1-0:99.97.0(11)(0-0:96.7.19){failures}"),
        "0-5:24.2.1(260112231500W)(1*m3)".into(),
    ] {
        let reading = of_push(&format!("{data} 2.8.0(9999999999999999*Wh)"));
        assert!(!reading.is_complete(), "{data}");
        assert_eq!((reading.energy(Import, Tariff::Total), reading.serial()), (None, None));
        assert_eq!(shown(reading.energy(Export, Tariff::Total)), "9999999999999999 Wh");
    }
}

#[test]
fn a_damaged_telegram_gives_no_reading_and_leaves_nothing_in_the_next() {
    let mut damaged = push("/XMP5demo", lines("1.8.1(1*kWh) 0-1:24.2.1(260112231500W)(1*m3)"));
    damaged[19] ^= 4;
    let stream = [damaged, push("/XMP5demo", lines("1.8.2(2*kWh)"))].concat();
    let (mut reader, mut rest) = (Reader::default(), &stream[..]);
    assert!(matches!(reader.read(&mut rest), Some(Err(Verdict::Mismatch { .. }))));
    assert_eq!(reader.read(&mut rest), Some(Ok(&of_push("1.8.2(2*kWh)"))));
}
