use iec870_5::wire::{DateTime, TimeOfDay};

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

/// Friday 6 March 2026, 13:45:12.345: `39 30 2D 0D A6 03 1A` on the wire.
pub(crate) fn friday() -> DateTime {
    DateTime::new(2026, 3, 6, TimeOfDay::new(13, 45, 12_345).unwrap()).unwrap()
}
