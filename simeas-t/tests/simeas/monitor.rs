//! Listening to a line that carries both modes.

use simeas_t::bus::{FilePart, Message};
use simeas_t::monitor::{Damage, Decoder, Event, Observer};
use simeas_t::settings::{BusScale, Interface, Method, Settings};
use simeas_t::wire::{Command, Frame, ParseError, Reply};
use simeas_t::{Firmware, Quantity, Results};

use crate::support::{telegram, with};

/// A poll of class 2 at address 2, which is the code of STX.
const POLL: &[u8] = &[0x10, 0x5B, 0x02, 0x5D, 0x16];

#[derive(Debug, PartialEq)]
enum Seen {
    Telegram(char),
    Bus(usize),
    Damaged(u64, Damage),
}

fn seen(event: Event<'_>) -> Seen {
    match event {
        Event::Telegram(frame) => Seen::Telegram(frame.code()),
        Event::Bus(frame) => Seen::Bus(frame.encoded_len()),
        Event::Damaged { offset, reason } => Seen::Damaged(offset, reason),
        _ => unreachable!(),
    }
}

/// The stream must give these events, in pieces of any size.
#[track_caller]
fn assert_decodes(parts: &[&[u8]], expected: &[Seen]) {
    let stream = parts.concat();
    for size in 1..=stream.len() {
        let mut decoder = Decoder::new();
        let mut found = Vec::new();
        for mut piece in stream.chunks(size) {
            found.extend(std::iter::from_fn(|| decoder.decode(&mut piece).map(seen)));
        }
        found.extend(std::iter::from_fn(|| decoder.finish().map(seen)));
        assert_eq!(found, expected, "in pieces of {size}");
    }
}

#[test]
fn neither_mode_is_a_fault_of_the_other_and_text_is_passed_over() {
    assert_decodes(
        &[POLL, b"a remark\r\n", &telegram("01", "B0", ""), POLL, b"\x1A"],
        &[Seen::Bus(5), Seen::Telegram('B'), Seen::Bus(5)],
    );
}

#[test]
fn damage_is_reported_at_its_offset_and_costs_no_other_telegram() {
    let good = telegram("01", "a0", "");
    let checksum = Damage::Telegram(ParseError::Checksum { expected: 130, found: 131 });
    assert_decodes(
        &[&good, b"\x0201a0000131\x03", b"ok\xFF", &good, b"\x0201"],
        &[
            Seen::Telegram('a'),
            Seen::Damaged(12, checksum),
            Seen::Damaged(26, Damage::Stray),
            Seen::Telegram('a'),
            Seen::Damaged(39, Damage::Telegram(ParseError::Incomplete)),
        ],
    );
}

#[test]
fn a_damaged_bus_frame_is_named_as_one() {
    let damaged = [0x10, 0x5B, 0x01, 0x5D, 0x16];
    let reason = Damage::Bus(iec870_5_103::wire::Frame::parse(&damaged).unwrap_err());
    assert_decodes(&[&damaged, POLL], &[Seen::Damaged(0, reason), Seen::Bus(5)]);
}

#[test]
fn a_command_makes_the_scale_unknown() {
    let mut observer = Observer::new(Firmware::default());
    assert_eq!((observer.scale(), observer.bus_scale()), (None, None));

    observer = observer.with_settings(&Settings::default());
    observer.note_command(&Command::ReadResults);
    observer.note_command(&Command::SetInterface(Interface::default()));
    assert_eq!(observer.scale().unwrap().value(Quantity::VoltageL1, 4096), 450.0);
    assert_eq!(observer.bus_scale(), Some(BusScale::Percent120));

    let wider = with(|it: &mut Interface| it.bus_scale = BusScale::Percent240);
    observer.note_command(&Command::SetInterface(wider));
    observer.note_command(&Command::SetMethod(Method::ThreeWire));
    assert_eq!((observer.scale(), observer.bus_scale()), (None, None));
}

#[test]
fn old_firmwares_blanks_are_zero_once_the_method_is_known() {
    let bytes = telegram("01", "e0", "     2048 ");
    let voltage = |mut observer: Observer| match observer.read_reply(&Frame::parse(&bytes).unwrap())
    {
        Ok(Reply::Results(results)) => results.get(Quantity::VoltageL1),
        other => panic!("{other:?}"),
    };
    let observer = Observer::new(Firmware::V02_00_03);
    assert_eq!(voltage(observer.clone()), None);
    assert_eq!(voltage(observer.with_settings(&Settings::default())), Some(0));
}

#[test]
fn only_a_whole_file_gives_results() {
    let results = with(|it: &mut Results| it.set(Quantity::ApparentEnergy, Some(7)));
    let [first, second] = [1, 2].map(|n| Message::FilePart(FilePart::of(&results, n).unwrap()));
    let mut observer = Observer::new(Firmware::default());
    let mut transfer =
        |messages: &[Message]| messages.iter().find_map(|it| observer.note_message(it));
    assert_eq!(transfer(&[second, Message::FileEnd]), None);
    assert_eq!(
        transfer(&[first, Message::FileRequest, first, second, Message::FileEnd]),
        Some(results)
    );
}
