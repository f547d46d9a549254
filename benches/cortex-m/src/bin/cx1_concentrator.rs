//! A concentrator with a table of 1998 entries, without its modem. It enrols a device, sends to it,
//! broadcasts, reads it, and goes through a power cut. `instructions` is for the costliest request.
//!
//! The flash includes the device, which plays the other end.

#![no_std]
#![no_main]

use core::hint::black_box;

use cx1_mac::concentrator::{Config, Entry, Event, NetworkSize, record_len};
use cx1_mac::wire::{ChannelId, Class, LinkAddress, NetworkId, SerialNumber, Timestamp};
use cx1_mac::{Burst, Concentrator, Device, Output, SampleTime, Station, Tag, device};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

const NETWORK: NetworkId = NetworkId::new(7);
const SERIAL: SerialNumber = SerialNumber::from_le_bytes([1, 2, 3, 4, 5]);
/// Five minutes.
const END: SampleTime = SampleTime::new(300 * 347_200);

static FIXTURE_DATA: [u8; 126] = [0xC6; 126];

type Table = [Entry; LinkAddress::COUNT];

/// The device's reply to a request, if it has one.
fn ask<'a>(device: &'a mut Device, request: &Burst<'_>) -> Option<Burst<'a>> {
    device.handle_frame(request.start(), &request.frame()).then_some(())?;
    while !matches!(device.poll(request.end()), Output::Wait(_)) {}
    device.handle_timeout(request.end());
    if let Output::Transmit(reply) = device.poll(request.end()) { Some(reply) } else { None }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // Both are kept off the measured stack.
    let mut table: Table = [Entry::VACANT; LinkAddress::COUNT];
    let mut device = Device::new(device::Config::new(NETWORK, SERIAL));

    let (mut costliest, mut right_events) = (0, 0);
    let (members, cost) = measure(|| {
        device.send(Tag::new(1), Class::FIRST, &FIXTURE_DATA).ok()?;
        let config = Config::new(NETWORK, ChannelId::new(1)).with_size(NetworkSize::Small);
        let (mut now, time) = (SampleTime::ZERO, Timestamp::from_secs(700_000_000));
        let mut hub = Concentrator::new(black_box(config), table.as_mut_slice(), now, time);
        while now < END {
            let before = instructions();
            match hub.poll(now) {
                Output::Transmit(request) => {
                    costliest = costliest.max(instructions() - before);
                    if let Some(reply) = ask(&mut device, &request) {
                        hub.handle_frame(reply.start(), black_box(&reply.frame())).then_some(())?;
                    }
                }
                Output::Event(Event::Enrolled { serial, .. }) => {
                    hub.order(Tag::new(1), serial, &FIXTURE_DATA).ok()?;
                    hub.broadcast(Tag::new(2), &FIXTURE_DATA).ok()?;
                }
                Output::Event(event) => {
                    right_events += u32::from(match event {
                        Event::Received { data, .. } => data == FIXTURE_DATA,
                        Event::Finished(.., result) => result.is_ok(),
                        Event::BroadcastFinished { acknowledged, .. } => acknowledged == 1,
                        _ => false,
                    });
                }
                Output::Wait(deadline) => {
                    now = deadline?;
                    hub.handle_timeout(now);
                }
            }
        }
        let mut record = [0; record_len(1)];
        hub.record(now, &mut record).ok()?;
        hub.restore(black_box(&record)).ok()?;
        Some(hub.members().count())
    });
    report("state", size_of::<Concentrator<&mut [Entry]>>() as u64);
    report("stack", cost.stack);
    report("instructions", costliest);
    report("table, besides", size_of::<Table>() as u64);
    limit("flash", 34_100);
    limit("state", 3_240);
    limit("ram", 4_600);
    limit("instructions", 129_000);
    exit(members == Some(1) && right_events == 3)
}
