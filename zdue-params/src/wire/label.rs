use core::fmt;

use iec62056_21::wire::Text;

/// A name or a version of up to 32 characters that can stand in a telegram.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Label {
    bytes: [u8; Self::MAX_LEN],
    len: u8,
}

impl Label {
    /// The most characters.
    pub const MAX_LEN: usize = 32;

    /// The first 32 bytes of `text`. Brackets, `!` and all but printable ASCII become `?`, since
    /// such names come from the network and an answer must go out anyway.
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let mut label = Self::default();
        label.len = crate::bytes::copy(text.as_ref(), &mut label.bytes) as u8;
        for byte in label.bytes.iter_mut().take(label.len.into()) {
            if !matches!(byte, b' '..=b'~') || b"()!".contains(byte) {
                *byte = b'?';
            }
        }
        label
    }

    /// The characters.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }

    /// `None` if `text` would not stay as it is.
    pub(crate) fn exact(text: &[u8]) -> Option<Self> {
        Some(Self::new(text)).filter(|label| label.as_bytes() == text)
    }

    pub(crate) fn truncated(self, len: usize) -> Self {
        Self::new(self.as_bytes().get(..len).unwrap_or(self.as_bytes()))
    }
}

impl PartialEq<&str> for Label {
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Text::from(self.as_bytes()).fmt(f)
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Label {
    fn format(&self, f: defmt::Formatter<'_>) {
        Text::from(self.as_bytes()).format(f);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Label {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
