//! The decoder's events do not depend on how the input is cut, and it finds the next message.

#![no_main]

mod iec62056;

use iec62056::Message;
use iec62056_21::decoder::{Config, Event};
use iec62056_21::wire::CheckKind;
use iec62056_21::{Decoder, ParityMode, Verdict};

/// From a meter that the input has taught the decoder nothing about.
const SOUND: &[u8] = b"/XYZ5unheard-of\r\n\x021.8.0(001234.567*kWh)\r\n!\r\n\x03\x7a";

fn decode<const N: usize>(decoder: &mut Decoder<N>, mut input: &[u8], events: &mut Vec<String>) {
    while let Some(event) = decoder.decode(&mut input) {
        events.push(format!("{event:?}"));
    }
}

/// Whole input is copied four bytes at a time, and single bytes never are.
fn compare<const N: usize>(config: Config, input: &[u8]) -> Decoder<N> {
    let [mut whole, mut bytewise] = [(); 2].map(|()| Decoder::<N>::with_capacity(config));
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    input.chunks(1).for_each(|byte| decode(&mut bytewise, byte, &mut expected));
    decode(&mut whole, input, &mut found);
    for (decoder, events) in [(&mut bytewise, &mut expected), (&mut whole, &mut found)] {
        while let Some(event) = decoder.finish() {
            events.push(format!("{event:?}"));
        }
    }
    assert_eq!(found, expected);
    whole
}

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Message<'_>>)| {
    let (options, messages) = input;
    let parity = [ParityMode::Uart, ParityMode::Detect, ParityMode::Software, ParityMode::Uart]
        [usize::from(options & 3)];
    let config = Config::new()
        .with_parity(parity)
        .with_check((options & 4 != 0).then_some(CheckKind::Xor))
        .with_start_required(options & 8 != 0);
    let input: Vec<u8> = messages.iter().flat_map(Message::bytes).take(4096).collect();
    if options & 16 != 0 {
        compare::<48>(config, &input);
    } else if let (mut decoder, ParityMode::Uart) = (compare::<128>(config, &input), parity) {
        let (mut rest, mut verdict) = (SOUND, None);
        while let Some(event) = decoder.decode(&mut rest) {
            verdict = if let Event::End(end) = event { Some(end.verdict) } else { None };
        }
        assert_eq!(verdict, Some(Verdict::Verified(CheckKind::Xor)));
    }
});
