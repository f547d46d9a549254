//! Every counter leaves the queue in order or is counted as dropped, and what is stored comes back.

#![no_main]

use std::collections::VecDeque;

use arbitrary::Arbitrary;
use iec870_5::telecontrol::{Cause, Counter, Kind, Layout, Message, PointAddress, Queue, Value};
use libfuzzer_sys::fuzz_target;

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Counter,
    /// Any ASDU but a counter.
    Other(&'a [u8]),
    Send,
    Acknowledge(u8),
    Resend,
    Restart,
    RestoreRubbish(&'a [u8]),
}

/// The counters in the next ASDU.
fn send(queue: &mut Queue<'_>) -> Option<Vec<i32>> {
    let mut buffer = [0; Queue::MAX_ASDU_LEN];
    let len = queue.next_asdu(&mut buffer)?;
    let asdu = queue.layout().parse(&buffer[..len]).unwrap();
    let counts = asdu.objects().into_iter().flatten().filter_map(|object| match object.value {
        Value::Counter(counter) => Some(counter.value),
        _ => None,
    });
    Some(counts.collect())
}

fuzz_target!(|input: (u16, bool, Vec<Step<'_>>)| {
    let (size, is_small_layout, steps) = input;
    let layout = if is_small_layout { Layout::new(1, 1, 1).unwrap() } else { Layout::IEC104 };
    let mut memory = vec![0; usize::from(size % 2048)];
    let mut queue = Queue::new(layout, &mut memory);
    let mut pushed = 0;
    let mut under_way = VecDeque::new();
    let mut arrived = Vec::new();
    for step in steps {
        match step {
            Step::Counter => {
                pushed += 1;
                let value = Value::Counter(Counter::new(pushed));
                let message =
                    Message::new(Cause::SPONTANEOUS, PointAddress::new(1, 1), value, None);
                queue.push_as(&message, Kind::Counter).unwrap();
            }
            Step::Other([15 | 16 | 37, ..]) => {}
            Step::Other(bytes) => _ = layout.parse(bytes).map(|asdu| queue.push_asdu(&asdu)),
            Step::Send => under_way.extend(send(&mut queue)),
            Step::Acknowledge(count) => {
                queue.acknowledge(count.into());
                arrived.extend(under_way.drain(..under_way.len().min(count.into())).flatten());
            }
            Step::Resend => {
                queue.resend();
                under_way.clear();
            }
            Step::Restart => {
                let mut stored = Vec::new();
                queue.store(|piece| stored.extend(piece));
                assert!(stored.len() <= usize::from(size) + Queue::STORED_OVERHEAD);
                queue.restore(&stored).unwrap();
                under_way.clear();
            }
            Step::RestoreRubbish(bytes) => _ = Queue::new(layout, &mut [0; 64]).restore(bytes),
        }
    }
    queue.resend();
    arrived.extend(std::iter::from_fn(|| send(&mut queue)).flatten());
    assert!(arrived.is_sorted_by(|a, b| a < b));
    assert_eq!(arrived.len() as u32 + queue.overflow().counters, pushed as u32);
});
