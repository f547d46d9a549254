//! The settings of a decoder.

use super::parity::ParityMode;
use crate::wire::CheckKind;

/// How a [`Decoder`](super::Decoder) judges what it is fed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) check: Option<CheckKind>,
    pub(super) parity: ParityMode,
    pub(super) start_required: bool,
}

impl Config {
    /// The defaults: the meter's own check or none, no parity in bit 7, and data taken from wherever
    /// they start.
    pub const fn new() -> Self {
        Self { check: None, parity: ParityMode::Uart, start_required: false }
    }

    /// Accepts only this kind of check. By default the decoder goes by
    /// [what the meter shows](super::Decoder#checks).
    #[must_use]
    pub const fn with_check(self, check: Option<CheckKind>) -> Self {
        Self { check, ..self }
    }

    /// Who deals with the parity bit.
    #[must_use]
    pub const fn with_parity(self, parity: ParityMode) -> Self {
        Self { parity, ..self }
    }

    /// Skips data that follow no identification and no STX. Set it on a live line, where the first
    /// bytes may come from the middle of a message, and `1.7.0` may be the rest of `21.7.0`.
    #[must_use]
    pub const fn with_start_required(self, start_required: bool) -> Self {
        Self { start_required, ..self }
    }
}
