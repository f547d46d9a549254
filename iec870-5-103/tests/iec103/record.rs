//! Putting an uploaded record together.

use std::ops::ControlFlow;

use iec870_5_103::master::{Event, Part};
use iec870_5_103::record::{Assembler, Change, Error, Record, ReferenceFactor};
use iec870_5_103::wire::disturbance::{
    Channel, ChannelInfo, RecordInfo, Samples, Tag, Tags, ValueType,
};
use iec870_5_103::wire::{DoublePoint, FaultNumber};
use meterwire_line::Duration;

use crate::support::{Network, ONE, Relay, TestRecord, friday, point};

const FAULT: FaultNumber = FaultNumber::new(7);

fn begin(samples: u16, micros: u16) -> Part<'static> {
    let start = friday().time();
    Part::Record(RecordInfo::new(ValueType::INSTANTANEOUS, FAULT, 1, 3, samples, micros, start))
}

fn channel(number: u8, factor: f32) -> Part<'static> {
    let channel = Channel::new(number);
    Part::Channel(ChannelInfo::new(ValueType::INSTANTANEOUS, FAULT, channel, 400.0, 1.0, factor))
}

fn samples(number: u8, first: u16, values: &[i16]) -> Part<'_> {
    Part::Samples(Samples::new(FAULT, Channel::new(number), first, values.into()))
}

fn tags(position: u16, tags: &[Tag]) -> Part<'_> {
    Part::Tags(Tags::new(FAULT, position, tags.into()))
}

fn contents(record: Record<'_>) -> Vec<(u8, Vec<i16>)> {
    let channels = record.channels();
    channels.map(|channel| (channel.info().channel.get(), channel.samples().to_vec())).collect()
}

/// Adds `parts` and the end, with room for 2 channels, 6 samples and 5 tags.
fn assemble<T>(parts: &[Part<'_>], look: impl FnOnce(Record<'_>) -> T) -> Result<T, Error> {
    let (mut channels, mut samples, mut changes) = ([None; 2], [99; 6], [Change::default(); 5]);
    let mut assembler = Assembler::new(&mut channels, &mut samples, &mut changes);
    for &part in parts {
        assert!(!matches!(assembler.add(part), Ok(Some(_))));
    }
    assembler.add(Part::Complete).map(|record| look(record.unwrap()))
}

#[test]
fn an_upload_from_a_slave_gives_its_record() {
    let records = vec![TestRecord::new(7, 3, 60)];
    let expected: Vec<_> = (0..3).map(|index| records[0].channel_values(index)).collect();
    let mut network = Network::pair(Relay { records, ..Relay::default() });
    network.master.upload(ONE, FAULT).unwrap();

    let (mut channels, mut samples, mut changes) = ([None; 3], [0; 180], [Change::default(); 2]);
    let mut assembler = Assembler::new(&mut channels, &mut samples, &mut changes);
    let Network { line, master, tap, devices, .. } = &mut network;
    let (device, limit) = (&mut devices[0], line.now() + Duration::from_secs(60));
    let (found, trip) = loop {
        let done = line.service(*tap, master, |event| {
            let Event::Upload(_, part) = event else { return ControlFlow::Continue(()) };
            let Some(record) = assembler.add(part).unwrap() else {
                return ControlFlow::Continue(());
            };
            let found: Vec<_> = record.channels().map(|each| each.samples().to_vec()).collect();
            let trip = record.signals().next().unwrap();
            ControlFlow::Break((found, [0, 1, 59].map(|sample| trip.state_at(sample).unwrap())))
        });
        if let Some(done) = done {
            break done;
        }
        line.service(device.tap, &mut device.slave, |event| {
            device.relay.on_event(event);
            ControlFlow::<()>::Continue(())
        });
        assert!(line.advance_until(limit));
    };
    assert_eq!(found, expected);
    assert_eq!(trip, [DoublePoint::Off, DoublePoint::On, DoublePoint::On]);
}

