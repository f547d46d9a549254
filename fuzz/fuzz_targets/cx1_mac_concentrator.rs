//! A concentrator under any replies, frames, commands, pauses and power cuts.

#![no_main]

mod cx1_station;

use arbitrary::Arbitrary;
use cx1_mac::concentrator::{Concentrator, Config, Entry, Event, NetworkSize, Task, record_len};
use cx1_mac::line::Duration;
use cx1_mac::phy::Mode;
use cx1_mac::wire::*;
use cx1_mac::{SampleTime, Tag};
use libfuzzer_sys::fuzz_target;

use cx1_station::{AnyFrame, CHANNEL, NETWORK, Rig, Role};

type Hub = Concentrator<[Entry; 3], 4>;

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Frame(AnyFrame<'a>),
    /// The next requests get the replies that they ask for, with these data.
    Cooperate {
        requests: u8,
        serial: u8,
        level: u8,
        is_full: bool,
        data: &'a [u8],
    },
    /// The next request gets this reply.
    Reply {
        control: u8,
        data: &'a [u8],
    },
    Wait {
        seconds: u8,
    },
    /// The caller sleeps.
    Jump {
        seconds: u16,
    },
    Send {
        tag: u8,
        kind: u8,
        serial: u8,
        data: &'a [u8],
    },
    Remove {
        serial: u8,
    },
    SetTime {
        seconds: u32,
    },
    PowerCut {
        seconds: u32,
    },
    Restore(&'a [u8]),
}

impl Role for Hub {
    fn finished(event: &Event<'_>) -> Option<Tag> {
        match *event {
            Event::Finished(_, tag, _) | Event::BroadcastFinished { tag, .. } => Some(tag),
            _ => None,
        }
    }
}

fn serial_of(number: u8) -> SerialNumber {
    SerialNumber::from_le_bytes([number % 4, 0, 0, 0, 0])
}

/// Waits for the next request, and returns its header and the time for its reply.
fn next_request(rig: &mut Rig<Hub>) -> (Header, SampleTime) {
    let last = rig.sent;
    while rig.sent == last {
        rig.advance(SampleTime::new(u64::MAX));
    }
    rig.sent.map(|(header, end)| (header, end.after(1715))).unwrap()
}

fn cooperate(rig: &mut Rig<Hub>, serial: u8, level: u8, is_full: bool, data: &[u8]) {
    let (mut header, start) = next_request(rig);
    let word = data.first_chunk().map_or(0, |bytes| u16::from_le_bytes(*bytes));
    let reply = match (header.control.function().get(), Class::new(header.control.function().get()))
    {
        (1, _) => Reply::Found(Identity::new(serial_of(serial), NETWORK)),
        (8..=10, _) => Reply::Ack,
        (15, _) => {
            let acknowledged = BufferSet::from_bytes(data).unwrap_or_default();
            Reply::Poll { ready: ClassSet::from_bits(word), acknowledged }
        }
        (_, Some(class)) if word % 2 == 1 => Reply::Data { class, data },
        (_, Some(_)) => Reply::Ack,
        _ => return,
    };
    let mut bytes = [0; MAX_DATA_LEN];
    let Ok(len) = reply.encode(&mut bytes) else { return };
    header.control = reply.control(is_full);
    let first = cx1_mac::Burst::new(start, Frame::new(header, &bytes[..len]));
    let copy = first.copies().take(usize::from(level % 9) + 1).last().unwrap();
    rig.hear(copy.start(), copy.frame().header, copy.frame().data);
}

fuzz_target!(|input: (u16, [u8; 2], Vec<Step<'_>>)| {
    let (modes, [send_share, poll_share], steps) = input;
    let config = Config::new(NETWORK, CHANNEL)
        .with_size(NetworkSize::Small)
        .with_modes(Mode::all().filter(|mode| modes >> mode.number() & 1 != 0))
        .with_share(Task::Send, send_share)
        .with_share(Task::Poll, poll_share);
    let new = |now, time| Hub::with_capacity(config, [Entry::VACANT; 3], now, time);
    let mut rig = Rig::new(new(SampleTime::ZERO, Timestamp::default()));
    for step in steps {
        match step {
            Step::Frame(frame) => rig.hear(rig.now, frame.header(), frame.data),
            Step::Cooperate { requests, serial, level, is_full, data } => {
                (0..requests % 64).for_each(|_| cooperate(&mut rig, serial, level, is_full, data));
            }
            Step::Reply { control, data } => {
                let (mut header, start) = next_request(&mut rig);
                header.control = Control::from_bits(control & 0x7F);
                rig.hear(start, header, data);
            }
            Step::Wait { seconds } => rig.wait(Duration::from_secs(seconds.into())),
            Step::Jump { seconds } => rig.now = rig.now + Duration::from_secs(seconds.into()),
            Step::Send { tag, kind, serial, data } => {
                let (hub, tag) = (&mut rig.station, Tag::new(tag.into()));
                let sent = match kind % 4 {
                    0 => hub.send(tag, serial_of(serial), data),
                    1 => hub.order(tag, serial_of(serial), data),
                    2 => hub.broadcast(tag, data),
                    _ => hub.broadcast_unacknowledged(tag, data),
                };
                assert!(sent.is_err() || rig.open.insert(tag));
            }
            Step::Remove { serial } => _ = rig.station.remove(rig.now, serial_of(serial)),
            Step::SetTime { seconds } => {
                rig.station.set_time(rig.now, Timestamp::from_secs(seconds))
            }
            Step::PowerCut { seconds } => {
                let (mut record, members) = ([0; record_len(3)], rig.station.members().count());
                let len = rig.station.record(rig.now, &mut record).unwrap();
                rig.now = rig.now + Duration::from_secs(seconds.into());
                rig.station = new(rig.now, rig.time());
                rig.sent = None;
                rig.station.restore(&record[..len]).unwrap();
                assert_eq!(rig.station.members().count(), members);
                rig.open.clear();
            }
            Step::Restore(record) => {
                let mut hub = new(rig.now, rig.time());
                assert!(hub.restore(record).is_ok() || hub == new(rig.now, rig.time()));
            }
        }
    }

    // With everyone silent for eight hours, every message ends.
    rig.wait(Duration::from_secs(1));
    rig.now = rig.now + Duration::from_secs(8 * 3600 + 60);
    rig.wait(Duration::from_secs(600));
    assert!(rig.open.is_empty() && rig.station.members().count() == 0);
});
