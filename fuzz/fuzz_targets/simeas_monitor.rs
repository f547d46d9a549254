//! The decoder of both modes reports the same however its input is cut, and recovers from anything.

#![no_main]

mod simeas;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use simeas::{BusFrame, Telegram};
use simeas_t::Firmware;
use simeas_t::bus::Message;
use simeas_t::monitor::{Decoder, Event, Observer};
use simeas_t::wire::{Command, Reply};

#[derive(Debug, Arbitrary)]
enum Part {
    Telegram(Telegram),
    Bus(BusFrame),
    Noise(Vec<u8>),
}

fn observe(event: Event<'_>, observer: &mut Observer) -> String {
    let results = match event {
        Event::Telegram(frame) => {
            if let Ok(command) = Command::parse(&frame, observer.firmware()) {
                observer.note_command(&command);
            }
            match observer.read_reply(&frame) {
                Ok(Reply::Results(results)) => Some(results),
                _ => None,
            }
        }
        Event::Bus(frame) => {
            let message = Message::parse(frame.asdu()).ok().flatten();
            message.and_then(|message| observer.note_message(&message))
        }
        _ => None,
    };
    if let Some((results, scale)) = results.zip(observer.scale()) {
        assert!(scale.readings(&results).all(|reading| reading.value.is_finite()));
    }
    format!("{event:?}")
}

fn events(stream: &[u8], piece_len: usize) -> Vec<String> {
    let mut decoder = Decoder::new();
    let mut observer = Observer::new(Firmware::default());
    let mut events = Vec::new();
    for mut piece in stream.chunks(piece_len) {
        while let Some(event) = decoder.decode(&mut piece) {
            events.push(observe(event, &mut observer));
        }
        assert!(piece.is_empty());
    }
    while let Some(event) = decoder.finish() {
        events.push(observe(event, &mut observer));
    }
    let next = decoder.decode(&mut &b"\x0201a0000130\x03"[..]);
    assert!(matches!(next, Some(Event::Telegram(_))));
    events
}

fuzz_target!(|input: (u8, Vec<Part>)| {
    let (piece_len, parts) = input;
    let bytes = |part| match part {
        Part::Telegram(telegram) => telegram.bytes(),
        Part::Bus(frame) => frame.bytes(),
        Part::Noise(noise) => noise,
    };
    let stream: Vec<u8> = parts.into_iter().flat_map(bytes).collect();
    assert_eq!(events(&stream, 1 + usize::from(piece_len)), events(&stream, usize::MAX));
});
