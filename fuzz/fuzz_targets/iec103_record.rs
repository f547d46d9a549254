//! Whatever the parts, the assembler gives an error or the record that a plain model of it holds.

#![no_main]

use std::collections::BTreeMap;

use arbitrary::Arbitrary;
use iec870_5_103::master::Part;
use iec870_5_103::record::{Assembler, Change, Record};
use iec870_5_103::wire::disturbance::{
    Channel, ChannelInfo, RecordInfo, Samples, Tag, Tags, ValueType,
};
use iec870_5_103::wire::{
    DoublePoint, FaultNumber, FunctionType, InformationNumber, Point, TimeOfDay,
};
use libfuzzer_sys::fuzz_target;

/// Its numbers are made small, so that they often match each other.
#[derive(Debug, Arbitrary)]
enum Step {
    Record { samples: u8, interval: u8 },
    Tags { position: u8, tags: Vec<(u8, bool)> },
    Channel(u8),
    Samples { channel: u8, first: u8, values: Vec<i16> },
    Complete,
}

#[derive(Default)]
struct Model {
    samples: usize,
    channels: Vec<(Channel, Vec<i16>)>,
    changes: BTreeMap<(Point, u16), DoublePoint>,
}

impl Model {
    fn add(&mut self, part: Part<'_>) {
        match part {
            Part::Record(info) => *self = Self { samples: info.samples.into(), ..Self::default() },
            Part::Tags(body) => {
                let changes = body.tags.iter().map(|tag| ((tag.point, body.position), tag.state));
                self.changes.extend(changes);
            }
            Part::Channel(info) => self.channels.push((info.channel, Vec::new())),
            Part::Samples(body) => {
                let (channel, samples) = self.channels.last_mut().unwrap();
                assert_eq!((*channel, samples.len()), (body.channel, body.first.into()));
                samples.extend(body.values);
            }
            _ => {}
        }
    }

    fn check(&self, record: Record<'_>) {
        let whole = self.channels.iter().filter(|(_, samples)| samples.len() == self.samples);
        let found = record.channels().map(|each| (each.info().channel, each.samples().to_vec()));
        assert!(found.eq(whole.cloned()));

        let changes = record.signals().flat_map(|signal| signal.changes());
        let found = changes.map(|change| ((change.tag.point, change.position), change.tag.state));
        assert!(found.eq(self.changes.clone()));
        for signal in record.signals() {
            for sample in 0..9 {
                let mut earlier =
                    self.changes.range((signal.point(), 0)..=(signal.point(), sample));
                assert_eq!(signal.state_at(sample), earlier.next_back().map(|(_, &state)| state));
            }
        }
    }
}

fuzz_target!(|input: ([u8; 3], Vec<(u8, Step)>)| {
    let ([channels, samples, changes], steps) = input;
    let mut channels = vec![None; usize::from(channels % 5)];
    let mut samples = vec![0; usize::from(samples % 20)];
    let mut changes = vec![Change::default(); usize::from(changes % 20)];
    let mut assembler = Assembler::new(&mut channels, &mut samples, &mut changes);
    let mut model = Model::default();
    for (fault, step) in &steps {
        let fault = FaultNumber::new((*fault == u8::MAX).into());
        let kind = ValueType::INSTANTANEOUS;
        let tag_list: Vec<_>;
        let part = match *step {
            Step::Record { samples, interval } => {
                let start = TimeOfDay::default();
                let samples = (samples % 6).into();
                Part::Record(RecordInfo::new(kind, fault, 0, 3, samples, interval.into(), start))
            }
            Step::Tags { position, ref tags } => {
                let point = |n| Point::new(FunctionType::DISTANCE, InformationNumber::new(n % 4));
                tag_list = tags.iter().map(|&(n, on)| Tag::new(point(n), on.into())).collect();
                Part::Tags(Tags::new(fault, (position % 8).into(), tag_list.as_slice().into()))
            }
            Step::Channel(n) => {
                Part::Channel(ChannelInfo::new(kind, fault, Channel::new(n % 2), 1.0, 1.0, 1.0))
            }
            Step::Samples { channel, first, ref values } => {
                let channel = Channel::new(channel % 2);
                Part::Samples(Samples::new(fault, channel, (first % 4).into(), values[..].into()))
            }
            Step::Complete => Part::Complete,
        };
        if let Ok(record) = assembler.add(part) {
            model.add(part);
            assert_eq!(record.is_some(), part == Part::Complete);
            record.into_iter().for_each(|record| model.check(record));
        }
    }
});
