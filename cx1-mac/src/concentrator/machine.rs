//! The concentrator's parts, and the application's commands.

use heapless::Deque;

use super::config::Config;
use super::entry::{Entry, Member, Row};
use super::event::Event;
use super::exchange::LineState;
use super::outbox::{Outbox, State};
use super::schedule::Schedule;
use super::table::{Table, TableStorage};
use crate::line::internal::trace;
use crate::message::Payload;
use crate::wire::{MAX_BROADCAST_LEN, MAX_DATA_LEN, SerialNumber, Timestamp};
use crate::{CommandError, SampleTime, Tag};

/// A concentrator with the device table `T` and a queue of `N` messages.
///
/// The table is the caller's: an array, a `&mut [Entry]` or a `Vec`, of which the first 1998 entries
/// are used. The concentrator searches, polls and sets the clocks by itself, and so keeps the line
/// busy all the time. Give it to a [`Modem`](crate::Modem), or drive it as a
/// [`Station`](crate::Station). The [module](super) shows its states.
///
/// ```
/// use cx1_mac::concentrator::{Concentrator, Config, Entry, NetworkSize};
/// use cx1_mac::wire::{ChannelId, Message, NetworkId, Request, Timestamp};
/// use cx1_mac::{Output, SampleTime, Station};
///
/// let config = Config::new(NetworkId::new(7), ChannelId::new(0x0101)).with_size(NetworkSize::Small);
/// let (now, time) = (SampleTime::ZERO, Timestamp::from_secs(700_000_000));
/// let mut concentrator = Concentrator::new(config, [Entry::VACANT; 50], now, time);
///
/// // It has no record of any device, so it first makes all of them forget their addresses.
/// let Output::Transmit(burst) = concentrator.poll(now) else { unreachable!() };
/// let reset = Request::ResetLink { factory_test: false };
/// assert_eq!(burst.frame().message(), Ok(Message::Request(reset)));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(alias = "DC")]
pub struct Concentrator<T, const N: usize = 16> {
    pub(super) config: Config,
    pub(super) table: TableStorage<T>,
    pub(super) outbox: Outbox<N>,
    pub(super) schedule: Schedule,
    pub(super) line: LineState,
    /// The data of the last request, then those of its reply.
    pub(super) data: Payload,
    /// Events that wait for `poll`. No frame causes more than two. `Received` waits here without its
    /// data, which are in `data`.
    pub(super) events: Deque<Event<'static>, 2>,
}

impl<T: AsRef<[Entry]> + AsMut<[Entry]>> Concentrator<T> {
    /// A concentrator without devices, with a queue of 16 messages. It clears `table`. `time` is the
    /// calendar clock's at `now`.
    pub fn new(config: Config, table: T, now: SampleTime, time: Timestamp) -> Self {
        Self::with_capacity(config, table, now, time)
    }
}

impl<T: AsRef<[Entry]> + AsMut<[Entry]>, const N: usize> Concentrator<T, N> {
    /// The same with a queue of `N` messages. An acknowledged broadcast keeps its place there until
    /// the last device has it, so 200 broadcast buffers need an `N` above 200.
    pub fn with_capacity(config: Config, table: T, now: SampleTime, time: Timestamp) -> Self {
        Self {
            config,
            table: TableStorage::cleared(table),
            outbox: Outbox::new(),
            schedule: Schedule::new(&config, now, time),
            line: LineState::Free { from: now },
            data: Payload::EMPTY,
            events: Deque::new(),
        }
    }

    /// Sets the calendar time that goes to all devices every 60 s: it is `time` at the sample `at`.
    /// Until the next call it runs on the sample clock.
    pub fn set_time(&mut self, at: SampleTime, time: Timestamp) {
        self.schedule.time_sync.set_time(at, time);
    }

