//! What a device keeps from a request until it replies, and from one call to the next.

use crate::wire::{Class, FunctionCode, Header, Identity};
use crate::{Burst, SampleTime};

/// A call is a retry if both fields are the same as those of the call before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct LastCall {
    pub(super) frame_count: bool,
    /// Of its function code and data.
    pub(super) fingerprint: u32,
}

/// A reply that waits for the request's repeats to end. It is encoded only then, so that it includes
/// what the application has queued meanwhile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct PendingReply {
    pub(super) start: SampleTime,
    pub(super) request: Header,
    pub(super) answer: Answer,
    /// The repeats have ended, and the next `poll` sends it.
    pub(super) is_due: bool,
}

/// The kind of reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Found(Identity),
    Ack,
    Poll,
    Data(Class),
    /// `is_answered` once the application has given the reply's data.
    Query {
        function: FunctionCode,
        is_answered: bool,
    },
}

impl PendingReply {
    pub(super) fn new(request: &Burst<'_>, answer: Answer) -> Self {
        Self { start: request.line_free(), request: request.frame().header, answer, is_due: false }
    }
}
