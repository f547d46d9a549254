//! The end of initialisation, the test command and the reset of the process.

use iec62056_21::gateway::telecontrol::{PointAddress, Refusal};
use iec62056_21::gateway::{CounterPoint, StationNumber};

use crate::support::*;

fn two_addresses() -> Bus {
    let other =
        CounterPoint::new(StationNumber::new(1), "2.8.0".parse().unwrap(), PointAddress::new(7, 1));
    let mut bus = Bus::new(every(900), [station(1)], [other, counter(1, "1.8.0", 1)], &[])
        .with_measurands([measurand(1, "32.7.0", 2)]);
    bus.add_meter(1, &["1.8.0(1)", "2.8.0(2)", "32.7.0(230*V)"]);
    bus
}

#[test]
fn the_start_is_announced_only_if_the_caller_asks() {
    assert_eq!(heads(&two_addresses().run(30)), [[37, 3], [37, 3], [36, 3]]);
    let mut bus = two_addresses();
    bus.gateway.announce_start();
    let expected = ["46 01 04 00 01 00 00 00 00 00", "46 01 04 00 07 00 00 00 00 00"];
    assert_eq!(encoded(&bus.run(30))[..2], expected.map(hex));
}

#[test]
fn a_test_command_comes_back_with_its_number_and_time() {
    let mut bus = two_addresses();
    bus.receive("6B 01 06 00 01 00 00 00 00 34 12 E8 03 1E 0C A6 03 1A").unwrap();
    assert_eq!(
        encoded(&bus.run(0)),
        [hex("6B 01 07 00 01 00 00 00 00 34 12 E8 03 1E 0C A6 03 1A")]
    );
}

#[test]
fn a_reset_drops_the_running_interrogation_and_sends_everything_anew() {
    let mut bus = two_addresses();
    bus.run(30);
    bus.interrogate(5).unwrap();
    assert_eq!(heads(&bus.run(1)), [[101, 7]]);
    assert_eq!(bus.receive("69 01 06 00 01 00 00 00 00 02"), Err(Refusal::Unsupported));
    bus.receive("69 01 06 00 01 00 00 00 00 01").unwrap();
    let events = bus.run(60);
    assert_eq!(heads(&events), [[105, 7], [70, 4], [70, 4], [37, 3], [37, 3], [36, 3]]);
    assert_eq!(encoded(&events)[1], hex("46 01 04 00 01 00 00 00 00 02"));
    assert_eq!(counts(&events), [Ok(2), Ok(1)]);
    bus.interrogate(5).unwrap();
    assert_eq!(counters(&bus.run(30))[0].1.sequence, 2);
}