    /// Queues up to 127 bytes for one device. Its messages arrive in order, and each ends in one
    /// [`Event::Finished`], at the latest when the device has been silent for eight hours.
    ///
    /// # Errors
    ///
    /// If the data are too long, the device is not enrolled, the tag is in use or the queue is full.
    pub fn send(&mut self, tag: Tag, to: SerialNumber, data: &[u8]) -> Result<(), CommandError> {
        self.queue_selective(tag, to, data, false)
    }

    /// Sends like [`send`](Self::send), and then polls only that device for its answer (3.4.2.3):
    /// for 30 s until the first data come, and for 5 s after each. That ends after ten minutes.
    ///
    /// # Errors
    ///
    /// As for [`send`](Self::send).
    #[doc(alias = "Dauerabfrage")]
    pub fn order(&mut self, tag: Tag, to: SerialNumber, data: &[u8]) -> Result<(), CommandError> {
        self.queue_selective(tag, to, data, true)
    }

    /// Queues up to 126 bytes for every enrolled device, and sends them again to each that missed
    /// them. It ends in one [`Event::BroadcastFinished`].
    ///
    /// After a [`restore`](Self::restore) it waits until every device has answered a poll or been
    /// dropped.
    ///
    /// # Errors
    ///
    /// If the data are too long, the tag is in use or the queue is full.
    pub fn broadcast(&mut self, tag: Tag, data: &[u8]) -> Result<(), CommandError> {
        let data = Payload::new(data, MAX_BROADCAST_LEN)?;
        self.outbox.push(tag, State::QueuedBroadcast { is_acknowledged: true }, data)
    }

    /// Queues up to 126 bytes for whichever devices hear them. Devices take the same data as one
    /// broadcast until they have not heard them for 70 s.
    ///
    /// # Errors
    ///
    /// If the data are too long, the tag is in use or the queue is full.
    pub fn broadcast_unacknowledged(&mut self, tag: Tag, data: &[u8]) -> Result<(), CommandError> {
        let data = Payload::new(data, MAX_BROADCAST_LEN)?;
        self.outbox.push(tag, State::QueuedBroadcast { is_acknowledged: false }, data)
    }

    /// Gives the search its larger share until two rounds have found nobody, as after a device was
    /// fitted.
    pub fn search_now(&mut self) {
        self.schedule.search.make_urgent();
    }

    /// The enrolled devices, by address.
    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.table.get().enrolled().map(|(row, peer)| peer.member(row))
    }

    /// Drops a device that was taken out or has moved to another concentrator, and returns whether
    /// it was enrolled. Its messages get their final events, and its address stays unused for eight
    /// hours.
    pub fn remove(&mut self, now: SampleTime, serial: SerialNumber) -> bool {
        let Some(row) = self.table.get().find_enrolled(serial) else { return false };
        self.drop_device(now, row);
        true
    }

    fn queue_selective(
        &mut self,
        tag: Tag,
        to: SerialNumber,
        data: &[u8],
        is_order: bool,
    ) -> Result<(), CommandError> {
        let data = Payload::new(data, MAX_DATA_LEN)?;
        let row = self.table.get().find_enrolled(to).ok_or(CommandError::NotEnrolled)?;
        self.outbox.push(tag, State::Selective { row, is_order }, data)
    }

    /// Reserves a device's address, and ends its messages and the wait for its reply. Returns its
    /// serial number if it was enrolled.
    pub(super) fn drop_device(&mut self, now: SampleTime, row: Row) -> Option<SerialNumber> {
        let peer = self.table.get_mut().reserve(now, row)?;
        trace!("concentrator: device {}: {} -> Reserved", peer.serial, peer.stage().name());
        self.outbox.fail_messages_for(row, peer.serial, peer.message_on_its_way());
        if let Some(backlog) = peer.backlog() {
            backlog.unacknowledged.iter().for_each(|buffer| self.outbox.count_unreached(buffer));
        }
        self.line.stop_awaiting(row);
        peer.is_enrolled().then_some(peer.serial)
    }

    pub(super) fn report(&mut self, event: Event<'static>) {
        let queued = self.events.push_back(event);
        debug_assert!(queued.is_ok(), "no frame is taken while an event waits");
    }
}
