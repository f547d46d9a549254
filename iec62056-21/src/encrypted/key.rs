//! Keys.

use core::fmt;
use core::str::FromStr;

use zeroize::Zeroize;

use crate::value::Value;

/// A key of 128 bits. `Debug` does not show it, and it is overwritten when it is dropped.
#[derive(Clone)]
pub struct Key(pub(super) [u8; 16]);

impl Key {
    /// The authentication key of every meter in Luxembourg. Austrian grids give out one for each meter.
    pub const LUXEMBOURG_AUTHENTICATION: Self =
        Self(0x0011_2233_4455_6677_8899_AABB_CCDD_EEFF_u128.to_be_bytes());

    /// The key of these bytes.
    pub const fn new(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }
}

/// A text is not a key. The error holds nothing of the text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("a key is 32 hexadecimal digits")]
#[non_exhaustive]
pub struct ParseKeyError;

/// From 32 hexadecimal digits. Blanks may stand around them.
impl FromStr for Key {
    type Err = ParseKeyError;

    fn from_str(text: &str) -> Result<Self, ParseKeyError> {
        let digits = text.trim_ascii();
        let bytes = Value::new(digits).hex_bytes().ok().filter(|_| digits.len() == 32);
        let mut key = Self([0; 16]);
        key.0.iter_mut().zip(bytes.ok_or(ParseKeyError)?).for_each(|(slot, byte)| *slot = byte);
        Ok(key)
    }
}

impl Drop for Key {
    fn drop(&mut self) {
        self.0.zeroize();
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}
