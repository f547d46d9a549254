//! A relay with both optional services: a generic read and write, and the start of an upload.

#![no_std]
#![no_main]

#[path = "../iec103_script.rs"]
mod script;

use core::hint::black_box;

use iec870_5_103::slave::{Config, Event, Record, Signal, Slave};
use iec870_5_103::wire::disturbance::{
    Channel, ChannelInfo, Listing, RecordInfo, Status, Tag, ValueType,
};
use iec870_5_103::wire::generic::{Attribute, Data, EntryId, Item, Value};
use iec870_5_103::wire::{DateTime, FaultNumber, TimeOfDay};
use meterwire_cortex_m::{exit, limit, measure, report};
use script::{CLASS_1, RESET, answers};

const FAULT: FaultNumber = FaultNumber::new(7);

/// Each request, and the type of the ASDU that must answer it.
static FIXTURE_DIALOGUE: [(&[u8], Option<u8>); 9] = [
    (&RESET, None),
    (&CLASS_1[1], Some(5)),
    (&CLASS_1[0], Some(5)),
    (&[0x68, 13, 13, 0x68, 0x73, 1, 21, 129, 42, 1, 254, 244, 1, 1, 1, 1, 1, 0x2C, 0x16], None),
    (&CLASS_1[0], Some(10)),
    (
        &[
            0x68, 17, 17, 0x68, 0x73, 1, 10, 129, 40, 1, 254, 250, 2, 1, 1, 1, 1, 3, 1, 1, 9, 0x34,
            0x16,
        ],
        None,
    ),
    (&CLASS_1[0], Some(10)),
    (&[0x68, 13, 13, 0x68, 0x73, 1, 24, 129, 31, 1, 160, 0, 1, 1, 7, 0, 0, 0xD6, 0x16], None),
    (&CLASS_1[0], Some(26)),
];

struct Ramp;

impl Record for Ramp {
    fn listing(&self) -> Listing {
        Listing::new(FAULT, Status::TRIPPED, DateTime::default())
    }

    fn info(&self) -> RecordInfo {
        black_box(RecordInfo::new(
            ValueType::INSTANTANEOUS,
            FAULT,
            1,
            1,
            100,
            1000,
            TimeOfDay::default(),
        ))
    }

    fn channel(&self, _: u8) -> Option<ChannelInfo> {
        black_box(Some(ChannelInfo::new(
            ValueType::INSTANTANEOUS,
            FAULT,
            Channel::IL1,
            400.0,
            1.0,
            1.0,
        )))
    }

    fn sample(&self, _: u8, index: u16) -> Option<i16> {
        index.try_into().ok()
    }

    fn tag(&self, _: usize) -> Option<(u16, Tag)> {
        black_box(None)
    }
}

fn on_event(event: Event<'_>) -> Option<Signal> {
    match event {
        Event::Read(read) => {
            let data = Data::new(Value::Unsigned(black_box(600))).ok()?;
            read.answer([Item::new(EntryId::new(1, 1), Attribute::ACTUAL_VALUE, data)]);
        }
        Event::Write(write) if write.items().iter().all(|item| item.data.bytes() == [9]) => {
            write.accept()
        }
        Event::Upload(upload) => upload.answer(&[Ramp]),
        _ => {}
    }
    None
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (is_right, cost) = measure(|| {
        let mut slave =
            Slave::new(black_box(Config::default())).with_generic_services().with_recorder();
        answers(&mut slave, &FIXTURE_DIALOGUE, on_event)
    });
    report("state", size_of::<Slave>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("exchanges", FIXTURE_DIALOGUE.len() as u64);
    limit("flash", 25_300);
    limit("state", 1_580);
    limit("ram", 3_060);
    limit("instructions", 89_000);
    exit(is_right)
}
