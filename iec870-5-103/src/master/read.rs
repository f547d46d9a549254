//! The master's side of a generic read.

use iec870_5::field::Writer;

use super::event::{Error, Progress};
use crate::wire::generic::{
    Attribute, Data, DataType, EntryId, Query, ReplyCode, Selector, Sequence,
};
use crate::wire::{
    Address, Asdu, Body, Cause, FunctionType, Header, InformationNumber, Point, ReturnId,
};

/// A generic read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Read {
    /// INF 240: the headings of all groups.
    Headings,
    /// INF 241: one attribute of all entries of a group.
    Group(u8, Attribute),
    /// INF 243: all attributes of one entry.
    Directory(EntryId),
    /// INF 244: one attribute of one entry.
    Entry(EntryId, Attribute),
    /// INF 245: the general interrogation of generic data.
    Interrogation,
}

impl Read {
    const fn service(self) -> InformationNumber {
        match self {
            Self::Headings => InformationNumber::READ_HEADINGS,
            Self::Group(..) => InformationNumber::READ_GROUP,
            Self::Directory(_) => InformationNumber::READ_DIRECTORY,
            Self::Entry(..) => InformationNumber::READ_ENTRY,
            Self::Interrogation => InformationNumber::GENERIC_INTERROGATION,
        }
    }

    const fn selector(self) -> Option<Selector> {
        match self {
            Self::Group(group, attribute) => Some(Selector::new(EntryId::new(group, 0), attribute)),
            Self::Directory(id) => Some(Selector::new(id, Attribute::NONE)),
            Self::Entry(id, attribute) => Some(Selector::new(id, attribute)),
            Self::Headings | Self::Interrogation => None,
        }
    }
}

/// A read under way. Its answer may take several ASDUs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    read: Read,
    return_id: ReturnId,
    /// The toggle bit of the last ASDU. If the next has the same, one is missing between them.
    last_toggle: Option<bool>,
    /// The first thing that went wrong. It is reported after the last ASDU.
    failure: Option<Error>,
}

impl Reading {
    pub(super) const fn new(read: Read, return_id: ReturnId) -> Self {
        Self { read, return_id, last_toggle: None, failure: None }
    }

    pub(super) fn write_request(&self, writer: &mut Writer<'_>, common_address: Address) {
        let cause = if self.is_interrogation() { Cause::INTERROGATION } else { Cause::READ };
        let point = Point::new(FunctionType::GENERIC, self.read.service());
        let selector = self.read.selector();
        let query = Query::new(self.return_id, selector.as_slice().into());
        Asdu::new(Header::new(cause, common_address, point), Body::GenericCommand(query))
            .write(writer);
    }

    pub(super) fn follow(&mut self, asdu: &Asdu<'_>) -> Progress {
        let cause = asdu.header.cause;
        let is_answer = match cause {
            Cause::READ | Cause::READ_INVALID => true,
            Cause::INTERROGATION | Cause::END_OF_INTERROGATION => self.is_interrogation(),
            _ => false,
        };
        let Some(sequence) = self.sequence_of(&asdu.body).filter(|_| is_answer) else {
            return Progress::Unrelated;
        };
        if cause == Cause::READ_INVALID {
            self.failure.get_or_insert(refusal(&asdu.body));
        } else if !self.is_interrogation() {
            if self.last_toggle == Some(sequence.toggle) {
                self.failure.get_or_insert(Error::Inconsistent);
            }
            self.last_toggle = Some(sequence.toggle);
        }
        // An interrogation ends with an ASDU of its own cause, whatever the others say.
        if sequence.more || cause == Cause::INTERROGATION {
            Progress::Continued
        } else {
            Progress::Ended(self.failure.map_or(Ok(()), Err))
        }
    }

    fn is_interrogation(&self) -> bool {
        self.read == Read::Interrogation
    }

    /// `None` unless `body` is generic data with the return identifier of this read.
    fn sequence_of(&self, body: &Body<'_>) -> Option<Sequence> {
        match body {
            Body::GenericData(data) if data.return_id == self.return_id => Some(data.sequence),
            Body::GenericIdentification(directory) if directory.return_id == self.return_id => {
                Some(directory.sequence)
            }
            _ => None,
        }
    }
}

/// A refusal with the first reply code in `body` that is not "accepted".
pub(super) fn refusal(body: &Body<'_>) -> Error {
    let code = |data: Data<'_>| {
        let code = ReplyCode::new(*data.bytes().first()?);
        (data.data_type() == DataType::REPLY && code != ReplyCode::ACCEPTED).then_some(code)
    };
    Error::Refused(match body {
        Body::GenericData(answer) => answer.items.iter().find_map(|item| code(item.data)),
        Body::GenericIdentification(answer) => {
            answer.descriptions.iter().find_map(|item| code(item.data))
        }
        _ => None,
    })
}