#[test]
fn a_channel_that_was_skipped_is_left_out() {
    let parts = [
        begin(3, 1000),
        channel(1, 1.0),
        samples(1, 0, &[1, 2]),
        channel(2, 1.0),
        samples(2, 0, &[4]),
        samples(2, 1, &[5, 6]),
        channel(3, 1.0),
        samples(3, 0, &[7]),
    ];
    assert_eq!(assemble(&parts, contents), Ok(vec![(2, vec![4, 5, 6])]));
}

#[test]
fn tags_are_sorted_and_the_later_of_two_counts() {
    use DoublePoint::{Off, On};
    let (pick_up, trip) = (point(84), point(68));
    let (late, early) = ([Tag::new(pick_up, Off), Tag::new(trip, Off)], [Tag::new(pick_up, On)]);
    let again = [Tag::new(trip, On)];
    let parts = [begin(3, 1000), tags(2, &late), tags(1, &early), tags(2, &again)];
    let found = assemble(&parts, |record| {
        let states = record.signals().map(|signal| {
            (signal.point(), signal.changes().len(), [0, 1, 2].map(|at| signal.state_at(at)))
        });
        states.collect::<Vec<_>>()
    });
    let expected = [(trip, 1, [None, None, Some(On)]), (pick_up, 2, [None, Some(On), Some(Off)])];
    assert_eq!(found.unwrap(), expected);
}

#[test]
fn the_reference_factor_gives_the_step() {
    let steps = |factor| {
        assemble(&[begin(1, 1000), channel(1, factor), samples(1, 0, &[1])], |record| {
            let channel = record.channels().next().unwrap();
            [ReferenceFactor::Divides, ReferenceFactor::Multiplies].map(|how| channel.step(how))
        })
    };
    assert_eq!(steps(0.03125), Ok([Some(1.0 / 1024.0), Some(1.0 / 1_048_576.0)]));
    for useless in [0.0, f32::INFINITY, f32::NAN] {
        assert_eq!(steps(useless), Ok([None, None]));
    }
}

#[test]
fn a_faulty_upload_gives_its_first_error_and_no_record() {
    let error = |parts: &[Part<'_>]| assemble(parts, contents).unwrap_err();
    assert_eq!(error(&[begin(0, 1000)]), Error::Empty);
    assert_eq!(error(&[begin(3, 0), channel(1, 1.0)]), Error::Empty);

    let [one, two, three] = [1, 2, 3].map(|number| channel(number, 1.0));
    let three_channels = [begin(1, 1), one, samples(1, 0, &[1]), two, samples(2, 0, &[1]), three];
    assert_eq!(error(&three_channels), Error::TooManyChannels { most: 2 });
    let eight_samples = [begin(4, 1), one, samples(1, 0, &[1; 4]), two];
    assert_eq!(error(&eight_samples), Error::TooManySamples { most: 6 });
    let five = [Tag::new(point(68), DoublePoint::On); 5];
    assert_eq!(error(&[begin(1, 1), tags(0, &five), tags(1, &[])]), Error::TooManyTags { most: 5 });

    let of_another_record = Part::Tags(Tags::new(FaultNumber::new(8), 0, (&five).into()));
    for wrong in
        [samples(1, 1, &[1]), samples(2, 0, &[1]), samples(1, 0, &[1; 4]), of_another_record]
    {
        assert_eq!(error(&[begin(3, 1), one, wrong]), Error::OutOfOrder);
    }
    assert_eq!(error(&[]), Error::OutOfOrder);
}

#[test]
fn the_next_record_starts_afresh_after_an_error() {
    let one = channel(1, 1.0);
    let parts = [begin(2, 1), one, samples(1, 1, &[9]), begin(1, 1), one, samples(1, 0, &[5])];
    assert_eq!(assemble(&parts, contents), Ok(vec![(1, vec![5])]));
}
