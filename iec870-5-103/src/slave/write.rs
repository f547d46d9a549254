//! Generic writes: the caller accepts or refuses each step, and the slave queues the answer.

use iec870_5::field::Reader;
use meterwire_line::internal::trace;

use super::config::Config;
use super::notice::{Notice, Received};
use super::queue::Queue;
use super::refusal::{NO_SELECTOR, Refusal};
use crate::wire::generic::{Item, Items, ReplyCode, Selector, WriteStep};
use crate::wire::{Cause, Header, List, RawBody, ReturnId, SINGLE, TypeId};

/// What the slave remembers of generic writes.
#[derive(Debug, Clone)]
pub(super) struct Writing {
    /// The answer to the current step. `None` accepts it.
    pub(super) refusal: Option<Refusal>,
    /// A write of several parts, one of which was refused.
    refused_write: Option<ReturnId>,
}

impl Writing {
    pub(super) const IDLE: Self = Self { refusal: None, refused_write: None };

    /// Takes an ASDU 10.
    pub(super) fn receive<const N: usize>(
        &mut self,
        config: &Config,
        queue: &mut Queue<N>,
        header: Header,
        raw: RawBody<'_>,
    ) -> Received {
        let Items { return_id, items, .. } = raw.read(Reader::get)?;
        let step = WriteStep::of(header.point.information).filter(|_| header.cause == Cause::WRITE);
        let Some(step) = step else { return Ok(Some(Notice::Other)) };

        // If the caller ignores the event, an abort is accepted and any other step is refused.
        let first = items.iter().next();
        let selector = first.map_or(NO_SELECTOR, |item| Selector::new(item.id, item.attribute));
        let is_abort = step == WriteStep::Abort;
        self.refusal = (!is_abort).then_some(Refusal { selector, code: ReplyCode::NO_SUCH_DATA });

        if !is_abort && self.refused_write == Some(return_id) {
            trace!("slave: refused a step of write {:?}: an earlier part was refused", return_id);
            self.answer(config, queue, step, return_id, raw.data);
            return Ok(None);
        }
        Ok(Some(Notice::Write(step, return_id)))
    }

    /// Queues the refusal or the echo. The queue was checked for room before the request was taken.
    pub(super) fn answer<const N: usize>(
        &mut self,
        config: &Config,
        queue: &mut Queue<N>,
        step: WriteStep,
        return_id: ReturnId,
        echo: &[u8],
    ) {
        let is_part = step == WriteStep::Part;
        self.refused_write = (is_part && self.refusal.is_some()).then_some(return_id);
        if let Some(refusal) = self.refusal {
            let header = config.generic_header(Cause::WRITE_REFUSED, step.information());
            _ = queue.push_short(0, &|writer| refusal.write(writer, header, return_id));
        } else if !is_part {
            let header = config.generic_header(step.confirming_cause(), step.information());
            _ = queue.push([&header.to_bytes(TypeId::GENERIC_DATA, SINGLE), echo], 0);
        }
    }
}

/// A step of a generic write. Once a part is refused, the slave refuses the rest of that write
/// by itself.
pub struct Write<'a> {
    pub(super) step: WriteStep,
    pub(super) return_id: ReturnId,
    pub(super) body: RawBody<'a>,
    pub(super) refusal: &'a mut Option<Refusal>,
}

/// Leaves out the octets, which may hold a password.
impl core::fmt::Debug for Write<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Write")
            .field("step", &self.step)
            .field("return_id", &self.return_id)
            .finish_non_exhaustive()
    }
}

impl<'a> Write<'a> {
    /// What to do with the items.
    pub const fn step(&self) -> WriteStep {
        self.step
    }

    /// The same in all parts of one write.
    pub const fn return_id(&self) -> ReturnId {
        self.return_id
    }

    /// The values.
    pub fn items(&self) -> List<'a, Item<'a>> {
        self.body.read(Reader::get).map(|body: Items<'a>| body.items).unwrap_or_default()
    }

    /// Confirms the step, with its items as the echo.
    pub const fn accept(self) {
        *self.refusal = None;
    }

    /// Refuses the step because of `item`.
    pub const fn refuse(self, item: &Item<'_>, code: ReplyCode) {
        *self.refusal = Some(Refusal { selector: Selector::new(item.id, item.attribute), code });
    }
}
