//! The CRC12 that marks a record as coming from a calibrated device.

use core::fmt;
use core::num::NonZeroU16;

use crc::{Algorithm, Crc, NoTable};

/// x¹² + x¹⁰ + x⁵ + 1, shifted up: the register has 16 bits, since the preset is loaded unmasked.
const CRC12: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&Algorithm {
    width: 16,
    poly: 0x4210,
    init: 0,
    refin: true,
    refout: true,
    xorout: 0,
    check: 0,
    residue: 0,
});

/// The secret start value of the seal, which the source and the sink of a record share. It is the
/// source's element `aad`. `Debug` does not show it, and it is not `Serialize`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize))]
pub struct Preset(NonZeroU16);

debug_without_secrets!([] Preset {});

impl Preset {
    /// `None` for 0, which means that no seal is made.
    pub const fn new(value: u16) -> Option<Self> {
        match NonZeroU16::new(value) {
            Some(value) => Some(Self(value)),
            None => None,
        }
    }

    /// The value.
    pub const fn get(self) -> u16 {
        self.0.get()
    }
}

/// The 12-bit check of an archive record. It shows tampering by simple means, and is no
/// cryptography.
///
/// ```
/// use dsfg::{Preset, Seal};
///
/// let record = b"caafd\x1f17.5\x1f2D2DCB53\x1f147356\x1f0\x1f";
/// assert_eq!(Seal::compute(Preset::new(0x4711).unwrap(), record).to_string(), "8F4");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "CRC12", alias = "PTB")]
pub struct Seal(u16);

impl Seal {
    /// A seal that was stored, of up to 12 bits.
    pub const fn new(bits: u16) -> Option<Self> {
        if bits <= 0xFFF { Some(Self(bits)) } else { None }
    }

    /// The seal of `text`, which runs from the address to the US after the status.
    pub fn compute(preset: Preset, text: &[u8]) -> Self {
        let crc = CRC12;
        let mut digest = crc.digest_with_initial(preset.get().reverse_bits());
        digest.update(text);
        Self(digest.finalize() & 0xFFF)
    }

    /// The 12 bits.
    pub const fn get(self) -> u16 {
        self.0
    }
}

/// Three hexadecimal digits, as on the wire.
impl fmt::Display for Seal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03X}", self.0)
    }
}

/// What is known of an [`Element`](crate::Element)'s seal. An element with a bad one does not
/// exist: it is an [`ElementError`](crate::ElementError).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum SealCheck {
    /// The seal is right for the preset. Only such a record is fit for billing.
    Verified(Seal),
    /// No preset was given to check it with.
    Unchecked(Seal),
    /// The element has no seal.
    Absent,
}
