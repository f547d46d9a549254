//! The two optional services: generic data and the disturbance upload.
//!
//! The slave calls them through function pointers, which are set only when a service is switched on.
//! So firmware without them does not link them, which saves a fifth of the flash of the image
//! `iec103_slave`.

use iec870_5::field::Reader;
use iec870_5::link::{Reply, Request, Service};

use super::config::Config;
use super::notice::{Notice, Received};
use super::queue::Queue;
use super::read::Reading;
use super::transfer::Transfer;
use super::write::Writing;
use crate::wire::disturbance::Order;
use crate::wire::{Header, RawBody, TypeId};

/// The state of the generic services.
#[derive(Debug, Clone)]
pub(super) struct Generic {
    pub(super) reading: Option<Reading>,
    pub(super) writing: Writing,
}

impl Generic {
    pub(super) const IDLE: Self = Self { reading: None, writing: Writing::IDLE };

    /// Takes an ASDU 10 or 21.
    fn receive<const N: usize>(
        &mut self,
        config: &Config,
        queue: &mut Queue<N>,
        header: Header,
        raw: RawBody<'_>,
    ) -> Received {
        if raw.type_id == TypeId::GENERIC_DATA {
            return self.writing.receive(config, queue, header, raw);
        }
        self.reading = Some(Reading::new(header.point.information, raw.read(Reader::get)?));
        Ok(None)
    }

    /// Acts on the caller's answer to a `Read` or a `Write` event.
    fn complete<const N: usize>(
        &mut self,
        config: &Config,
        queue: &mut Queue<N>,
        notice: Notice,
        mut request: Request<'_>,
    ) {
        if let (Notice::Write(step, return_id), Service::Data(asdu)) = (notice, request.service) {
            let echo = RawBody::split(asdu).map_or(&[][..], |(_, raw)| raw.data);
            self.writing.answer(config, queue, step, return_id, echo);
        } else if request.reply.has_data() {
            self.reading.take_if(|reading| reading.is_finished);
        } else if let Some(reading) = self.reading.take() {
            _ = request.reply.write(|writer| reading.write_end(config, writer));
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct GenericHooks<const N: usize> {
    pub(super) receive: fn(&mut Generic, &Config, &mut Queue<N>, Header, RawBody<'_>) -> Received,
    pub(super) complete: fn(&mut Generic, &Config, &mut Queue<N>, Notice, Request<'_>),
}

impl<const N: usize> GenericHooks<N> {
    pub(super) const ON: Self = Self { receive: Generic::receive, complete: Generic::complete };
}

#[derive(Debug, Clone, Copy)]
pub(super) struct RecorderHooks {
    pub(super) receive: fn(&mut Transfer, RawBody<'_>) -> Received,
    pub(super) complete: fn(&mut Transfer, &Config, &mut Reply<'_>),
}

impl RecorderHooks {
    pub(super) const ON: Self = Self { receive: receive_order, complete: complete_upload };
}

/// Takes an ASDU 24 or 25.
fn receive_order(transfer: &mut Transfer, raw: RawBody<'_>) -> Received {
    let order: Order = raw.read(Reader::get)?;
    Ok(transfer.follow(order).map(|received| Notice::Uploaded { fault: order.fault, received }))
}

/// Answers the poll, if the caller's answer to an `Upload` event has not.
fn complete_upload(transfer: &mut Transfer, config: &Config, reply: &mut Reply<'_>) {
    if !reply.has_data() {
        _ = reply.write(|writer| transfer.write_without_records(config, writer));
    }
}
