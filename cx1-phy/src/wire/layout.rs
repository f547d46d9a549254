//! The rates and lengths that hold in every mode.

/// Samples a second, on both sides of the modem. A sender may be 25 ppm off.
pub const SAMPLE_RATE: u32 = 347_200;

/// The silence between a frame and its repetition, in samples (clause 3.3.2).
pub const PAUSE_SAMPLES: u32 = 1368;

/// The shortest data field, in bytes: a MAC header alone.
pub const MIN_FIELD_LEN: usize = 10;

/// The longest data field, in bytes.
pub const MAX_FIELD_LEN: usize = 139;

/// The most carriers that a mode has.
pub(crate) const MAX_CARRIERS: usize = 8;

/// The bits that fill the last segment, lowest first (table 6).
pub(super) const PADDING: u64 = 0x69D3_A74E_9D3A_74E9;

/// Where the first pulse of the data field begins: after s0 and 320 elements.
pub(crate) const DATA_START: u32 = 1 + 320 * 72;
