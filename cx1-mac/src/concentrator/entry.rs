//! One row of the concentrator's table.

use cx1_phy::Mode;

use super::route::{Route, Router};
use crate::line::internal::trace;
use crate::wire::{Buffer, BufferSet, Class, ClassSet, LinkAddress, Reply, SerialNumber};
use crate::{SampleTime, Tag};

/// The room for one device in a [`Concentrator`](super::Concentrator)'s table. Its place in the
/// table gives the device's link address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry(pub(super) Occupant);

impl Entry {
    /// No device. A table starts as `[Entry::VACANT; N]`.
    pub const VACANT: Self = Self(Occupant::Vacant);
}

impl Default for Entry {
    fn default() -> Self {
        Self::VACANT
    }
}

/// The place of an [`Entry`] in the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Row(pub(super) u16);

impl Row {
    pub(super) const FIRST: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub(super) fn address(self) -> LinkAddress {
        LinkAddress::from_index(self.index()).unwrap_or(LinkAddress::LOCKED)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Occupant {
    Vacant,
    /// The device was dropped, but may still answer to the address. No other gets that yet.
    Reserved {
        serial: SerialNumber,
        since: SampleTime,
    },
    Peer(Peer),
}

impl Occupant {
    pub(super) fn peer(&self) -> Option<&Peer> {
        if let Self::Peer(peer) = self { Some(peer) } else { None }
    }

    pub(super) fn peer_mut(&mut self) -> Option<&mut Peer> {
        if let Self::Peer(peer) = self { Some(peer) } else { None }
    }
}

/// A device that is enrolled or being enrolled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Peer {
    pub(super) serial: SerialNumber,
    stage: Stage,
    pub(super) router: Router,
    /// The frame count bit of the next call. It changes with each reply.
    pub(super) frame_count: bool,
    /// The call without a reply, which is repeated before any other.
    pub(super) unanswered: Option<Call>,
    /// Its last reply said that it has no room for data.
    pub(super) is_full: bool,
    /// The time of its last reply, or of the concentrator's start if that is later.
    pub(super) heard: SampleTime,
    /// A device that does not answer, or is full, gets no visit until then.
    pub(super) paused_until: SampleTime,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Its address is to be offered.
    Offer,
    /// It is to be told to take the address.
    Commit,
    /// Status requests show that it took the address, and find its cheapest route.
    Verify,
    /// A first poll is to empty its broadcast buffers.
    Join,
    /// It is enrolled, but has not answered a poll since the concentrator's power cut.
    Resume,
    Active(Backlog),
}

/// What is still to be exchanged with an active device, apart from the messages queued for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Backlog {
    /// The classes in which it has data.
    pub(super) ready: ClassSet,
    /// The broadcasts that it has not acknowledged.
    pub(super) unacknowledged: BufferSet,
    /// It has answered a poll since the last broadcast, so it has missed the unacknowledged ones.
    pub(super) needs_resending: bool,
}

/// A request that one device has to answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Call {
    Status,
    Poll,
    Read(Class),
    Send(Tag),
    Resend(Buffer),
}

impl Call {
    pub(super) fn is_answered_by(self, reply: &Reply<'_>) -> bool {
        matches!(
            (self, reply),
            (_, Reply::Ack)
                | (Self::Status | Self::Poll, Reply::Status(_))
                | (Self::Poll, Reply::Poll { .. })
                | (Self::Read(_) | Self::Poll, Reply::Data { .. })
        )
    }
}

impl Stage {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Offer => "Offer",
            Self::Commit => "Commit",
            Self::Verify => "Verify",
            Self::Join => "Join",
            Self::Resume => "Resume",
            Self::Active(_) => "Active",
        }
    }
}

impl Peer {
    pub(super) fn new(now: SampleTime, serial: SerialNumber, stage: Stage, router: Router) -> Self {
        Self {
            serial,
            stage,
            router,
            frame_count: false,
            unanswered: None,
            is_full: false,
            heard: now,
            paused_until: SampleTime::ZERO,
        }
    }

    /// A device that has answered a search in `mode`, from hop `level`.
    pub(super) fn found(now: SampleTime, serial: SerialNumber, mode: Mode, level: u8) -> Self {
        let router = Router::new(Route::new(mode, level + 1), [mode].into_iter().collect());
        Self::new(now, serial, Stage::Offer, router)
    }

    pub(super) fn stage(&self) -> &Stage {
        &self.stage
    }

    pub(super) fn set_stage(&mut self, stage: Stage) {
        if core::mem::discriminant(&self.stage) != core::mem::discriminant(&stage) {
            trace!(
                "concentrator: device {}: {} -> {}",
                self.serial,
                self.stage.name(),
                stage.name()
            );
        }
        self.stage = stage;
    }

    pub(super) fn is_enrolled(&self) -> bool {
        matches!(self.stage, Stage::Resume | Stage::Active(_))
    }

    pub(super) fn is_callable(&self, now: SampleTime) -> bool {
        now >= self.paused_until
    }

    pub(super) fn backlog(&self) -> Option<&Backlog> {
        if let Stage::Active(backlog) = &self.stage { Some(backlog) } else { None }
    }

    pub(super) fn backlog_mut(&mut self) -> Option<&mut Backlog> {
        if let Stage::Active(backlog) = &mut self.stage { Some(backlog) } else { None }
    }

    /// The message that was sent to it and not confirmed.
    pub(super) fn message_on_its_way(&self) -> Option<Tag> {
        if let Some(Call::Send(tag)) = self.unanswered { Some(tag) } else { None }
    }

    pub(super) fn member(&self, row: Row) -> Member {
        Member {
            serial: self.serial,
            address: row.address(),
            route: self.router.proven,
            heard: self.heard,
            failures: self.router.failures,
        }
    }
}

/// An enrolled device, as its concentrator sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Member {
    /// The device.
    pub serial: SerialNumber,
    /// Its address.
    pub address: LinkAddress,
    /// How it is called.
    pub route: Route,
    /// When it last replied, or when the concentrator started if that is later.
    pub heard: SampleTime,
    /// The requests in a row that it has not answered. The count stops near 255.
    pub failures: u8,
}
