//! No flipped bit in a recording loses or changes a value without a word from the decoder.

use dsfg::Decoder;
use dsfg::decoder::Event;
use dsfg::wire::Damage;
use meterwire_line::add_even_parity;

use crate::support::{block, bytes, frame, pair};

#[derive(Debug, Default)]
struct Findings {
    values: Vec<String>,
    damage: Vec<Damage>,
    other_faults: usize,
}

impl Findings {
    fn of(mut input: &[u8]) -> Self {
        let mut decoder = Decoder::<256>::with_capacity(None);
        let mut findings = Self::default();
        while let Some(event) = decoder.decode(&mut input) {
            findings.note(event);
        }
        while let Some(event) = decoder.finish() {
            findings.note(event);
        }
        findings
    }

    fn note(&mut self, event: Event<'_>) {
        match event {
            Event::Element(element) => self.values.push(pair(&element)),
            Event::Damaged(damage) => self.damage.push(damage),
            Event::Malformed(_) | Event::Rejected { .. } | Event::Unfinished(_) => {
                self.other_faults += 1;
            }
            _ => {}
        }
    }

    fn has_fault(&self) -> bool {
        !self.damage.is_empty() || self.other_faults > 0
    }
}

/// Flips each bit of `exchange`, with and without parity, at the end of the input and before `next`,
/// which holds the value `bdfe=8.5`.
fn flip_every_bit(exchange: &[u8], next: &[u8]) {
    for (next, has_parity) in [(next, false), (next, true), (&[], false), (&[], true)] {
        let mut good = [exchange, next].concat();
        if has_parity {
            good = good.into_iter().map(add_even_parity).collect();
        }
        let expected = Findings::of(&good);
        assert!(!expected.has_fault() && !expected.values.is_empty());
        for bit in 0..exchange.len() * 8 {
            let mut input = good.clone();
            input[bit / 8] ^= 1 << (bit % 8);
            let found = Findings::of(&input);
            let shown = input.escape_ascii();
            assert!(found.has_fault() || found.values == expected.values, "{shown}: {found:?}");
            if !next.is_empty() {
                assert_eq!(found.values.last().map(String::as_str), Some("bdfe=8.5"), "{shown}");
            }
        }
    }
}

/// The TIDs and targets vary, so that the check and the target's letter take the values that one
/// bit turns into control characters.
#[test]
fn no_flipped_bit_of_class_b_goes_unnoticed_and_the_next_telegram_is_read() {
    let next = [bytes("<ACK>"), frame("D|255|900|1|1|A|R|N|M|1|bdfe|8.5$")].concat();
    for (reference, target) in (100..132).zip("BCDEW_".chars().cycle()) {
        let answer = format!("{target}|255|{reference}|1|1|B|R|N|O|1|caafd|#4|6B2DCEF0|9|0;abb|W$");
        flip_every_bit(&[bytes("<STX>T<ETX><ACK>"), frame(&answer)].concat(), &next);
    }
}

#[test]
fn no_flipped_bit_on_the_bus_goes_unnoticed_and_the_next_telegram_is_read() {
    let turn = |blocks: &[String]| {
        let blocks = blocks.iter().flat_map(|text| [block(text), bytes("<DLE>1")].concat());
        [bytes("a<ENQ>a<DLE>0B<ENQ>B<DLE>0"), blocks.collect(), bytes("<EOT>")].concat()
    };
    let next = turn(&["|255|900|1|1|A|R|N|M|1|bdfe|8.5$".into()]);
    for letter in '@'..='_' {
        let first = format!("|255|7|2|1|A|R|N|M|3|aba|{letter}#C;abb");
        flip_every_bit(&turn(&[first, format!("|15|7|2|2|A||{letter};abd|94$")]), &next);
    }
}

#[test]
fn a_frame_that_is_broken_off_is_named() {
    let good = frame("D|8|A|ada|x$");
    for end in ["<STX>", "<EOT>", "<ENQ>", ""] {
        let found =
            Findings::of(&[bytes(&format!("<STX>D|8|A|aba|y${end}")), good.clone()].concat());
        assert_eq!((found.damage, found.values), (vec![Damage::Fragment], vec!["ada=x".into()]));
    }
}

#[test]
fn noise_that_holds_no_text_is_no_fault() {
    let input =
        [bytes("\r\nCONNECT 9600\r\n~~<STX>"), frame("D|8|A|ada|x$"), bytes("\0~")].concat();
    assert!(!Findings::of(&input).has_fault());
}
