//! A meter that pushes, as on a P1 port.

use iec62056_21::gateway::telecontrol::{RowFault, Table};
use iec62056_21::gateway::{Config, Event, Gateway, PowerOfTen, Station};
use iec62056_21::line::sim::Tap;
use iec62056_21::line::{Baud, Framing, LineSettings};

use crate::support::*;

const P1: LineSettings = LineSettings::new(Baud::new(115_200).unwrap(), Framing::F8N1);

fn telegram(watts: u32) -> String {
    let text = format!(
        "/XMP5demo\r\n\r\n1-0:1.8.1(000123.456*kWh)\r\n1-0:1.7.0(00.{watts:03}*kW)\r\n\
         0-1:24.2.1(260306115500W)(00338.711*m3)\r\n!"
    );
    format!("{text}{:04X}\r\n", crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(text.as_bytes()))
}

fn p1_port(row: Station) -> (Bus, Tap) {
    let gas = counter(1, "0-1:24.2.1", 2).with_factor(PowerOfTen::new(3));
    let mut bus = Bus::new(every(900), [row.with_pushes(P1)], [counter(1, "1.8.1", 1), gas], &[])
        .with_measurands([measurand(1, "1.7.0", 3).with_threshold(10.0)]);
    let meter = bus.line.attach(P1);
    bus.run(1);
    (bus, meter)
}

fn push(bus: &mut Bus, meter: Tap, telegram: &str) -> Vec<Event> {
    bus.line.send(meter, telegram.as_bytes());
    bus.run(1)
}

#[test]
fn measured_values_follow_every_push_and_counters_only_when_due() {
    let (mut bus, meter) = p1_port(station(1));
    let events = [99, 105, 120].map(|watts| push(&mut bus, meter, &telegram(watts))).concat();
    assert_eq!(counts(&events), [Ok(123_456), Ok(338_711)]);
    assert_eq!(floats(&events), [(99.0, 0), (120.0, 0)]);

    bus.interrogate(5).unwrap();
    assert_eq!(
        heads(&push(&mut bus, meter, &telegram(120))),
        [[101, 7], [37, 37], [37, 37], [101, 10]]
    );
    assert_eq!(bus.sent(), "");
}

#[test]
fn a_damaged_push_costs_only_itself_and_silence_fails_the_station() {
    let (mut bus, meter) = p1_port(station(1));
    let (damaged, cut) = (telegram(500).replace("500*", "600*"), &telegram(700)[..60]);
    let events = push(&mut bus, meter, &format!("{damaged}{cut}{}", telegram(99)));
    assert_eq!((floats(&events), reports(&events)), (vec![(99.0, 0)], vec![]));

    let events = bus.run(100);
    assert_eq!(floats(&events), [(99.0, 0x40)]);
    assert_eq!(reports(&events)[0], "1 failed: the meter did not answer");
    assert_eq!(floats(&push(&mut bus, meter, &telegram(99))), [(99.0, 0)]);
}

#[test]
fn a_push_without_a_crc_counts_only_where_the_check_is_switched_off() {
    for needs_check in [true, false] {
        let (mut bus, meter) = p1_port(station(1).with_block_check(needs_check));
        let events = push(&mut bus, meter, "/XMP5demo\r\n\r\n1-0:1.7.0(00.099*kW)\r\n!\r\n");
        assert_eq!(floats(&events), if needs_check { vec![] } else { vec![(99.0, 0)] });
    }
}

#[test]
fn a_meter_that_pushes_needs_a_line_of_its_own() {
    let mut stations = [station(1), station(2).with_pushes(P1)];
    let error = Gateway::new(Config::new(), &mut stations, &mut [], &[]).unwrap_err();
    assert!(error.row == Table::Stations.row(1) && matches!(error.fault, RowFault::Invalid(_)));
}
