//! Frozen counts, and the state that outlasts a loss of power.

use iec62056_21::gateway::telecontrol::{CounterGroup, StateWriter, StoredState};
use iec62056_21::gateway::{ArchiveSource, Config, Event};
use time::macros::datetime;

use crate::support::*;

const READ_ALL: u8 = 5;
const FREEZE_GROUP_1: u8 = 0x41;

fn two_counters() -> Bus {
    let counters = [counter(1, "1.8.0", 1).with_group(CounterGroup::One), counter(1, "2.8.0", 2)];
    let mut bus = Bus::new(Config::new(), [station(1)], counters, &[]);
    bus.add_meter(1, &["1.8.0(10)", "2.8.0(20)"]);
    bus
}

/// Each count with its sequence number.
fn numbered(events: &[Event]) -> Vec<(i32, u8)> {
    counters(events).iter().map(|(_, counter)| (counter.value, counter.sequence)).collect()
}

fn ask(bus: &mut Bus, qualifier: u8) -> Vec<Event> {
    bus.interrogate(qualifier).unwrap();
    bus.run(30)
}

#[test]
fn a_frozen_count_is_read_until_the_next_freeze() {
    let mut bus = two_counters();
    let freeze = ask(&mut bus, FREEZE_GROUP_1);
    assert_eq!(
        (heads(&freeze), numbered(&freeze)),
        (vec![[101, 7], [37, 3], [101, 10]], vec![(10, 1)])
    );

    bus.meters[0].registers = vec!["1.8.0(11)".into(), "2.8.0(21)".into()];
    assert_eq!(numbered(&ask(&mut bus, READ_ALL)), [(10, 1), (21, 1)]);
    bus.sent();
    let read = ask(&mut bus, 1);
    assert_eq!(messages(&read)[1].object, messages(&freeze)[1].object);
    assert_eq!(bus.sent(), "");

    assert_eq!(numbered(&ask(&mut bus, FREEZE_GROUP_1)), [(11, 2)]);
    bus.plug(0, false);
    ask(&mut bus, FREEZE_GROUP_1);
    assert_eq!(counts(&ask(&mut bus, 1)), [Err(11)]);
}

#[test]
fn a_read_that_follows_a_freeze_at_once_waits_for_it() {
    let mut bus = two_counters();
    bus.interrogate(FREEZE_GROUP_1).unwrap();
    let events = ask(&mut bus, 1);
    assert_eq!(heads(&events), [[101, 7], [101, 7], [37, 3], [101, 10], [37, 38], [101, 10]]);
    assert_eq!(numbered(&events), [(10, 1); 2]);
}

fn saved(bus: &Bus) -> Vec<u8> {
    let mut buffer = [0; 128];
    let mut state = StateWriter::new(&mut buffer);
    bus.gateway.save(&mut state);
    let len = state.finish().unwrap();
    buffer[..len].to_vec()
}

#[test]
fn sequence_numbers_and_frozen_counts_are_restored_into_a_changed_table() {
    let mut before = two_counters();
    before.set_clock(datetime!(2026-03-06 12:00), false);
    let freeze = ask(&mut before, FREEZE_GROUP_1);
    ask(&mut before, READ_ALL);
    let stored = saved(&before);
    let version_1 = "4D 57 47 53 01 \
        01 17 01 00 01 00 00 0A 00 00 00 01 0A 00 00 00 01 01 A5 03 00 0C A6 03 1A \
        01 17 01 00 02 00 00 14 00 00 00 01 00 00 00 00 00 02 00 00 00 00 00 00 00 00";
    assert_eq!(stored[..stored.len() - 4], hex(version_1));

    let counters = [counter(1, "3.8.0", 3), counter(1, "2.8.0", 2), counter(1, "1.8.0", 1)];
    let mut after = Bus::new(Config::new(), [station(1)], counters, &[]);
    after.gateway.restore(&StoredState::parse(&stored).unwrap());
    let read = ask(&mut after, READ_ALL);
    assert_eq!(messages(&read)[1].object, messages(&freeze)[1].object);
    assert_eq!(numbered(&read), [(10, 1), (0, 1), (20, 2)]);
    assert_eq!(counts(&read), [Ok(10), Err(0), Err(20)]);
}

#[test]
fn a_readout_leaves_the_values_of_a_held_archive_answer_alone() {
    let row = counter(1, "1.8.0", 1).with_archive(EIGHT, ArchiveSource::Profile { channel: 0 });
    let mut bus = Bus::new(every(60), [station(1)], [row], &[ARCHIVE]);
    bus.add_meter(1, &["1.8.0(9*kWh)"]).profile = vec![profile_row("0260306110000", "00", &["7"])];
    bus.set_clock(datetime!(2026-03-06 12:00), false);
    bus.query([0, 11, 6, 3]).unwrap();
    bus.run(1);
    bus.gateway.hold_answers(true);
    assert_eq!(heads(&bus.run(100)), [[37, 3]; 2]);
    bus.gateway.hold_answers(false);
    assert_eq!(parts(&bus.run(1)), found([0, 11, 6, 3], &[Part::Good(7000)]));
}
