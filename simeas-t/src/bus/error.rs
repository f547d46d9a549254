use iec870_5_103::wire::{self, RawBody};

/// Why an ASDU of the profile cannot be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// Its header or its length is wrong.
    #[error(transparent)]
    Asdu(#[from] wire::ParseError),
    /// Its count of values does not match its length.
    #[error("the count in ASDU {type_id} does not match its {found} octets")]
    Length {
        /// The ASDU's type.
        type_id: u8,
        /// The length of its body.
        found: usize,
    },
    /// No layout has this information number and this many values.
    #[error("no layout has {count} measurands under information number {information}")]
    Layout {
        /// The information number.
        information: u8,
        /// The number of values.
        count: usize,
    },
}

impl ParseError {
    pub(super) fn length(body: RawBody<'_>) -> Self {
        Self::Length { type_id: body.type_id.get(), found: body.data.len() }
    }
}
