//! The control characters of the protocol.

/// Start of a command.
pub const SOH: u8 = 0x01;
/// Start of a block's data.
pub const STX: u8 = 0x02;
/// End of a message's last or only block.
pub const ETX: u8 = 0x03;
/// End of a block that more will follow.
pub const EOT: u8 = 0x04;
/// Acknowledgement.
pub const ACK: u8 = 0x06;
/// Request to repeat.
pub const NAK: u8 = 0x15;

pub(super) const LINE_END: &[u8] = b"\r\n";
