//! The negative answer to a generic read or write.

use iec870_5::field::Writer;

use crate::wire::generic::{Attribute, DataType, EntryId, ReplyCode, Selector};
use crate::wire::{Header, ReturnId, TypeId};

/// Stands in a refusal where the request named no entry.
pub(super) const NO_SELECTOR: Selector = Selector::new(EntryId::new(0, 0), Attribute::NONE);

/// What is refused, and why.
#[derive(Debug, Clone, Copy)]
pub(super) struct Refusal {
    pub(super) selector: Selector,
    pub(super) code: ReplyCode,
}

impl Refusal {
    /// Writes an ASDU 10 whose one item is the reply code.
    pub(super) fn write(self, writer: &mut Writer<'_>, header: Header, return_id: ReturnId) {
        const ITEMS: u8 = 1;
        const ONE_REPLY_CODE: [u8; 3] = [DataType::REPLY.get(), 1, 1];
        header.write_single(writer, TypeId::GENERIC_DATA, &[return_id.get(), ITEMS]);
        writer.put(&self.selector).put(&ONE_REPLY_CODE).put(&self.code);
    }
}
