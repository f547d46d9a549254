//! Everything that waits for the right to send, and the turn that the master's poll gives.
//!
//! ```text
//!        polled, with something to send             the target is ready
//! None ─────────────────────────────────► Calling ─────────────────────► Sending ◄─┐
//!  ▲                                         │                            │    └───┘ next block
//!  └──────── not ready, or no reply ─────────┴────────────────────────────┤
//!  └──────── the telegram's or the turn's last block is acknowledged ─────┘
//! ```
//!
//! The link times the replies within a turn, and repeats calls and blocks. When it gives up, the
//! telegram stays queued for the next poll until its own retries are used up.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::announcing::Announcing;
use super::asking::Asking;
use super::buffer::Buffer;
use super::callers::Callers;
use super::config::Config;
use super::delivery::Delivery;
use crate::link::StationLink;
use crate::query::{Error, RetryPolicy};
use crate::store::refuse;
use crate::wire::Reference;
use crate::{Refusal, Station, StationSet};

/// Where a telegram comes from. The sources are served in this order, so that none starves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Source {
    Announcement,
    Buffer,
    /// The refusal "cannot be handled now" for this asker. It is tried only once.
    BusyRefusal(Station),
    Query,
}

impl Source {
    const COUNT: usize = 4;
    /// The sources whose telegrams have a [`Delivery`]. A query has its own timer and retries.
    const WITH_DELIVERY: [Self; 2] = [Self::Announcement, Self::Buffer];
}

/// What the instance does with the right to send.
#[derive(Debug, Clone, Copy)]
enum Turn {
    None,
    Calling(Source),
    /// A block awaits its acknowledgement. `blocks_sent` counts those of this turn, with this one.
    Sending {
        source: Source,
        blocks_sent: u8,
        ends_telegram: bool,
    },
}

impl Turn {
    fn source(self) -> Option<Source> {
        match self {
            Self::None => None,
            Self::Calling(source) | Self::Sending { source, .. } => Some(source),
        }
    }
}

#[derive(Clone)]
pub(super) struct Outbox<B: ?Sized = [u8]> {
    turn: Turn,
    /// The source of the latest turn. The search for the next one starts behind it.
    last_source: Source,
    next_reference: Reference,
    /// The askers whose request came while the buffer was in use, and who are owed a refusal.
    pub(super) to_refuse: StationSet,
    pub(super) callers: Callers,
    pub(super) announcing: Announcing,
    pub(super) asking: Asking,
    pub(super) buffer: Buffer<B>,
}

impl<const N: usize> Outbox<[u8; N]> {
    pub(super) const fn new() -> Self {
        Self {
            turn: Turn::None,
            last_source: Source::Query,
            next_reference: Reference::FIRST,
            to_refuse: StationSet::EMPTY,
            callers: Callers::NONE,
            announcing: Announcing::Idle,
            asking: Asking::new(),
            buffer: Buffer::new(),
        }
    }
}

impl Outbox {
    /// Whether to take a call from `caller`, which is `None` if its poll was not heard.
    pub(super) fn admit(&mut self, caller: Option<Station>) -> bool {
        match caller {
            // The station that was asked is always let in. Otherwise two stations that hold
            // answers for each other would turn each other away for good.
            Some(caller) if !self.asking.requester.awaits(caller) => {
                self.callers.admit(caller, self.buffer.is_sending())
            }
            _ => true,
        }
    }

    /// The master has polled this instance: calls the target of the next telegram, or declines.
    pub(super) fn handle_polled(&mut self, now: Instant, link: &mut StationLink, config: &Config) {
        self.callers.handle_own_poll();
        self.asking.start_type_plate(&config.retry);
        let Some((source, target)) = self.choose_source() else { return link.decline(now) };
        trace!("instance: calling {} for {:?}", target, source);
        self.turn = Turn::Calling(source);
        self.last_source = source;
        link.call(now, target);
    }

    fn choose_source(&mut self) -> Option<(Source, Station)> {
        let mut source = self.last_source;
        // A telegram that has its TID goes before all others, so that TIDs stay in order.
        if let Some(delivery) = self.delivery(source).filter(|delivery| delivery.has_started()) {
            return Some((source, delivery.target()));
        }
        for _ in 0..Source::COUNT {
            source = match source {
                Source::Announcement => Source::Buffer,
                Source::Buffer => self.to_refuse.first().map_or(Source::Query, Source::BusyRefusal),
                Source::BusyRefusal(_) => Source::Query,
                Source::Query => Source::Announcement,
            };
            if let Some(target) = self.target(source) {
                return Some((source, target));
            }
        }
        None
    }

    /// Whom `source` has a telegram for, if it has one.
    fn target(&mut self, source: Source) -> Option<Station> {
        let requester = &self.asking.requester;
        match source {
            Source::BusyRefusal(asker) => self.to_refuse.contains(asker).then_some(asker),
            Source::Query => requester.has_request().then(|| requester.station()),
            Source::Announcement | Source::Buffer => Some(self.delivery(source)?.target()),
        }
    }

    fn delivery(&mut self, source: Source) -> Option<&mut Delivery> {
        match source {
            Source::Announcement => self.announcing.delivery(),
            Source::Buffer => self.buffer.delivery(),
            Source::BusyRefusal(_) | Source::Query => None,
        }
    }

