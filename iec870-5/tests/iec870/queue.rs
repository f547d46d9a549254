//! The queue: order, shared ASDUs, acknowledgement, overflow and the stored form.

use iec870_5::line::sim::Rng;
use iec870_5::telecontrol::*;
use iec870_5::wire::EncodeError;

use crate::support::{addresses, counter, hex, measurand};

fn next_bytes(queue: &mut Queue<'_>) -> Option<Vec<u8>> {
    let mut buffer = [0; Queue::MAX_ASDU_LEN];
    queue.next_asdu(&mut buffer).map(|len| buffer[..len].to_vec())
}

fn next(queue: &mut Queue<'_>) -> Option<Vec<u32>> {
    next_bytes(queue).map(|bytes| addresses(&queue.layout().parse(&bytes).unwrap()))
}

fn drain(queue: &mut Queue<'_>) -> Vec<u32> {
    std::iter::from_fn(|| next(queue)).flatten().collect()
}

fn answer(address: u32) -> Message {
    measurand(address).mirrored(Cause::REQUEST, false)
}

fn stored(queue: &Queue<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    queue.store(|piece| bytes.extend(piece));
    bytes
}

/// Memory for seven messages and the reserve of one.
const SMALL: usize = 8 * Queue::MESSAGE_LEN;

#[test]
fn neighbours_share_an_asdu_up_to_249_octets() {
    let mut memory = [0; 2000];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    for message in (1..=17).map(counter).chain([measurand(18), counter(19)]) {
        assert_eq!(queue.push(&message), Ok(Overflow::NONE));
    }
    assert_eq!(next(&mut queue), Some((1..=16).collect()), "6 + 16 * 15 = 246 octets");
    for alone in 17..=19 {
        assert_eq!(next(&mut queue), Some(vec![alone]));
    }
    assert_eq!(next(&mut queue), None);
}

#[test]
fn commands_sequences_and_refusals_share_no_asdu() {
    for text in [
        "64 01 07 00 01 00 00 00 00 14",
        "01 82 03 00 01 00 01 00 00 01 00",
        "01 01 6C 00 01 00 01",
    ] {
        let mut memory = [0; 200];
        let mut queue = Queue::new(Layout::IEC104, &mut memory);
        let bytes = hex(text);
        for _ in 0..2 {
            queue.push_asdu(&Layout::IEC104.parse(&bytes).unwrap()).unwrap();
        }
        assert_eq!(next_bytes(&mut queue), Some(bytes));
    }
}

#[test]
fn what_no_link_could_send_is_refused() {
    let layout = Layout::new(1, 1, 1).unwrap();
    let mut memory = [0; 1000];
    let mut queue = Queue::new(layout, &mut memory);
    assert_eq!(queue.push(&counter(256)), Err(EncodeError::OutOfRange));
    let long = layout.parse(&[1; 250]).unwrap();
    assert_eq!(queue.push_asdu(&long), Err(EncodeError::TooLong { found: 250, most: 249 }));
    let foreign = Layout::IEC104.parse(&[1, 0, 3, 0, 1, 0]).unwrap();
    assert_eq!(queue.push_asdu(&foreign), Err(EncodeError::OutOfRange));
    assert!(queue.is_empty());
}

#[test]
fn an_asdu_stays_until_it_is_acknowledged() {
    let mut memory = [0; 500];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    for address in 1..=3 {
        queue.push(&counter(address)).unwrap();
        assert_eq!(next(&mut queue), Some(vec![address]));
    }
    queue.acknowledge(1);
    queue.resend();
    assert_eq!(next(&mut queue), Some(vec![2, 3]));
    queue.push(&counter(4)).unwrap();
    queue.acknowledge(5);
    queue.resend();
    assert_eq!(drain(&mut queue), [4], "what was never sent cannot be acknowledged");
}

#[test]
fn an_overflow_takes_measured_values_then_answers_then_the_oldest_counter() {
    let mut memory = [0; SMALL];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    queue.push_as(&measurand(1), Kind::Event).unwrap();
    for message in
        [counter(2), answer(3), answer(4), measurand(5), measurand(6), counter(7), counter(8)]
    {
        assert_eq!(queue.push(&message), Ok(Overflow::NONE));
    }
    let mut push = |message| {
        let Overflow { measurands, answers, counters, events, .. } = queue.push(&message).unwrap();
        [measurands, answers, counters, events]
    };
    assert_eq!(push(measurand(9)), [1, 0, 0, 0]);
    assert_eq!(push(counter(10)), [1, 0, 0, 0]);
    assert_eq!(push(counter(11)), [1, 0, 0, 0]);
    assert_eq!(push(measurand(12)), [1, 0, 0, 0]);
    assert_eq!(push(answer(13)), [0, 1, 0, 0]);
    assert_eq!(push(counter(14)), [0, 1, 0, 0]);
    assert_eq!(push(counter(15)), [0, 0, 0, 1]);
    assert_eq!(push(counter(16)), [0, 0, 1, 0]);
    assert_eq!(drain(&mut queue), [4, 7, 8, 10, 11, 14, 15, 16]);
    let report = "measured values: 4, answers: 2, counters: 1, events: 1";
    assert_eq!(queue.overflow().to_string(), report);
}

