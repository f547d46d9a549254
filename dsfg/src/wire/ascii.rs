//! The control characters, and reading the fields between them.

pub(crate) const SOH: u8 = 0x01;
pub(crate) const STX: u8 = 0x02;
pub(crate) const ETX: u8 = 0x03;
pub(crate) const EOT: u8 = 0x04;
pub(crate) const ENQ: u8 = 0x05;
pub(crate) const ACK: u8 = 0x06;
pub(crate) const DLE: u8 = 0x10;
pub(crate) const NAK: u8 = 0x15;
pub(crate) const ETB: u8 = 0x17;
pub(crate) const CAN: u8 = 0x18;
pub(crate) const FS: u8 = 0x1C;
pub(crate) const GS: u8 = 0x1D;
pub(crate) const US: u8 = 0x1F;

pub(crate) fn is_printable(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b' '..=b'~'))
}

/// Returns what stands before the first `separator`, and moves `text` past the separator. Without
/// one, it takes all of `text`.
pub(crate) fn take_until<'a>(text: &mut &'a [u8], separator: u8) -> &'a [u8] {
    let len = text.iter().position(|&byte| byte == separator).unwrap_or(text.len());
    let taken = text.get(..len).unwrap_or_default();
    *text = text.get(len + 1..).unwrap_or_default();
    taken
}

/// Reads a text of one or more digits and nothing else. `None` also if the number is too large.
pub(crate) fn parse_number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0_u32, |number, &digit| {
        let value = char::from(digit).to_digit(16).filter(|&value| value < radix)?;
        number.checked_mul(radix)?.checked_add(value)
    })
}
