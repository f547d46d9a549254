//! Tells a meter's error message from data.

use crate::decoder::DataSet;

/// The standard's error message looks like any answer without a code, so its text must tell.
pub(super) fn is_error_message(set: &DataSet<'_>) -> bool {
    match set.value.text().as_bytes().trim_ascii_start() {
        [b'E', b'R', b'R', b'O', b'R', ..] => true,
        [b'E', b'R', b'R' | b'0'..=b'9', ..] | [b'#', b'0'..=b'9', ..] => set.code.is_empty(),
        _ => false,
    }
}
