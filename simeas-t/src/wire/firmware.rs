//! A firmware version as text: in a telegram, and as people write it.

use core::str::FromStr;

use super::{Cursor, FieldError, Format};
use crate::Firmware;

impl Firmware {
    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> Result<(), FieldError> {
        self.0
            .iter_mut()
            .try_for_each(|part| cursor.number("firmware", part, Format::Digits(2), 0..=99))
    }
}

/// Reads `V02.00.07` or `2.0.7`.
impl FromStr for Firmware {
    type Err = FieldError;

    fn from_str(text: &str) -> Result<Self, FieldError> {
        let mut parts = text.strip_prefix(['V', 'v']).unwrap_or(text).split('.');
        let mut next = || parts.next()?.parse().ok();
        let version = next().and_then(|major| Self::new(major, next()?, next()?));
        version
            .filter(|_| parts.next().is_none())
            .ok_or(FieldError::Invalid { rule: "a firmware version looks like V02.00.07" })
    }
}
