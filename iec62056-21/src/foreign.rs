//! Names what comes out of a meter's port when it is not IEC 62056-21.

/// Something else that meters push from the same sockets and optical heads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Format {
    /// A P1 telegram under AES-GCM, as in Luxembourg and Austria. The feature `encryption` reads it.
    #[error("an encrypted P1 push")]
    EncryptedP1,
    /// The Smart Message Language of German meters.
    #[error("SML (Smart Message Language)")]
    Sml,
    /// A DLMS push in HDLC frames.
    #[error("a DLMS push in HDLC frames")]
    DlmsInHdlc,
    /// A DLMS push in M-Bus frames.
    #[error("a DLMS push in M-Bus frames")]
    DlmsInMbus,
}

/// Watches a stream for the start of a [`Format`].
///
/// Noise can look like the start of an HDLC or M-Bus frame, so ask it only when no message has come.
///
/// ```
/// use iec62056_21::foreign::{Detector, Format};
///
/// let mut detector = Detector::new();
/// detector.feed(b"\x1b\x1b\x1b\x1b\x01\x01\x01\x01\x76\x05");
/// assert_eq!(detector.found(), Some(Format::Sml));
/// ```
#[derive(Debug, Clone, Default)]
pub struct Detector {
    /// The last 16 bytes.
    window: u128,
    found: Option<Format>,
}

impl Detector {
    /// A detector that has seen nothing.
    pub const fn new() -> Self {
        Self { window: 0, found: None }
    }

    /// Takes the next bytes.
    pub fn feed(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.window = self.window << 8 | u128::from(byte);
            let window = self.window.to_be_bytes();
            self.found = match (self.found, window) {
                // The frames of DLMS may carry the same envelope as an encrypted telegram.
                (
                    None,
                    [_, _, 0xDB, 8, .., 0x82, _, _, 0x30] | [_, _, _, 0xDB, 8, .., 0x81, _, 0x30],
                ) => Some(Format::EncryptedP1),
                (None, [_, _, _, _, 0xDB, 8, .., 0x11..=0x7F, 0x30]) => Some(Format::EncryptedP1),
                (None, [.., 0x1B, 0x1B, 0x1B, 0x1B]) => Some(Format::Sml),
                (None, [.., 0x7E, 0xA0..=0xAF]) => Some(Format::DlmsInHdlc),
                // 0x68 is `h`, so a printable length could be text. Then the control field must follow.
                (None, [.., 0x68, len @ (..0x20 | 0x7F..), again, 0x68])
                | (None, [.., 0x68, len, again, 0x68, 0x53 | 0x73])
                    if len == again =>
                {
                    Some(Format::DlmsInMbus)
                }
                (found, _) => found,
            };
        }
    }

    /// The first format whose start has come.
    pub const fn found(&self) -> Option<Format> {
        self.found
    }
}
