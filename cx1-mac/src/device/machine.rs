//! The device's parts, and the application's commands.

use heapless::Deque;

use super::broadcasts::Broadcasts;
use super::config::Config;
use super::enrolment::Enrolment;
use super::event::{Event, Notice};
use super::link::Link;
use super::outbox::Outbox;
use super::reply::{Answer, LastCall, PendingReply};
use super::survey::Survey;
use crate::line::internal::trace;
use crate::message::Payload;
use crate::random::Random;
use crate::wire::{ChannelId, Class, LinkAddress, MAX_DATA_LEN};
use crate::{Burst, CommandError, SampleTime, Tag};

/// An end device, with a queue of `N` messages for its concentrator.
///
/// It finds a concentrator by itself, forwards every frame of its network, and sends only when it
/// is asked. The [front page](crate) has an example, and the [module](super) shows its states.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Device<const N: usize = 4> {
    pub(super) config: Config,
    pub(super) link: Link,
    pub(super) enrolment: Enrolment,
    pub(super) survey: Survey,
    pub(super) broadcasts: Broadcasts,
    pub(super) outbox: Outbox<N>,
    pub(super) last_call: Option<LastCall>,
    pub(super) pending_reply: Option<PendingReply>,
    /// The application has no room for more data.
    pub(super) is_full: bool,
    /// The data of the last frame, then those of the reply to it.
    pub(super) data: Payload,
    /// The last frame without its data, until `poll` has given out its repeats.
    pub(super) to_forward: Option<Burst<'static>>,
    /// The end of the last frame's repeats. A frame that starts sooner is one of them.
    pub(super) repeats_end: SampleTime,
    /// Events that wait for `poll`. No frame causes more than three.
    pub(super) notices: Deque<Notice, 3>,
}

impl Device {
    /// A device without an address, with a queue of four messages.
    pub fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Device<N> {
    /// A device without an address, with a queue of `N` messages.
    pub fn with_capacity(config: Config) -> Self {
        Self {
            config,
            link: Link::Unenrolled,
            enrolment: Enrolment::new(Random::new(config.seed, config.serial.get())),
            survey: Survey::default(),
            broadcasts: Broadcasts::default(),
            outbox: Outbox::new(),
            last_call: None,
            pending_reply: None,
            is_full: false,
            data: Payload::EMPTY,
            to_forward: None,
            repeats_end: SampleTime::ZERO,
            notices: Deque::new(),
        }
    }

    /// Its concentrator, which it still knows after a long power cut.
    pub fn channel(&self) -> Option<ChannelId> {
        self.link.channel()
    }

    /// Its address: [`LinkAddress::BROADCAST`] if it has none, and [`LinkAddress::LOCKED`] after a
    /// long power cut.
    pub fn address(&self) -> LinkAddress {
        self.link.address()
    }

    /// Whether it has an address under which it answers.
    pub fn is_enrolled(&self) -> bool {
        self.link.is_enrolled()
    }

    /// Queues up to 127 bytes until a concentrator reads `class`. The messages of a class arrive in
    /// order, and each ends in one [`Event::Finished`].
    ///
    /// # Errors
    ///
    /// If the data are too long, the tag is in use or the queue is full.
    pub fn send(&mut self, tag: Tag, class: Class, data: &[u8]) -> Result<(), CommandError> {
        self.outbox.push(tag, class, Payload::new(data, MAX_DATA_LEN)?)
    }

    /// Gives up to 127 bytes as the answer to the [`Event::Query`] that `poll` has just returned.
    ///
    /// # Errors
    ///
    /// If the data are too long, or no query is waiting.
    pub fn answer(&mut self, data: &[u8]) -> Result<(), CommandError> {
        let is_query_reported = self.to_forward.is_none() && self.notices.is_empty();
        match &mut self.pending_reply {
            Some(PendingReply { answer: Answer::Query { is_answered, .. }, .. })
                if is_query_reported =>
            {
                if !self.data.set(data) {
                    return Err(CommandError::TooLong { len: data.len(), max: MAX_DATA_LEN });
                }
                *is_answered = true;
                Ok(())
            }
            _ => Err(CommandError::NotAsked),
        }
    }

    /// Tells the concentrator, in each reply, to hold its data back.
    ///
    /// Set in answer to [`Event::Received`], it is in that message's acknowledgement and no other
    /// follows. Set at any other time, one more message may come. Broadcasts cannot be held back.
    #[doc(alias = "DFC")]
    pub fn set_full(&mut self, is_full: bool) {
        self.is_full = is_full;
    }

    pub(super) fn set_link(&mut self, link: Link) {
        trace!("device {}: {} -> {}", self.config.serial, self.link.name(), link.name());
        self.link = link;
    }

    pub(super) fn notify(&mut self, notice: Notice) {
        let queued = self.notices.push_back(notice);
        debug_assert!(queued.is_ok(), "no frame is taken while an event waits");
    }

    pub(super) fn report(&mut self, event: Event<'static>) {
        self.notify(Notice::Plain(event));
    }
}
