//! Puts a record of four channels and two tags together from its parts, and reads it.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec870_5_103::master::Part;
use iec870_5_103::record::{Assembler, Change};
use iec870_5_103::wire::disturbance::{
    Channel, ChannelInfo, RecordInfo, Samples, Tag, Tags, ValueType,
};
use iec870_5_103::wire::{DoublePoint, FaultNumber, Point, TimeOfDay};
use meterwire_cortex_m::{exit, limit, measure, report};

const FAULT: FaultNumber = FaultNumber::new(7);
const KIND: ValueType = ValueType::INSTANTANEOUS;

/// The sum of all samples, and the last state of the signal.
fn run() -> Option<(i32, DoublePoint)> {
    let mut channels = [None; 4];
    let mut samples = [0; 4 * 100];
    let mut changes = [Change::default(); 8];
    let mut assembler = black_box(Assembler::new(&mut channels, &mut samples, &mut changes));
    let mut add = |part: Part<'_>| assembler.add(black_box(part)).ok().map(drop);

    add(Part::Record(RecordInfo::new(KIND, FAULT, 1, 4, 100, 1000, TimeOfDay::default())))?;
    for (position, state) in [(0, DoublePoint::Off), (60, DoublePoint::On)] {
        add(Part::Tags(Tags::new(FAULT, position, (&[Tag::new(Point::GLOBAL, state)]).into())))?;
    }
    for channel in (1..5).map(Channel::new) {
        add(Part::Channel(ChannelInfo::new(KIND, FAULT, channel, 400.0, 1.0, 1.0)))?;
        for first in [0, 25, 50, 75] {
            add(Part::Samples(Samples::new(FAULT, channel, first, (&[3; 25]).into())))?;
        }
    }

    let record = assembler.add(black_box(Part::Complete)).ok()??;
    let samples = record.channels().flat_map(|channel| channel.samples());
    Some((samples.map(|&sample| i32::from(sample)).sum(), record.signals().next()?.state_at(99)?))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (found, cost) = measure(run);
    report("state", size_of::<Assembler<'_>>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 5_230);
    limit("state", 88);
    limit("ram", 1_620);
    limit("instructions", 14_100);
    exit(found == Some((1200, DoublePoint::On)))
}