    /// The target is listening: sends the next block, or gives the right to send back.
    pub(super) fn send_block(&mut self, now: Instant, link: &mut StationLink, config: &Config) {
        if self.try_send_block(now, link, config).is_none() {
            self.end_turn(now, link);
        }
    }

    fn try_send_block(
        &mut self,
        now: Instant,
        link: &mut StationLink,
        config: &Config,
    ) -> Option<()> {
        let (source, blocks_sent) = match self.turn {
            Turn::None => return None,
            Turn::Calling(source) => (source, 1),
            Turn::Sending { source, blocks_sent, .. } => (source, blocks_sent.saturating_add(1)),
        };
        // Since the call, a query may have been cancelled and replaced by one to another station.
        self.target(source).filter(|&target| Some(target) == link.called())?;
        let (len, ends_telegram) = self.encode_block(source, config.station, link.block_text())?;
        self.turn = Turn::Sending { source, blocks_sent, ends_telegram };
        link.send_block(now, len, ends_telegram || !config.uses_etb).ok()
    }

    /// Returns the length of the text, and whether it ends the telegram.
    fn encode_block(
        &mut self,
        source: Source,
        own: Station,
        out: &mut [u8],
    ) -> Option<(usize, bool)> {
        let reference = &mut self.next_reference;
        let len = match source {
            Source::Buffer => return self.buffer.encode_block(reference, out),
            Source::Announcement => self.announcing.encode(reference, out)?,
            Source::BusyRefusal(_) => refuse(Refusal::Busy, own, reference.take(), out).text?.end,
            Source::Query => self.asking.requester.encode_request(own, reference.take(), out)?,
        };
        Some((len, true))
    }

    /// The block has been acknowledged, or was a broadcast and has left the wire.
    pub(super) fn handle_delivered(
        &mut self,
        now: Instant,
        link: &mut StationLink,
        config: &Config,
    ) {
        match self.turn {
            Turn::Sending { source, ends_telegram: true, .. } => self.end_telegram(source, Ok(())),
            Turn::Sending { source, blocks_sent, .. } => {
                if let Some(delivery) = self.delivery(source) {
                    delivery.handle_block_delivered();
                }
                if blocks_sent < config.blocks_per_turn {
                    return self.send_block(now, link, config);
                }
            }
            Turn::None | Turn::Calling(_) => {}
        }
        self.end_turn(now, link);
    }

    fn end_turn(&mut self, now: Instant, link: &mut StationLink) {
        self.turn = Turn::None;
        link.release(now);
    }

    /// The link has lost or given back the right to send, without an acknowledgement.
    pub(super) fn handle_failed_turn(&mut self, error: Error, policy: &RetryPolicy) {
        let Some(source) = core::mem::replace(&mut self.turn, Turn::None).source() else { return };
        trace!("instance: the turn for {:?} failed: {:?}", source, error);
        let result = match self.delivery(source) {
            Some(delivery) => delivery.handle_failed_turn(error, policy.retries),
            None => Err(error),
        };
        if result.is_err() {
            self.end_telegram(source, result);
        }
    }

    /// Tells `source` how its telegram has ended. A query then queues a failed request again.
    fn end_telegram(&mut self, source: Source, result: Result<(), Error>) {
        if self.turn.source() == Some(source) {
            self.turn = Turn::None;
        }
        match source {
            Source::Announcement => self.announcing.end(result),
            Source::Buffer => {
                if let Some(target) = self.buffer.end(result) {
                    self.callers.reserve_for_next(target);
                }
            }
            Source::BusyRefusal(asker) => self.to_refuse.set(asker, false),
            Source::Query => self.asking.requester.handle_delivery(result),
        }
    }

    /// Ends all that is for a station in `down`. That holds every station while the instance at
    /// `own` is offline.
    pub(super) fn fail_for_stations_down(&mut self, down: StationSet, own: Station) {
        let is_offline = down.contains(own);
        let error = if is_offline { Error::NotPolled } else { Error::StationDown };
        if down.contains(self.asking.requester.station()) {
            self.asking.requester.finish(Err(error));
        }
        self.to_refuse = self.to_refuse.without(down);
        for source in Source::WITH_DELIVERY {
            if self.target(source).is_some_and(|target| is_offline || down.contains(target)) {
                self.end_telegram(source, Err(error));
            }
        }
    }

    /// The next timeout. Timers that are not running start at `now`.
    pub(super) fn deadline(&mut self, now: Instant, policy: &RetryPolicy) -> Option<Instant> {
        let mut soonest = self.asking.requester.deadline(now, policy);
        for source in Source::WITH_DELIVERY {
            let deadline =
                self.delivery(source).map(|delivery| delivery.deadline(now, policy.timeout));
            soonest = Instant::earliest(soonest, deadline);
        }
        soonest
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, policy: &RetryPolicy) {
        for source in Source::WITH_DELIVERY {
            if let Some(delivery) = self.delivery(source)
                && let Err(error) = delivery.handle_timeout(now, policy.retries)
            {
                self.end_telegram(source, Err(error));
            }
        }
        self.asking.requester.handle_timeout(now);
    }
}
