//! A gateway that goes on from its stored state.

use dsfg::gateway::telecontrol::{CounterGroup, Freeze, StateWriter, StoredState};
use dsfg::gateway::{Counter, LastEvent, Overflow, Tables};
use dsfg::line::Duration;

use crate::plant::*;

fn counter(object: u32) -> Counter {
    Counter::new(point(object), A, element("baaa")).with_overflow(Overflow::Decades(3))
}

fn counters<const N: usize>(rows: [Counter; N]) -> Tables<'static> {
    Tables::new().with_counters(leak(rows))
}

fn events() -> Tables<'static> {
    let row = LastEvent::new(point(7), A, element("aea"), element("aeb"), Duration::ZERO);
    Tables::new().with_events(leak([row]))
}

fn save(plant: &Plant) -> Vec<u8> {
    let mut bytes = [0; 256];
    let mut state = StateWriter::new(&mut bytes);
    plant.gateway.1.save(&mut state);
    let len = state.finish().unwrap();
    bytes[..len].into()
}

/// A new plant whose device holds these `values`.
fn start(tables: Tables<'static>, stored: Option<&[u8]>, values: &[(&str, &str)]) -> Plant {
    let mut plant = Plant::new(1, tables);
    if let Some(stored) = stored {
        plant.gateway.1.restore(&StoredState::parse(stored).unwrap());
    }
    for (address, text) in values {
        plant.set(A, address, text);
    }
    plant
}

/// The counters that a counter interrogation brings.
fn request(plant: &mut Plant, freeze: Freeze) -> Vec<String> {
    plant.request_counters(5, freeze).unwrap();
    plant.run(7).into_iter().filter(|line| line.starts_with("TI 37")).collect()
}

#[test]
fn the_frozen_count_its_time_the_sequence_and_the_carry_go_on() {
    let mut before = start(counters([counter(1)]), None, &[("baaa", "1990")]);
    request(&mut before, Freeze::Freeze);
    assert_eq!(request(&mut before, Freeze::Freeze), ["TI 37 COT 3 1/1 = 990 #2"]);

    let mut after = start(counters([counter(1)]), Some(&save(&before)), &[("baaa", "2010")]);
    assert_eq!(request(&mut after, Freeze::Read), ["TI 37 COT 37 1/1 = 990 #2"]);
    assert_eq!(after.messages[1].object.time, before.messages[1].object.time);
    assert_eq!(request(&mut after, Freeze::Freeze), ["TI 37 COT 3 1/1 = 10 #3 CY"]);
}

#[test]
fn a_freeze_that_was_under_way_is_completed() {
    let mut before = start(counters([counter(1)]), None, &[]);
    before.request_counters(5, Freeze::Freeze).unwrap();
    let mut after = start(counters([counter(1)]), Some(&save(&before)), &[("baaa", "7")]);
    assert_eq!(after.run(7), ["TI 37 COT 3 1/1 = 7 #1"]);
}

#[test]
fn an_interval_is_frozen_once_whether_it_ends_before_or_during_the_outage() {
    let tables = || counters([counter(1).with_interval(Duration::from_secs(3600))]);
    let mut before = start(tables(), None, &[("baaa", "5")]);
    before.set_clock(time(10, 59, 58));
    assert_eq!(before.run(8), ["TI 37 COT 3 1/1 = 5 #1"]);
    let frozen = ["TI 37 COT 3 1/1 = 6 #2"];
    let cases: [(_, &[&str]); 4] = [
        (time(11, 0, 10), &[]),
        (time(11, 58, 0), &[]),
        (time(12, 0, 10), &frozen),
        (time(3, 30, 0), &frozen),
    ];
    for (back_at, expected) in cases {
        let mut after = start(tables(), Some(&save(&before)), &[("baaa", "6")]);
        after.set_clock(back_at);
        assert_eq!(after.run(70), expected, "{back_at}");
    }
}

#[test]
fn a_changed_row_starts_anew_within_the_sequence_of_its_group() {
    let mut before = start(counters([1, 2, 3].map(counter)), None, &[("baaa", "900")]);
    request(&mut before, Freeze::Freeze);
    let rows = [
        counter(4),
        counter(2).with_decimals(-1),
        counter(1),
        counter(5).with_group(CounterGroup::Two),
    ];
    let mut after = start(counters(rows), Some(&save(&before)), &[("baaa", "910")]);
    let expected = ["1/4 = 910 #2", "1/2 = 91 #2", "1/1 = 910 #2", "1/5 = 910 #1"];
    assert_eq!(request(&mut after, Freeze::Freeze), expected.map(|it| format!("TI 37 COT 3 {it}")));
}

#[test]
fn an_event_from_the_outage_is_sent_with_its_time() {
    let mut before = start(events(), None, &[("aea", "407"), ("aeb", "60000000")]);
    before.run(7);
    let stored = save(&before);
    let mut after = start(events(), Some(&stored), &[("aea", "407"), ("aeb", "60000000")]);
    assert_eq!(after.run(7), ["TI 11 COT 20 1/7 = 407"]);
    let mut after = start(events(), Some(&stored), &[("aea", "407"), ("aeb", "60000001")]);
    assert_eq!(after.run(7), ["TI 35 COT 3 1/7 = 407"]);
    assert_eq!(after.messages[0].object.time.unwrap().to_string(), "21-01-14 08:25:37.000");
}

/// These bytes were put together from the format's description, with zlib's CRC-32.
#[test]
fn version_1_opens_and_is_what_is_written() {
    let stored = [
        &b"MWGS\x01"[..],
        // Counter 1/1 is `baaa` of station 1, decimal, in whole units, and overflows at 1000.
        b"\x02\x28\x01\0\x01\0\0\x01baaa\0\0\0\xE8\x03\0\0",
        // Sequence 31, with a carry. The count 2010 was frozen as 10 at 09:00 on 1 July 2026.
        b"\x1F\x1F\x1F\x09\xDA\x07\0\0\0\0\0\0\x0A\0\0\0\0\0\0\x09\x61\x07\x1A",
        // The intervals have run to minute 540.
        b"\x04\x07\0\0\0\0\0\x1C\x02",
        b"\0\x58\x0E\x0E\xEC",
    ]
    .concat();
    let mut plant = start(counters([counter(1)]), Some(&stored), &[("baaa", "2020")]);
    assert_eq!(save(&plant), stored);
    assert_eq!(request(&mut plant, Freeze::Read), ["TI 37 COT 37 1/1 = 10 #31 CY"]);
    assert_eq!(plant.messages[1].object.time.unwrap().to_string(), "26-07-01 09:00:00.000");
    assert_eq!(request(&mut plant, Freeze::Freeze), ["TI 37 COT 3 1/1 = 20 #1"]);
}
