//! A frame to send, which is kept so that it can be repeated.

use crate::field::Writer;
use crate::wire::link_frame::{asdu_offset, trailer, write_head};
use crate::wire::{AddressSize, Control, LinkAddress, MAX_FRAME_LEN};

/// The ASDU is written straight to its place, and the frame is then built around it.
#[derive(Clone)]
pub(super) struct FrameBuffer {
    octets: [u8; MAX_FRAME_LEN],
    len: u16,
}

impl FrameBuffer {
    pub(super) const fn new() -> Self {
        Self { octets: [0; MAX_FRAME_LEN], len: 0 }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.octets.get(..self.len.into()).unwrap_or_default()
    }

    pub(super) const fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) const fn clear(&mut self) {
        self.len = 0;
    }

    /// Where to write the ASDU.
    pub(super) fn asdu_room(&mut self, size: AddressSize) -> &mut [u8] {
        let start = asdu_offset(size);
        self.octets.get_mut(start..start + size.max_asdu_len()).unwrap_or_default()
    }

    /// Builds the frame around the first `asdu_len` octets of the room. With none it is a fixed frame.
    pub(super) fn build(&mut self, control: Control, address: LinkAddress, asdu_len: usize) {
        let asdu = self.asdu_room(address.size()).get(..asdu_len).unwrap_or_default();
        let asdu_len = asdu.len();
        let trailer = trailer(control, address, asdu);

        let mut writer = Writer::new(&mut self.octets);
        write_head(&mut writer, control, address, (asdu_len > 0).then_some(asdu_len));
        let asdu_end = writer.finish(MAX_FRAME_LEN).unwrap_or(0) + asdu_len;
        let mut writer = Writer::resume(&mut self.octets, asdu_end);
        writer.put(&trailer);
        self.len = writer.finish(MAX_FRAME_LEN).unwrap_or(0) as u16;
    }
}
