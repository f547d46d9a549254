//! Generic reads, answered from the caller's directory.

use heapless::Vec;
use iec870_5::field::{Field, Writer};
use iec870_5::link::Reply;
use meterwire_line::internal::trace;

use super::config::Config;
use super::refusal::{NO_SELECTOR, Refusal};
use crate::wire::generic::{
    Attribute, Description, Item, MAX_PER_ASDU, Query, ReplyCode, Selector, Sequence,
};
use crate::wire::{Cause, InformationNumber, MAX_ASDU_LEN, ReturnId, TypeId};

/// The most entries that one read may name.
const MAX_SELECTORS: usize = 16;
/// The octets before the first item of an ASDU 10: the header, the return identifier and the count.
const DATA_HEAD_LEN: usize = 8;
/// The same of an ASDU 11, which also names its entry.
const DIRECTORY_HEAD_LEN: usize = 10;

/// A generic read under way.
#[derive(Debug, Clone)]
pub(super) struct Reading {
    service: InformationNumber,
    return_id: ReturnId,
    selectors: Vec<Selector, MAX_SELECTORS>,
    /// Why it cannot be served at all.
    refusal: Option<ReplyCode>,
    /// How many items have been sent.
    sent: usize,
    /// The toggle bit of the next ASDU.
    toggle: bool,
    /// The last ASDU has been sent.
    pub(super) is_finished: bool,
}

impl Reading {
    pub(super) fn new(service: InformationNumber, query: Query<'_>) -> Self {
        let mut selectors = Vec::new();
        query.selectors.iter().for_each(|selector| _ = selectors.push(selector));
        let refusal = match (service, query.selectors.len()) {
            (InformationNumber::READ_HEADINGS | InformationNumber::GENERIC_INTERROGATION, _)
            | (InformationNumber::READ_DIRECTORY, 1)
            | (InformationNumber::READ_GROUP | InformationNumber::READ_ENTRY, 1..=MAX_SELECTORS) => {
                None
            }
            (_, 0 | 1) => Some(ReplyCode::INVALID_ENTRY),
            _ => Some(ReplyCode::TOO_MANY_COMMANDS),
        };
        let return_id = query.return_id;
        Self { service, return_id, selectors, refusal, sent: 0, toggle: false, is_finished: false }
    }

    pub(super) fn needs_directory(&self, blocked: bool) -> bool {
        self.refusal.is_none() && !(blocked && self.is_interrogation())
    }

    fn is_interrogation(&self) -> bool {
        self.service == InformationNumber::GENERIC_INTERROGATION
    }

    fn first_selector(&self) -> Selector {
        self.selectors.first().copied().unwrap_or(NO_SELECTOR)
    }

    /// Writes the last ASDU when the caller has given no data: the end of an interrogation, or a refusal.
    pub(super) fn write_end(&self, config: &Config, writer: &mut Writer<'_>) {
        if self.is_interrogation() {
            let header = config.generic_header(Cause::END_OF_INTERROGATION, self.service);
            header.write_single(writer, TypeId::GENERIC_DATA, &self.return_id);
            Sequence::new(self.toggle, false).write(writer, 0);
        } else {
            let code = self.refusal.unwrap_or(ReplyCode::NO_SUCH_DATA);
            trace!("slave: refused a generic read with {:?}", code);
            let header = config.generic_header(Cause::READ_INVALID, self.service);
            Refusal { selector: self.first_selector(), code }.write(writer, header, self.return_id);
        }
    }

    /// Whether `item` belongs to the answer for `selector`.
    fn wants(&self, selector: Selector, item: &Item<'_>) -> bool {
        match self.service {
            InformationNumber::READ_HEADINGS => {
                item.id.entry == 0 && item.attribute == Attribute::DESCRIPTION
            }
            InformationNumber::READ_GROUP => {
                item.id.group == selector.id.group && item.attribute == selector.attribute
            }
            InformationNumber::READ_DIRECTORY => item.id == selector.id,
            InformationNumber::READ_ENTRY => Selector::new(item.id, item.attribute) == selector,
            _ => item.id.entry != 0 && item.attribute == Attribute::ACTUAL_VALUE,
        }
    }
}

/// The next ASDU of a generic read or a generic interrogation.
#[derive(Debug)]
pub struct Read<'a> {
    pub(super) reply: Reply<'a>,
    pub(super) config: &'a Config,
    pub(super) reading: &'a mut Reading,
}

