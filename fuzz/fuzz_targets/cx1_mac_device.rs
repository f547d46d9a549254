//! An end device under any frames, commands, pauses and power cuts.

#![no_main]

mod cx1_station;

use arbitrary::Arbitrary;
use cx1_mac::Tag;
use cx1_mac::device::{Config, Device, Event};
use cx1_mac::line::Duration;
use cx1_mac::wire::*;
use libfuzzer_sys::fuzz_target;

use cx1_station::{AnyFrame, CHANNEL, NETWORK, Rig, Role};

const SERIAL: SerialNumber = SerialNumber::from_le_bytes([1, 0, 0, 0, 0]);

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Frame(AnyFrame<'a>),
    Enrol,
    Call { function: u8, frame_count: bool, data: &'a [u8] },
    Search { is_neighbour: bool, range: u8, level: u8 },
    Wait { millis: u16, is_seconds: bool },
    Send { tag: u8, class: u8, data: &'a [u8] },
    Answer(&'a [u8]),
    SetFull(bool),
    PowerCut { seconds: u16 },
    Restore(&'a [u8]),
}

impl Role for Device {
    fn finished(event: &Event<'_>) -> Option<Tag> {
        if let Event::Finished(tag, _) = *event { Some(tag) } else { None }
    }
}

fn tell(rig: &mut Rig<Device>, channel: ChannelId, request: Request<'_>, level: u8) {
    let mut data = [0; MAX_DATA_LEN];
    let len = request.encode(&mut data).unwrap();
    let header = Header::new(
        Default::default(),
        request.control(false),
        NETWORK,
        channel,
        LinkAddress::BROADCAST,
    );
    rig.hear(rig.now, header.with_repeats(Repeats::try_from(level % 9).unwrap()), &data[..len]);
    rig.wait(Duration::from_secs(4));
}

fuzz_target!(|steps: Vec<Step<'_>>| {
    let (config, address) = (Config::new(NETWORK, SERIAL), LinkAddress::new(0));
    let mut rig = Rig::new(Device::new(config));
    for step in steps {
        match step {
            Step::Frame(frame) => rig.hear(rig.now, frame.header(), frame.data),
            Step::Enrol => {
                for step in [AssignStep::Offer, AssignStep::Commit] {
                    tell(&mut rig, CHANNEL, Request::Assign { step, serial: SERIAL, address }, 0);
                }
            }
            Step::Call { function, frame_count, data } => {
                let control = Control::request(FunctionCode::new(function), Some(frame_count));
                rig.hear(
                    rig.now,
                    Header::new(Default::default(), control, NETWORK, CHANNEL, address),
                    data,
                );
            }
            Step::Search { is_neighbour, range, level } => {
                let (channel, range) =
                    (ChannelId::new(1 + u16::from(is_neighbour)), u16::from(range % 4));
                tell(&mut rig, channel, Request::StartSearch { range }, level);
                for number in (0..range).map(TemporaryAddress::new) {
                    tell(&mut rig, channel, Request::Search(number), level);
                }
            }
            Step::Wait { millis, is_seconds } => {
                rig.wait(Duration::from_millis(millis.into()) * if is_seconds { 1000 } else { 1 });
            }
            Step::Send { tag, class, data } => {
                rig.drain();
                let (tag, class) = (Tag::new(tag.into()), Class::new(16 + class % 15).unwrap());
                if rig.station.send(tag, class, data).is_ok() {
                    rig.open.insert(tag);
                }
            }
            Step::Answer(data) => {
                rig.drain();
                let _ = rig.station.answer(data);
            }
            Step::SetFull(is_full) => rig.station.set_full(is_full),
            Step::PowerCut { seconds } => {
                rig.drain();
                let record = rig.station.record(rig.now, rig.time());
                rig.now = rig.now + Duration::from_secs(seconds.into());
                rig.station = Device::new(config);
                rig.sent = None;
                rig.station.restore(&record, rig.now, rig.time()).unwrap();
            }
            Step::Restore(record) => {
                let mut device = Device::new(config);
                let is_taken = device.restore(record, rig.now, rig.time()).is_ok();
                assert!(is_taken || device == Device::new(config));
            }
        }
    }
});
