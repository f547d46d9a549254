//! The frame that a procedure wants to send.

use super::config::Config;
use super::entry::{Call, Row};
use super::exchange::Awaited;
use super::outbox::{Outbox, Queued};
use super::route::Route;
use crate::Tag;
use crate::message::Payload;
use crate::wire::{Buffer, Header, LinkAddress, Repeats, Request};

#[derive(Debug, Clone, Copy)]
pub(super) struct Outgoing {
    pub(super) content: Content,
    pub(super) route: Route,
}

/// The data of an application's message stay in the outbox until the frame is encoded.
#[derive(Debug, Clone, Copy)]
pub(super) enum Content {
    /// A request of the link layer's own, to the broadcast address.
    ToAll(Request<'static>),
    Broadcast {
        tag: Tag,
        buffer: Buffer,
    },
    Call {
        row: Row,
        call: Call,
        frame_count: bool,
    },
}

impl Outgoing {
    pub(super) fn to_all(request: Request<'static>, route: Route) -> Self {
        Self { content: Content::ToAll(request), route }
    }

    pub(super) fn awaited(&self) -> Option<Awaited> {
        match self.content {
            Content::ToAll(Request::Search(_)) => Some(Awaited::Search),
            Content::ToAll(_) | Content::Broadcast { .. } => None,
            Content::Call { row, call, .. } => Some(Awaited::Call { row, call }),
        }
    }

    /// Writes the frame's data into `data`, and returns its header.
    pub(super) fn encode<const N: usize>(
        &self,
        config: &Config,
        outbox: &Outbox<N>,
        data: &mut Payload,
    ) -> Header {
        let request = self.request(outbox);
        let (address, frame_count) = match self.content {
            Content::Call { row, frame_count, .. } => (row.address(), frame_count),
            Content::ToAll(_) | Content::Broadcast { .. } => (LinkAddress::BROADCAST, false),
        };
        data.write(|buffer| request.encode(buffer));
        let control = request.control(frame_count);
        Header::new(self.route.mode, control, config.network, config.channel, address)
            .with_repeats(Repeats::capped(self.route.repeats))
    }

    fn request<'a, const N: usize>(&self, outbox: &'a Outbox<N>) -> Request<'a> {
        // A procedure names only messages that it has just found in the outbox.
        let data_of = |message: Option<&'a Queued>| message.map_or(&[][..], |it| it.data.get());
        match self.content {
            Content::ToAll(request) => request,
            Content::Broadcast { tag, buffer } => {
                Request::Broadcast { buffer, data: data_of(outbox.get(tag)) }
            }
            Content::Call { call, .. } => match call {
                Call::Status => Request::Status,
                Call::Poll => Request::Poll,
                Call::Read(class) => Request::Read { class, data: &[] },
                Call::Send(tag) => Request::Send(data_of(outbox.get(tag))),
                Call::Resend(buffer) => {
                    Request::Resend { buffer, data: data_of(outbox.in_buffer(buffer)) }
                }
            },
        }
    }
}
