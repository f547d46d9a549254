//! Serial numbers, which DSMR sends in hexadecimal.

use crate::value::Value;
use crate::wire::{Text, is_printable};

const MAX_LEN: usize = 32;
/// A shorter number of decimal digits is too likely to spell text by chance.
const MIN_HEX_LEN: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Serial {
    len: u8,
    bytes: [u8; MAX_LEN],
}

impl Serial {
    pub(super) const ABSENT: Self = Self { len: 0, bytes: [0; MAX_LEN] };

    pub(super) fn get(&self) -> Option<Text<'_>> {
        self.bytes.get(..self.len.into()).filter(|text| !text.is_empty()).map(Text)
    }

    /// Takes `value`, decoded if `may_be_hex` and it spells text. Returns `false` if it is too long.
    pub(super) fn set(&mut self, value: &Value<'_>, may_be_hex: bool) -> bool {
        let text = value.text().0.trim_ascii();
        if may_be_hex
            && text.len() >= MIN_HEX_LEN
            && value.hex_bytes().is_ok_and(|mut bytes| bytes.all(is_printable))
            && let Ok(mut bytes) = value.hex_bytes()
        {
            return self.fill(&mut bytes);
        }
        self.fill(&mut text.iter().copied())
    }

    fn fill(&mut self, text: &mut dyn Iterator<Item = u8>) -> bool {
        *self = Self::ABSENT;
        for byte in text {
            let Some(slot) = self.bytes.get_mut(usize::from(self.len)) else {
                *self = Self::ABSENT;
                return false;
            };
            *slot = byte;
            self.len += 1;
        }
        true
    }
}
