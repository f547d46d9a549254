//! The sizes of blocks, telegrams and elements.

/// The longest block that is sent, from STX to the check character. A received block may have
/// this much text.
pub const MAX_BLOCK: usize = 256;
/// The most blocks in a telegram.
pub const MAX_BLOCKS: u8 = 32;
/// A buffer of this size holds any telegram.
pub const MAX_TELEGRAM: usize = MAX_BLOCK * MAX_BLOCKS as usize;
/// The longest data element that is read from a [`Stream`](super::Stream), with all its parts.
pub const MAX_ELEMENT: usize = 104;
