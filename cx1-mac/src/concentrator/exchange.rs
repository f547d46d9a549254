//! The state of the line: free, or taken by a request and its reply.

use super::config::Task;
use super::entry::{Call, Row};
use crate::burst::TURNAROUND;
use crate::wire::{MAX_DATA_LEN, Request, period};
use crate::{Burst, SampleTime};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum LineState {
    /// The next request may start at `from` or later.
    Free { from: SampleTime },
    /// The exchange's deadline is the reply timeout.
    AwaitingReply { exchange: Exchange, request_end: SampleTime, awaited: Awaited },
    /// No reply is awaited, but the last frame's repeats run until the exchange's deadline.
    Repeating(Exchange),
}

/// Whose reply is awaited.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Awaited {
    /// That of any device with the temporary address that was asked for.
    Search,
    Call {
        row: Row,
        call: Call,
    },
}

/// The time that one request and its reply take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Exchange {
    start: SampleTime,
    pub(super) deadline: SampleTime,
    /// The deadline, or the end of the pause after the last frame if that is later.
    pub(super) line_free: SampleTime,
    /// The task that is charged for the time. Broadcasts and the greeting have none.
    pub(super) task: Option<Task>,
}

impl LineState {
    /// `margin` is the number of samples to wait beyond the longest reply.
    pub(super) fn after_sending(
        request: &Burst<'_>,
        awaited: Option<Awaited>,
        margin: u64,
        task: Option<Task>,
    ) -> Self {
        let until = |deadline: SampleTime| Exchange {
            start: request.start(),
            deadline,
            line_free: request.line_free().max(deadline),
            task,
        };
        match awaited {
            None => Self::Repeating(until(request.end())),
            Some(awaited) => Self::AwaitingReply {
                exchange: until(latest_reply_end(request).after(margin)),
                request_end: request.end(),
                awaited,
            },
        }
    }

    pub(super) fn exchange(&self) -> Option<Exchange> {
        match *self {
            Self::Free { .. } => None,
            Self::AwaitingReply { exchange, .. } | Self::Repeating(exchange) => Some(exchange),
        }
    }

    /// The device in `row` was dropped. If its reply is awaited, the line stays taken for as long,
    /// but neither the reply nor its timeout has an effect.
    pub(super) fn stop_awaiting(&mut self, row: Row) {
        if let Self::AwaitingReply { exchange, awaited, .. } = *self
            && matches!(awaited, Awaited::Call { row: called, .. } if called == row)
        {
            *self = Self::Repeating(exchange);
        }
    }
}

impl Exchange {
    /// The reply has come, so the exchange ends with that reply's last repeat.
    pub(super) fn ending_with(self, reply: &Burst<'_>) -> Self {
        Self { deadline: reply.end(), line_free: reply.line_free(), ..self }
    }

    /// For how long it takes the line.
    pub(super) fn samples(&self) -> u64 {
        self.line_free.get().saturating_sub(self.start.get())
    }
}

/// When the longest reply to this frame would end. For a frame that gets no reply, its own end.
pub(super) fn latest_reply_end(burst: &Burst<'_>) -> SampleTime {
    let header = burst.frame().header;
    let longest_data = match Request::parse(header.control, burst.frame().data) {
        _ if !header.control.is_request() => return burst.end(),
        Ok(Request::Search(_)) => 8,
        Ok(Request::Send(_) | Request::Resend { .. }) => 0,
        Ok(Request::Poll) => 27,
        Ok(request) if request.is_counted() => MAX_DATA_LEN,
        _ => return burst.end(),
    };
    let copies = u64::from(header.repeats.total()) + 1;
    burst.line_free().after(period(header.mode, longest_data) * copies + TURNAROUND)
}
