use core::fmt::{self, Write};

/// Characters exactly as a station sent them.
///
/// The code is the German reference version of ASCII (DIN 66003), in which `[\]{|}~` stand for
/// `ÄÖÜäöüß`; [`german`](Self::german) reads it so. `Display` shows plain ASCII, and any other byte
/// as `\xNN`, so the result is safe in a log.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    /// Any bytes. They are checked when they are encoded.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The bytes.
    pub const fn as_bytes(self) -> &'a [u8] {
        self.0
    }

    /// Whether there are no characters.
    pub const fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The characters by DIN 66003, and by Latin-1 above 127.
    pub fn german(self) -> impl Iterator<Item = char> + 'a {
        self.0.iter().map(|&byte| match byte {
            b'@' => '§',
            b'[' => 'Ä',
            b'\\' => 'Ö',
            b']' => 'Ü',
            b'{' => 'ä',
            b'|' => 'ö',
            b'}' => 'ü',
            b'~' => 'ß',
            _ => byte.into(),
        })
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self(text.as_bytes())
    }
}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other.as_bytes()
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &byte in self.0 {
            if super::ascii::is_printable(&[byte]) {
                f.write_char(byte.into())?;
            } else {
                write!(f, "\\x{byte:02x}")?;
            }
        }
        Ok(())
    }
}

show_as_displayed!(Text<'_>, |text| text.0);
