//! Writes the parts of a frame or a message into the caller's buffer.

use super::error::EncodeError;
use super::lengths::MAX_DATA_LEN;
use crate::line::internal::Writer;

/// Like `concat`, for the data of one frame.
pub(super) fn join(parts: &[&[u8]], buffer: &mut [u8]) -> Result<usize, EncodeError> {
    match parts.iter().map(|part| part.len()).sum() {
        0..=MAX_DATA_LEN => concat(parts, buffer),
        len => Err(EncodeError::TooLong { len }),
    }
}

/// Writes `parts` one after the other, and returns their length.
pub(super) fn concat(parts: &[&[u8]], buffer: &mut [u8]) -> Result<usize, EncodeError> {
    let mut writer = Writer::new(buffer);
    parts.iter().for_each(|part| writer.bytes(part));
    writer.finish(|overflow| EncodeError::BufferTooSmall { needed: overflow.needed })
}