#[test]
fn a_queue_full_of_counters_has_room_for_a_confirmation() {
    let mut memory = [0; SMALL];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    (1..=20).for_each(|address| _ = queue.push(&counter(address)));
    assert_eq!(queue.push(&answer(21)), Ok(Overflow::NONE));
    assert_eq!(drain(&mut queue), [14, 15, 16, 17, 18, 19, 20, 21]);
}

#[test]
fn an_answer_of_5000_points_passes_a_small_queue_beside_spontaneous_counters() {
    let mut memory = [0; SMALL];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    let mut points = 1..=5000;
    let mut received = Vec::new();
    while !points.is_empty() || !queue.is_empty() {
        for address in points.by_ref().take(queue.room_for_answers()) {
            queue.push(&answer(address)).unwrap();
            if address % 10 == 0 {
                queue.push(&counter(10_000)).unwrap();
            }
        }
        received.extend(next(&mut queue).unwrap());
        queue.acknowledge(1);
    }
    assert_eq!(queue.overflow(), Overflow::NONE);
    assert!(received.into_iter().filter(|&address| address != 10_000).eq(1..=5000));
}

#[test]
fn every_counter_arrives_in_order_or_is_counted() {
    for seed in 0..50 {
        let mut rng = Rng::new(seed);
        let mut memory = vec![0; 30 + rng.below(600) as usize];
        let mut queue = Queue::new(Layout::IEC104, &mut memory);
        let mut in_flight = std::collections::VecDeque::new();
        let mut arrived = Vec::new();
        let mut pushed = 0;
        for _ in 0..2000 {
            match rng.below(10) {
                0..=2 => {
                    pushed += 1;
                    queue.push(&counter(pushed)).unwrap();
                }
                3 => _ = queue.push(&measurand(0)),
                4 => _ = queue.push(&answer(0)),
                5 | 6 => in_flight.extend(next(&mut queue)),
                7 | 8 => {
                    arrived.extend(in_flight.pop_front().unwrap_or_default());
                    queue.acknowledge(1);
                }
                _ => {
                    in_flight.clear();
                    queue.resend();
                }
            }
        }
        queue.resend();
        arrived.extend(drain(&mut queue));
        arrived.retain(|&address| address != 0);
        assert!(arrived.is_sorted_by(|a, b| a < b), "seed {seed}");
        assert_eq!(arrived.len() as u32 + queue.overflow().counters, pushed, "seed {seed}");
    }
}

/// One counter, and one dropped measurand. The checksum is from Python's `zlib.crc32`.
const VERSION_1: &str = "01 17 00 00 00 02 02 03 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
    02 15 25 01 03 00 01 00 05 00 00 05 00 00 00 00 39 30 2D 0D A6 03 1A AE 7B 29 49";

#[test]
fn the_stored_form_holds_what_is_unacknowledged_but_no_answers() {
    let mut memory = [0; 50];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    for message in [counter(5), answer(6), measurand(7)] {
        queue.push(&message).unwrap();
    }
    next(&mut queue);
    assert_eq!(stored(&queue), hex(VERSION_1));

    let page = [hex(VERSION_1), vec![0xFF; 100]].concat();
    queue.restore(&page).unwrap();
    assert_eq!(queue.overflow().measurands, 1);
    assert_eq!(drain(&mut queue), [5]);
}

#[test]
fn a_faulty_stored_form_is_refused_with_its_reason() {
    let good = hex(VERSION_1);
    let mut memory = [0; 100];
    let mut queue = Queue::new(Layout::IEC104, &mut memory);
    queue.push(&counter(1)).unwrap();
    for at in 0..good.len() {
        let mut changed = good.clone();
        changed[at] ^= 0x10;
        assert_eq!(queue.restore(&changed), Err(RestoreError::Damaged));
        assert_eq!(queue.restore(&good[..at]), Err(RestoreError::Damaged));
    }
    let later = [vec![2], vec![0; 23], hex("2F 06 FA 7A")].concat();
    assert_eq!(queue.restore(&later), Err(RestoreError::Version { found: 2 }));
    assert_eq!(drain(&mut queue), [1]);

    let small = Queue::new(Layout::IEC104, &mut [0; 22]).restore(&good);
    assert_eq!(small, Err(RestoreError::TooSmall { needed: 23 }));
    let other = Queue::new(Layout::new(1, 1, 2).unwrap(), &mut [0; 100]).restore(&good);
    assert_eq!(other, Err(RestoreError::Layout));
}
