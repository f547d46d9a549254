//! Measured values, failure points, the station interrogation and the read command.

use iec62056_21::gateway::telecontrol::{PointAddress, Refusal, RowFault, Table};
use iec62056_21::gateway::{Config, Measurand};

use crate::support::*;

const INTERROGATION: &str = "64 01 06 00 01 00 00 00 00 14";
const NOT_TOPICAL: u8 = 0x40;
const INVALID: u8 = 0x80;

fn one_meter(config: Config, row: Measurand) -> Bus {
    let mut bus =
        Bus::new(config, [station(1)], [counter(1, "1.8.0", 1)], &[]).with_measurands([row]);
    bus.add_meter(1, &["1.8.0(5*kWh)", "32.7.0(232.9*V)"]);
    bus
}

fn voltage() -> Measurand {
    measurand(1, "32.7.0", 201)
}

/// What is sent when a cycle of a minute reads these values in turn.
fn sent(row: Measurand, values: &[&str]) -> Vec<(f32, u8)> {
    let mut bus = one_meter(every(60), row);
    let mut events = Vec::new();
    for value in values {
        bus.meters[0].registers = vec![format!("32.7.0({value})")];
        events.extend(bus.run_millis(59_999));
    }
    floats(&events)
}

#[test]
fn a_value_is_sent_when_it_changes_or_reaches_a_threshold() {
    let good = |values: &[f32]| values.iter().map(|&value| (value, 0)).collect::<Vec<_>>();
    assert_eq!(sent(voltage(), &["232.9*V", "232.9*V", "0.233*kV"]), good(&[232.9, 233.0]));
    let readings = ["230.0", "230.4", "230.9", "231.0", "230.1", "230.0"];
    assert_eq!(sent(voltage().with_threshold(1.0), &readings), good(&[230.0, 231.0, 230.0]));
    let readings = ["230", "230.5", "229.5", "230.5", "230.5", "230.5"];
    assert_eq!(sent(voltage().with_additive_threshold(1.5), &readings), good(&[230.0, 230.5]));
}

#[test]
fn a_change_of_quality_is_sent_whatever_the_threshold() {
    let row = || voltage().with_threshold(50.0);
    let expected = [(230.0, 0), (230.0, INVALID), (231.0, 0)];
    assert_eq!(sent(row(), &["230", "ERROR", "1)32.7.0(2", "231"]), expected);

    let mut bus = one_meter(every(60), row());
    assert_eq!(floats(&bus.run(59)), [(232.9, 0)]);
    bus.plug(0, false);
    assert_eq!(floats(&bus.run(120)), [(232.9, NOT_TOPICAL)]);
    bus.plug(0, true);
    assert_eq!(floats(&bus.run(60)), [(232.9, 0)]);
}

#[test]
fn an_interrogation_waits_for_the_first_readout_and_later_needs_none() {
    let mut bus = one_meter(every(900), voltage());
    bus.receive(INTERROGATION).unwrap();
    assert_eq!(heads(&bus.run(30)), [[100, 7], [37, 3], [36, 3], [13, 20], [100, 10]]);
    assert_eq!(bus.calls(), [1]);
    bus.receive(INTERROGATION).unwrap();
    // 232.9 is 0x4368E666 as a short float.
    assert_eq!(encoded(&bus.run(0))[1], hex("0D 01 14 00 01 00 C9 00 00 66 E6 68 43 00"));
    assert_eq!(bus.calls(), []);
}

#[test]
fn without_a_cycle_each_interrogation_reads_the_meter_and_sends_no_counter() {
    let mut bus = one_meter(Config::new(), voltage());
    bus.receive(INTERROGATION).unwrap();
    assert_eq!(heads(&bus.run(30)), [[100, 7], [36, 3], [13, 20], [100, 10]]);
    bus.plug(0, false);
    bus.receive(INTERROGATION).unwrap();
    assert_eq!(floats(&bus.run(30)), [(232.9, NOT_TOPICAL); 2]);
}

#[test]
fn a_read_command_gets_the_latest_value_with_its_time() {
    let mut bus = one_meter(every(900), voltage());
    let read = |object: u8| format!("66 01 05 00 01 00 {object:x} 00 00");
    bus.receive(&read(1)).unwrap();
    let events = bus.run(30);
    assert_eq!(
        (heads(&events), counts(&events)),
        (vec![[37, 3], [36, 3], [37, 5]], vec![Ok(5000); 2])
    );
    bus.receive(&read(201)).unwrap();
    let answer = bus.run(0);
    assert_eq!((heads(&answer), floats(&answer)), (vec![[36, 5]], vec![(232.9, 0)]));
    assert_eq!(messages(&answer)[0].object.time, messages(&events)[1].object.time);
    assert_eq!(bus.receive(&read(2)), Err(Refusal::UnknownObjectAddress));
}

#[test]
fn held_answers_go_on_where_they_were_and_the_cycle_never_waits() {
    let mut bus = one_meter(every(60), voltage());
    bus.gateway.hold_answers(true);
    bus.receive(INTERROGATION).unwrap();
    bus.interrogate(5).unwrap();
    assert_eq!(heads(&bus.run(119)), [[100, 7], [101, 7], [37, 3], [36, 3], [37, 3]]);
    bus.gateway.hold_answers(false);
    assert_eq!(heads(&bus.run(30)), [[13, 20], [100, 10], [37, 37], [101, 10], [37, 3]]);
}

#[test]
fn a_failure_point_follows_the_station_unless_4_3_1_switches_the_report_off() {
    for is_reported in [true, false] {
        let row =
            station(1).with_failure_point(PointAddress::new(1, 9)).with_failure_report(is_reported);
        let mut bus = Bus::new(every(60), [row], [counter(1, "1.8.0", 1)], &[]);
        bus.add_meter(1, &["1.8.0(5)"]);
        let mut events = Vec::new();
        for is_in in [true, false, false, true] {
            bus.plug(0, is_in);
            events.extend(bus.run_millis(59_999));
        }
        let points = encoded(&events).into_iter().filter(|asdu| asdu[0] == 30).map(|asdu| asdu[9]);
        assert_eq!(Vec::from_iter(points), if is_reported { vec![0, 1, 0] } else { vec![0] });
        assert_eq!(reports(&events).len(), if is_reported { 2 } else { 0 });
        assert_eq!(counts(&events), [Ok(5), Err(5), Err(5), Ok(5)]);
        bus.receive(INTERROGATION).unwrap();
        assert_eq!(encoded(&bus.run(0))[1], hex("01 01 14 00 01 00 09 00 00 00"));
    }
}

#[test]
fn a_faulty_row_is_refused() {
    let mut gateway = gateway(Config::new(), [station(1)], [counter(1, "1.8.0", 1)], &[]);
    for (row, fault) in [
        (measurand(2, "31.7.0", 2), RowFault::UnknownStation),
        (measurand(1, "31.7.0", 1), RowFault::DuplicateAddress(Table::Counters.row(0))),
        (measurand(1, "1-0:32.7.0", 2), RowFault::DuplicateSource(Table::Measurands.row(0))),
        (measurand(1, "31.7.0", 2).with_threshold(-1.0), RowFault::Invalid("threshold")),
    ] {
        let result = gateway.set_measurands(vec![voltage(), row].leak());
        assert_eq!(result, Err(Table::Measurands.row(1).error(fault)));
    }
}
