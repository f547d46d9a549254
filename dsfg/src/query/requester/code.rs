//! Keeps the code for asking out of a firmware that only answers.
//!
//! An instance's run loop calls its requester whether or not the firmware ever asks. So the large
//! parts are called through a trait object, which only the commands that start a query name, and
//! which a running query carries. Linking them would add a sixth to the flash of the image
//! `dsfg_instance`.

use core::panic::RefUnwindSafe;

use super::answer::AnswerReader;
use super::running::{Flow, RunningQuery};
use crate::Station;
use crate::query::Reply;
use crate::query::remaining::Remaining;
use crate::wire::{Block, Reference};

/// The bounds keep the machines that hold it `Send`, `Sync` and safe to unwind through.
pub(super) trait Code: Sync + RefUnwindSafe {
    fn type_plate_query(&self) -> Remaining {
        Remaining::type_plate()
    }

    fn encode_request(
        &self,
        query: &RunningQuery,
        sender: Station,
        reference: Reference,
        buffer: &mut [u8],
    ) -> Option<usize> {
        query.remaining.request(sender, reference, buffer).ok()
    }

    fn take_block(
        &self,
        reader: &mut AnswerReader,
        query: &mut RunningQuery,
        block: &Block<'_>,
    ) -> Option<Flow> {
        reader.take_block(query, block)
    }

    fn read(&self, reader: &mut AnswerReader, query: &mut RunningQuery, text: &[u8]) -> Flow {
        reader.read(query, text)
    }

    fn take_reply<'a>(&self, reader: &'a mut AnswerReader) -> Option<Reply<'a>> {
        reader.take_reply()
    }
}

struct Linked;

impl Code for Linked {}

/// The code for asking. No query can be started without it.
#[derive(Clone, Copy)]
pub(crate) struct QueryCode(pub(super) &'static dyn Code);

/// Naming this links the code for asking.
pub(crate) const LINKED_QUERY_CODE: QueryCode = QueryCode(&Linked);
