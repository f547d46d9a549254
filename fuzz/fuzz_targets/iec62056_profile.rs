//! Any data give rows or errors, and the profile after them is read whole.

#![no_main]

mod iec62056;

use iec62056::Message;
use iec62056_21::decoder::Event;
use iec62056_21::{Decoder, ProfileReader};

const SOUND: &[u8] = b"P.01(1261025023000)(00)(15)(2)(1.5)(kW)(2.5)(kW)\r\n(1)(2)\r\n(3)(4)\r\n";

/// The values of each row.
fn read(reader: &mut ProfileReader<96>, mut input: &[u8]) -> Vec<Vec<String>> {
    let (mut decoder, mut rows) = (Decoder::default(), Vec::new());
    while let Some(event) = decoder.decode(&mut input) {
        if let Event::Data(data) = event
            && let Ok(Some(row)) = reader.push(&data)
        {
            row.channels().for_each(|channel| _ = (channel.obis(), channel.quantity()));
            rows.push(row.channels().map(|channel| channel.value.text().to_string()).collect());
        }
    }
    rows
}

libfuzzer_sys::fuzz_target!(|message: Message<'_>| {
    let mut reader = ProfileReader::with_capacity();
    read(&mut reader, &message.bytes());
    // A dated row that was still open would come out with the next header.
    _ = reader.take_last_row().map(|row| row.channels().count());
    assert_eq!(read(&mut reader, SOUND), [["1", "2"], ["3", "4"]]);
    assert_eq!(reader.finish(), Ok(()));
});
