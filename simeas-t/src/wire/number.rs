//! Numbers as the digits of a field.

/// How a number is written, with its width in characters. All are read alike.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    /// `0012` or `-012`.
    Digits(usize),
    /// `+012`.
    Signed(usize),
    /// `12  `.
    LeftAligned(usize),
}

impl Format {
    pub(super) fn width(self) -> usize {
        let (Self::Digits(width) | Self::Signed(width) | Self::LeftAligned(width)) = self;
        width
    }

    /// Fills `field`, which is wide enough for `value`.
    pub(super) fn write(self, value: i32, mut field: &mut [u8]) {
        let mut magnitude = value.unsigned_abs();
        if let Self::LeftAligned(_) = self {
            field.fill(b' ');
            let len = magnitude.checked_ilog10().unwrap_or(0) as usize + 1 + usize::from(value < 0);
            field = field.get_mut(..len).unwrap_or_default();
        }
        for digit in field.iter_mut().rev() {
            *digit = b'0' + (magnitude % 10) as u8;
            magnitude /= 10;
        }
        match (field.first_mut(), self) {
            (Some(sign), _) if value < 0 => *sign = b'-',
            (Some(sign), Self::Signed(_)) => *sign = b'+',
            _ => {}
        }
    }
}

/// Reads a field of at most six characters, wherever its blanks are.
pub(super) fn parse_number(field: &[u8]) -> Option<i32> {
    let (sign, digits) = match field.trim_ascii() {
        [b'-', digits @ ..] => (-1, digits.trim_ascii()),
        [b'+', digits @ ..] => (1, digits.trim_ascii()),
        digits => (1, digits),
    };
    let is_number = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    is_number.then(|| sign * digits.iter().fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0')))
}
