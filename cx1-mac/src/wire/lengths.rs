//! The lengths of a frame's parts (3.3.1).

/// The bytes of a data field up to and including the header's CRC.
pub const HEADER_LEN: usize = cx1_phy::wire::MIN_FIELD_LEN;
/// The most data that a frame holds.
pub const MAX_DATA_LEN: usize = 127;
/// The longest data field: the header, 127 bytes and their CRC.
pub const MAX_FIELD_LEN: usize = field_len_for(MAX_DATA_LEN);

/// The length of the data field that carries `data_len` bytes.
pub(crate) const fn field_len_for(data_len: usize) -> usize {
    if data_len == 0 { HEADER_LEN } else { HEADER_LEN + data_len + 2 }
}
