//! The status word (manual, 2.5.5.2 and 2.5.6.7).

use super::ParseError;

/// What has happened in the modem since the word was last cleared. A power cut clears it too.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "Betriebs-Statuswort")]
pub struct StatusWord(u16);

bitflags::bitflags! {
    impl StatusWord: u16 {
        /// The clock was set by more than a minute.
        const CLOCK_WAS_OFF = 1 << 0;
        /// The clock ran down and started again at 2000-01-01.
        const CLOCK_LOST = 1 << 1;
        /// Summer time began or ended.
        const SEASON_CHANGED = 1 << 2;
        /// The stored parameters have a wrong checksum.
        const PARAMETER_CHECKSUM = 1 << 4;
        /// The parameters could not be read or written.
        const PARAMETER_ACCESS = 1 << 5;
        /// The coprocessor of older models could not be read or written.
        const COPROCESSOR = 1 << 6;
        /// The data memory could not be read or written.
        const STORAGE = 1 << 7;
        /// Power returned.
        const POWER_RETURNED = 1 << 8;
        /// The load profile was erased.
        const PROFILE_ERASED = 1 << 9;
        /// The parameters in RAM were wrong, and were loaded again.
        const PARAMETERS_RELOADED = 1 << 10;
        const _ = !0;
    }
}

/// A bit of the status word, and its place in the billing data's `F.F`.
const ERROR_BITS: [(u8, u8); 10] =
    [(8, 0), (9, 1), (10, 2), (4, 8), (5, 16), (6, 17), (7, 18), (0, 24), (1, 25), (2, 26)];

impl StatusWord {
    /// Reads the sixteen binary digits of `S70`.
    ///
    /// # Errors
    ///
    /// [`ParseError::StatusWord`] for any other text.
    pub fn parse(digits: &[u8]) -> Result<Self, ParseError> {
        let digits: &[u8; 16] = digits.try_into().or(Err(ParseError::StatusWord))?;
        digits.iter().try_fold(Self(0), |word, digit| match digit {
            b'0' | b'1' => Ok(Self(word.0 << 1 | u16::from(digit - b'0'))),
            _ => Err(ParseError::StatusWord),
        })
    }

    /// The sixteen binary digits of `S70`.
    pub fn encode(self) -> [u8; 16] {
        core::array::from_fn(|place| b'0' + (self.0 >> (15 - place) & 1) as u8)
    }

    /// From the number in the billing data's `F.F`, which has the bits in other places.
    pub fn from_error_status(status: u32) -> Self {
        Self(
            ERROR_BITS.iter().fold(0, |word, &(in_word, in_ff)| {
                word | ((status >> in_ff & 1) as u16) << in_word
            }),
        )
    }

    /// The number for the billing data's `F.F`.
    pub fn error_status(self) -> u32 {
        ERROR_BITS
            .iter()
            .fold(0, |status, &(in_word, in_ff)| status | u32::from(self.0 >> in_word & 1) << in_ff)
    }

    /// Whether it shows a fault, for which the modem's status LED is red.
    pub const fn is_fault(self) -> bool {
        self.0 & 0xF0 != 0
    }
}
