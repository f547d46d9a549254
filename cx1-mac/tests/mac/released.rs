//! The records that release ce190d5 wrote. `.ci/release/fixtures/cx1.rs` shows what led to each.

use cx1_mac::concentrator::{self, Concentrator, Entry, NetworkSize};
use cx1_mac::device::{self, Device, Loss};
use cx1_mac::wire::*;
use cx1_mac::{SampleTime, Tag};

use crate::bench::*;

fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/ce190d5");
    std::fs::read(format!("{folder}/{name}.bin")).unwrap()
}

/// All records were written at noon. The power returns 5 s later.
fn concentrator() -> Bench<Concentrator<[Entry; 8]>> {
    let config = concentrator::Config::new(NETWORK, CHANNEL).with_size(NetworkSize::Small);
    let mut station =
        Concentrator::new(config, [Entry::VACANT; 8], SampleTime::ZERO, NOON + secs(5));
    station.restore(&fixture("concentrator")).unwrap();
    Bench::new(station)
}

fn device(name: &str, number: u64) -> Bench<Device> {
    let mut station = Device::new(device::Config::new(NETWORK, serial(number)));
    station.restore(&fixture(name), SampleTime::ZERO, NOON + secs(5)).unwrap();
    Bench::new(station)
}

impl Bench<Device> {
    fn reply_to(&mut self, request: &Sent) -> Option<Sent> {
        self.sent.clear();
        self.hear(request);
        self.run_until(request.end());
        self.sent.pop().filter(|sent| !sent.header.control.is_request())
    }

    fn reply_to_next(&mut self, frame_count: bool, request: Request<'_>) -> Option<Sent> {
        let to = if request.is_counted() { self.station.address() } else { LinkAddress::BROADCAST };
        let mut sent = Sent::request_to(to, frame_count, request);
        sent.start = self.now + secs(2);
        self.reply_to(&sent)
    }
}

#[test]
fn the_concentrator_has_each_device_with_its_address_and_route() {
    let members = concentrator().station.members().collect::<Vec<_>>();
    let members = members.iter().map(|member| {
        (member.serial, member.address.get(), member.route.mode.number(), member.route.repeats)
    });
    assert!(members.eq([(serial(0), 0, 15, 0), (serial(1), 2, 2, 2), (serial(3), 3, 0, 4)]));
}

#[test]
fn the_network_goes_on_where_it_stopped() {
    let tag = Tag::new(0x0102_0304);
    let mut hub = concentrator();
    hub.station.send(tag, serial(1), b"open the breaker").unwrap();
    let new_device = Bench::new(Device::new(device::Config::new(NETWORK, serial(4))));
    let mut devices =
        [device("device-0", 0), device("device-1", 1), device("device-3", 3), new_device];

    let mut requests = Vec::new();
    while hub.now < SampleTime::ZERO + secs(600) {
        let deadline = hub.drain().unwrap();
        let Some(request) = hub.sent.pop() else {
            hub.now = deadline;
            cx1_mac::Station::handle_timeout(&mut hub.station, deadline);
            continue;
        };
        let replies: Vec<_> = devices.iter_mut().filter_map(|it| it.reply_to(&request)).collect();
        replies.first().inspect(|reply| hub.hear(reply));
        requests.push(request);
    }

    assert_eq!(requests[0].request(), Request::Resume(NOON - secs(15)));
    let first_frame_count = |address| {
        let request = requests.iter().find(|sent| sent.header.address.get() == address).unwrap();
        request.header.control.frame_count().unwrap()
    };
    assert_eq!([0, 2, 3].map(first_frame_count), [true, true, false]);
    // Mode 0 is the only one that is known to reach every device.
    let time = requests.iter().filter(|sent| matches!(sent.request(), Request::Time(_)));
    assert_eq!(time.map(|sent| sent.header.mode.number()).next(), Some(0));

    // Address 1 is still reserved for the device that was removed.
    hub.expect(&[
        concentrator::Event::Finished(serial(1), tag, Ok(())),
        concentrator::Event::Found { serial: serial(4), reason: Reason::New },
        concentrator::Event::Enrolled { serial: serial(4), address: LinkAddress::new(4) },
    ]);
    // No device enrols again, and device 1 does not take the message a second time.
    for device in &mut devices[..3] {
        assert!(device.take_events().iter().all(|event| event.starts_with("Time")));
    }
}

#[test]
fn a_device_has_its_address_for_the_time_that_was_left() {
    let mut device = device("device-3", 3);
    assert_eq!((device.station.channel(), device.station.address().get()), (Some(CHANNEL), 3));
    device.wait(secs(28_796 - 5 - 1));
    device.expect(&[]);
    device.wait(secs(1));
    device.expect(&[device::Event::AddressLost(Loss::Silence)]);
}

#[test]
fn a_device_has_its_broadcast_buffers() {
    for (is_retry, expected) in [(true, &[9, 150][..]), (false, &[150])] {
        let mut device = device("device-polled", 9);
        let shed = Request::Broadcast { buffer: Buffer::UNACKNOWLEDGED, data: b"shed" };
        device.reply_to_next(false, shed);
        let reply = device.reply_to_next(is_retry, Request::Poll).unwrap();
        let Reply::Poll { acknowledged, .. } = reply.reply() else { panic!("{reply:?}") };
        assert_eq!(acknowledged.iter().map(Buffer::get).collect::<Vec<_>>(), expected);
        device.expect(&[]);
    }
}

#[test]
fn a_device_has_the_message_that_was_on_its_way() {
    let mut device = device("device-sending", 9);
    device.reply_to_next(false, Request::Poll).unwrap();
    device.expect(&[device::Event::Finished(Tag::new(0x0A0B_0C0D), Ok(()))]);
}
