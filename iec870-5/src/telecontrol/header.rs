//! The cause of transmission and the common address of an ASDU.

use super::codes::{Cause, CommonAddress};

/// Why an ASDU is sent, and whose it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Header {
    /// The cause.
    pub cause: Cause,
    /// P/N: the confirmation is a refusal.
    pub negative: bool,
    /// T: it is only a test.
    pub test: bool,
    /// The address of the control centre that asked. It is on the wire only where the cause has two octets.
    pub originator: u8,
    /// The station.
    pub common_address: CommonAddress,
}

impl Header {
    /// A positive header that is no test, from originator 0.
    pub const fn new(cause: Cause, common_address: CommonAddress) -> Self {
        Self { cause, negative: false, test: false, originator: 0, common_address }
    }

    /// The same with another cause, as for an answer.
    #[must_use]
    pub const fn with_cause(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// Sets the P/N bit.
    #[must_use]
    pub const fn with_negative(self, negative: bool) -> Self {
        Self { negative, ..self }
    }

    /// Sets the test bit.
    #[must_use]
    pub const fn with_test(self, test: bool) -> Self {
        Self { test, ..self }
    }

    /// Sets the originator address.
    #[must_use]
    pub const fn with_originator(self, originator: u8) -> Self {
        Self { originator, ..self }
    }
}
