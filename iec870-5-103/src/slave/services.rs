//! The two optional services. A station reaches them only through pointers, so that firmware which
//! does not switch them on does not link them.

use super::generic::{self, Reading};
use super::station::{Notice, Station};
use crate::wire::disturbance::Order;
use crate::wire::generic::{Items, ReplyCode, Selector, WriteStep};
use crate::wire::{Cause, Header, ParseError, RawBody, ReturnId, SINGLE, TypeId};
use iec870_5::field::Reader;
use iec870_5::link::{Request, Service};

type Received = Result<Option<Notice>, ParseError>;

#[derive(Debug, Clone, Copy)]
pub(super) struct Hooks<const N: usize> {
    /// Takes an ASDU of the service, and says what the caller must see.
    pub(super) receive: fn(&mut Station<N>, Header, RawBody<'_>) -> Received,
    /// Acts on what the caller made of that, or of a poll.
    pub(super) complete: fn(&mut Station<N>, Notice, Request<'_>),
}

impl<const N: usize> Hooks<N> {
    pub(super) const GENERIC: Self =
        Self { receive: Station::receive_generic, complete: Station::complete_generic };
    pub(super) const RECORDER: Self =
        Self { receive: Station::receive_order, complete: Station::complete_upload };
}

impl<const N: usize> Station<N> {
    fn receive_generic(&mut self, header: Header, raw: RawBody<'_>) -> Received {
        if raw.type_id == TypeId::GENERIC_COMMAND {
            self.reading = Some(Reading::new(header.point.information, raw.read(Reader::get)?));
            return Ok(None);
        }
        let Items { return_id, items, .. } = raw.read(Reader::get)?;
        let step = WriteStep::of(header.point.information).filter(|_| header.cause == Cause::WRITE);
        let Some(step) = step else { return Ok(Some(Notice::Other)) };
        let first = items
            .iter()
            .next()
            .map_or(generic::NO_SELECTOR, |item| Selector::new(item.id, item.attribute));
        self.write_refusal = (step != WriteStep::Abort).then_some((first, ReplyCode::NO_SUCH_DATA));
        if step != WriteStep::Abort && self.spoilt_write == Some(return_id) {
            self.answer_write(step, return_id, raw.data);
            return Ok(None);
        }
        Ok(Some(Notice::Write(step, return_id)))
    }

    fn complete_generic(&mut self, notice: Notice, mut request: Request<'_>) {
        if let (Notice::Write(step, return_id), Service::Data(asdu)) = (notice, request.service) {
            self.answer_write(
                step,
                return_id,
                RawBody::split(asdu).map_or(&[], |(_, raw)| raw.data),
            );
        } else if request.reply.has_data() {
            self.reading.take_if(|reading| reading.is_finished);
        } else if let Some(reading) = self.reading.take() {
            _ = request.reply.write(|writer| reading.end(&self.config, writer));
        }
    }

    /// Room for the answer was checked before the request was acknowledged.
    fn answer_write(&mut self, step: WriteStep, return_id: ReturnId, echo: &[u8]) {
        let is_part = step == WriteStep::Part;
        self.spoilt_write = (is_part && self.write_refusal.is_some()).then_some(return_id);
        let header = |cause| generic::header(&self.config, cause, step.information());
        if let Some(reason) = self.write_refusal {
            let header = header(Cause::WRITE_REFUSED);
            _ = self
                .queue
                .push_short(0, &|writer| generic::write_refusal(writer, header, return_id, reason));
        } else if !is_part {
            let cause =
                if step == WriteStep::Prepare { Cause::WRITE_CONFIRMATION } else { Cause::WRITE };
            _ = self.queue.push([&header(cause).to_bytes(TypeId::GENERIC_DATA, SINGLE), echo], 0);
        }
    }

    fn receive_order(&mut self, _: Header, raw: RawBody<'_>) -> Received {
        let order: Order = raw.read(Reader::get)?;
        Ok(self.transfer.follow(order).map(|received| Notice::Uploaded(order.fault, received)))
    }

    fn complete_upload(&mut self, _: Notice, mut request: Request<'_>) {
        if !request.reply.has_data() {
            _ = request
                .reply
                .write(|writer| self.transfer.write_without_records(&self.config, writer));
        }
    }
}
