//! A listener that finds a frame behind noise, parses any ASDU, and reads any generic value.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec870_5_103::decoder::{Decoder, Event};
use iec870_5_103::wire::generic::Value;
use iec870_5_103::wire::{Asdu, Body};
use meterwire_cortex_m::{exit, limit, measure, report};

/// A false start, and generic data with the number 600.
static FIXTURE_STREAM: [u8; 28] = [
    0x68, 255, 255, 0x68, 0x68, 18, 18, 0x68, 0x8, 1, 10, 129, 42, 1, 254, 244, 1, 1, 1, 1, 1, 3,
    2, 1, 88, 2, 0x16, 0x16,
];

fn number(event: Event<'_>) -> Option<u64> {
    let Event::Frame(frame) = event else { return None };
    let Body::GenericData(body) = black_box(Asdu::parse(frame.asdu()).ok()?).body else {
        return None;
    };
    match black_box(body.items.iter().next()?.data.value()?) {
        Value::Unsigned(number) => Some(number),
        _ => None,
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (found, cost) = measure(|| {
        let (mut decoder, mut bytes, mut found) =
            (Decoder::new(), black_box(&FIXTURE_STREAM[..]), None);
        while let Some(event) = decoder.decode(&mut bytes) {
            found = number(event);
        }
        while let Some(event) = decoder.finish() {
            found = number(event);
        }
        found
    });
    report("state", size_of::<Decoder>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 10_500);
    limit("state", 332);
    limit("ram", 900);
    limit("instructions", 7_400);
    exit(found == Some(600))
}
