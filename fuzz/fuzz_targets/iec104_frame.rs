//! The decoder of -104 accounts for every octet, however they are cut, and its frames encode as they came.

#![no_main]

use iec870_5::iec104::decoder::Event;
use iec870_5::iec104::{Apdu, Decoder};
use iec870_5::telecontrol::Layout;
use libfuzzer_sys::fuzz_target;

/// The length of each finding, and whether it is a frame.
fn decode(trace: &[u8], piece_len: usize) -> Vec<(usize, bool)> {
    let mut findings = Vec::new();
    let mut rest = trace;
    let mut note = |event: Event<'_>| {
        let (len, is_frame) = match event {
            Event::Frame(apdu) => {
                let mut buffer = [0; Apdu::MAX_LEN];
                let len = apdu.encode(&mut buffer).unwrap();
                assert_eq!(buffer[..len], rest[..len]);
                _ = Layout::IEC104.parse(apdu.asdu()).and_then(|asdu| Ok(asdu.objects()?.count()));
                (len, true)
            }
            Event::Dropped { len, .. } => (len, false),
            _ => unreachable!(),
        };
        rest = &rest[len..];
        findings.push((len, is_frame));
    };
    let mut decoder = Decoder::new();
    for mut piece in trace.chunks(piece_len) {
        while let Some(event) = decoder.decode(&mut piece) {
            note(event);
        }
    }
    while let Some(event) = decoder.finish() {
        note(event);
    }
    assert!(rest.is_empty());
    findings
}

fuzz_target!(|input: (u8, &[u8])| {
    let (piece_len, trace) = input;
    assert_eq!(decode(trace, usize::from(piece_len) + 1), decode(trace, usize::MAX));
});
