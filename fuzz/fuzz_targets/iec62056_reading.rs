//! Readings and encrypted pushes: nothing panics, and nothing before a push costs that push.

#![no_main]

mod iec62056;

use iec62056::Message;
use iec62056_21::Reader;
use iec62056_21::encrypted::{Decryptor, FrameCounter, Key, Nonce, SystemTitle, encrypt};
use iec62056_21::foreign::Detector;
use iec62056_21::reading::Medium;

const CODES: [&str; 8] = [
    "1-0:1.8.1",
    "1-0:1.6.0",
    "1-0:99.97.0",
    "0-0:98.1.0",
    "0-1:24.2.1",
    "0-4:24.3.0",
    "0-0:96.1.1",
    "0.9.2",
];
const VALUES: [&str; 7] =
    ["1-0:1.6.0", "261003115502S", "1.5*kW", "7*s", "1*m3", "m3", "4D5752303030303031"];

/// Data sets that a reading has a place for, with usual or arbitrary values.
type Sets<'a> = Vec<(u8, Vec<Result<u8, &'a [u8]>>)>;

fn telegram(sets: &Sets<'_>) -> Vec<u8> {
    let mut telegram = b"/XMP5\r\n\r\n".to_vec();
    for (code, values) in sets {
        telegram.extend(CODES[usize::from(*code) % CODES.len()].bytes());
        for value in values {
            let text = value
                .map_or_else(|any| any, |it| VALUES[usize::from(it) % VALUES.len()].as_bytes());
            telegram.extend([b"(", text, b")"].concat());
        }
        telegram.extend(b"\r\n");
    }
    telegram.truncate(400);
    telegram.extend(b"!\r\n");
    telegram
}

libfuzzer_sys::fuzz_target!(|input: (Vec<Message<'_>>, Sets<'_>, &[u8])| {
    let (messages, sets, noise) = input;
    let telegram = telegram(&sets);
    let plain: Vec<u8> =
        messages.iter().flat_map(Message::bytes).take(2048).chain(telegram.clone()).collect();
    let (mut reader, mut rest) = (Reader::default(), &plain[..]);
    while let Some(reading) = reader.read(&mut rest) {
        if let Ok(reading) = reading {
            assert!(
                reading.power_failures().count() <= 10 && reading.monthly_peaks().count() <= 13
            );
            _ = format!("{reading:?} {:?} {:?}", reading.peak(), reading.submeter(Medium::Gas));
        }
    }
    Detector::new().feed(noise);

    let keys = [Key::new([1; 16]), Key::new([2; 16])];
    let nonce = Nonce { title: SystemTitle([3; 8]), counter: FrameCounter(4) };
    let mut frame = vec![0; telegram.len() + 30];
    encrypt(&keys[0], &keys[1], nonce, &telegram, &mut frame).unwrap();
    let [key, authentication] = keys;
    let mut decryptor = Decryptor::<512>::with_capacity(key, authentication);
    let stream = [noise, &frame].concat();
    let (mut rest, mut found) = (&stream[..], Vec::new());
    while let Some(push) = decryptor.decrypt(&mut rest) {
        found.extend(push.ok().map(|push| push.telegram.to_vec()));
    }
    while let Some(push) = decryptor.finish() {
        found.extend(push.ok().map(|push| push.telegram.to_vec()));
    }
    assert_eq!(found, [telegram]);
});