impl Read<'_> {
    /// Which service it is, from 240 to 245.
    pub const fn service(&self) -> InformationNumber {
        self.reading.service
    }

    /// Give the whole directory, in the same order each time. The slave picks out what was asked for,
    /// splits it into ASDUs, and answers what is missing with a reply code.
    ///
    /// A group's heading is the description of its entry 0, whose actual value should be the number of
    /// entries. An interrogation takes the actual values of all other entries; look at
    /// [`service`](Self::service) to leave settings out of it.
    pub fn answer<'d>(mut self, directory: impl IntoIterator<Item = Item<'d>> + Clone) {
        let reading = &*self.reading;
        let is_directory = reading.service == InformationNumber::READ_DIRECTORY;
        let start = if is_directory { DIRECTORY_HEAD_LEN } else { DATA_HEAD_LEN };
        let Some((head, room)) = self.reply.buffer().split_at_mut_checked(start) else { return };
        let mut packer = Packer {
            room,
            len: 0,
            count: 0,
            skip: reading.sent,
            is_directory,
            has_fault: false,
            more: false,
        };

        let has_selectors =
            reading.service != InformationNumber::READ_HEADINGS && !reading.is_interrogation();
        for &selector in if has_selectors { &reading.selectors[..] } else { &[NO_SELECTOR] } {
            let mut is_known = false;
            let mut is_found = false;
            for item in directory.clone() {
                is_known |= item.id == selector.id;
                if reading.wants(selector, &item) {
                    is_found = true;
                    packer.add(item, false);
                }
            }
            if has_selectors && !is_found {
                let code =
                    if is_known { ReplyCode::NO_SUCH_DATA } else { ReplyCode::INVALID_ENTRY };
                packer.add(Item::new(selector.id, selector.attribute, code.into()), true);
            }
        }
        if packer.count == 0 {
            return;
        }

        let header = match (reading.is_interrogation(), packer.has_fault) {
            (true, _) => {
                self.config.generic_header(Cause::INTERROGATION, InformationNumber::READ_ENTRY)
            }
            (false, true) => self.config.generic_header(Cause::READ_INVALID, reading.service),
            (false, false) => self.config.generic_header(Cause::READ, reading.service),
        };
        let mut writer = Writer::new(head);
        if is_directory {
            header.write_single(&mut writer, TypeId::GENERIC_IDENTIFICATION, &reading.return_id);
            writer.put(&reading.first_selector().id);
        } else {
            header.write_single(&mut writer, TypeId::GENERIC_DATA, &reading.return_id);
        }
        Sequence::new(reading.toggle, packer.more).write(&mut writer, packer.count.into());

        self.reading.is_finished = !packer.more && !reading.is_interrogation();
        self.reading.sent = self.reading.sent.saturating_add(packer.count.into());
        self.reading.toggle ^= true;
        let len = start + packer.len;
        self.reply.set_len(len);
    }
}

/// Fills one ASDU with the items that follow those sent so far.
struct Packer<'a> {
    room: &'a mut [u8],
    /// The octets and the items that are in `room`.
    len: usize,
    count: u8,
    /// Items to pass over, since earlier ASDUs have carried them.
    skip: usize,
    is_directory: bool,
    /// One of the items is a reply code that stands for missing data.
    has_fault: bool,
    /// An item did not fit, so another ASDU must follow.
    more: bool,
}

impl Packer<'_> {
    fn add(&mut self, item: Item<'_>, is_fault: bool) {
        if self.skip > 0 || self.more {
            self.skip = self.skip.saturating_sub(1);
            return;
        }
        let mut writer = Writer::new(self.room.get_mut(self.len..).unwrap_or_default());
        if self.is_directory {
            Description::new(item.attribute, item.data).write(&mut writer);
        } else {
            item.write(&mut writer);
        }
        match writer.finish(MAX_ASDU_LEN) {
            Ok(len) if self.count < MAX_PER_ASDU => {
                self.len += len;
                self.count += 1;
                self.has_fault |= is_fault;
            }
            // It would not fit any ASDU.
            Err(_) if self.count == 0 && !is_fault => {
                self.add(Item::new(item.id, item.attribute, ReplyCode::TOO_LARGE.into()), true);
            }
            _ => self.more = true,
        }
    }
}
