//! The rules of the queue: what enters it, what an overflow drops, and what shares an ASDU.

use core::fmt;
use core::ops::Range;

use meterwire_line::internal::trace;

use super::kind::{Kind, Overflow};
use super::records::{OVERHEAD, Record, Records};
use crate::field::Writer;
use crate::link::Class;
use crate::telecontrol::asdu::{Asdu, MAX_OBJECTS, SEQUENCE};
use crate::telecontrol::codes::Cause;
use crate::telecontrol::layout::{Layout, MAX_IEC104_LEN, NEGATIVE};
use crate::telecontrol::message::Message;
use crate::wire::EncodeError;

/// The types below this one carry values. The others have one object in each ASDU.
const FIRST_COMMAND_TYPE: u8 = 45;

/// The ASDUs that wait for a control centre, in the caller's memory.
///
/// They leave in the order in which they came, and stay until they are acknowledged. After a lost
/// connection the centre may therefore get some twice. Neighbours with the same type and header share
/// an ASDU.
///
/// ```
/// use iec870_5::telecontrol::{Cause, Counter, Layout, Message, PointAddress, Queue, Value};
///
/// fn main() -> Result<(), Box<dyn std::error::Error>> {
///     let mut memory = [0; 100 * Queue::MESSAGE_LEN];
///     let mut queue = Queue::new(Layout::IEC104, &mut memory);
///     for address in [101, 102] {
///         let reading = Value::Counter(Counter::new(4711));
///         queue.push(&Message::new(Cause::SPONTANEOUS, PointAddress::new(1, address), reading, None))?;
///     }
///
///     // The stations of `iec104` and `iec101` do the rest by themselves.
///     let mut asdu = [0; Queue::MAX_ASDU_LEN];
///     let len = queue.next_asdu(&mut asdu).ok_or("the queue is empty")?;
///     assert_eq!(Layout::IEC104.parse(&asdu[..len])?.objects()?.count(), 2);
///     queue.acknowledge(1);
///     assert!(queue.is_empty());
///     Ok(())
/// }
/// ```
///
/// # When it is full
///
/// A push never waits. It drops unsent ASDUs, the oldest of a [`Kind`] first, and counts them:
///
/// | To make room for | It drops | If there are none |
/// |---|---|---|
/// | A measured value or an answer | Measured values | The new one is dropped |
/// | A counter or an event | Measured values, then answers, then counters and events | The same |
///
/// An eighth of the memory, and at most 256 octets, is reserved for answers. So a centre that
/// returns to a full queue gets its confirmations, and no flood of commands displaces a counter.
///
/// What was sent on a lost connection counts as unsent, so a dropped object may have arrived all the
/// same. A push to a full queue takes time in proportion to the memory.
///
/// # Long answers
///
/// An interrogation may have more points than the queue holds. Push its values only while there is
/// [`room_for_answers`](Self::room_for_answers), and go on with all other work meanwhile. Then none is
/// lost, and a dead centre holds up nothing but its own answer.
pub struct Queue<'m> {
    pub(super) layout: Layout,
    pub(super) records: Records<'m>,
    pub(super) overflow: Overflow,
}

impl<'m> Queue<'m> {
    /// The most memory that a [`Message`] takes. Any ASDU takes its length and two octets.
    pub const MESSAGE_LEN: usize = Message::MAX_LEN + OVERHEAD;

    /// The longest ASDU that enters or leaves the queue. Every link can carry it.
    pub const MAX_ASDU_LEN: usize = MAX_IEC104_LEN;

    /// An empty queue for ASDUs in `layout`.
    pub const fn new(layout: Layout, memory: &'m mut [u8]) -> Self {
        Self { layout, records: Records::new(memory), overflow: Overflow::NONE }
    }

    /// The layout of its ASDUs.
    pub const fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether everything has been sent and acknowledged.
    pub const fn is_empty(&self) -> bool {
        self.records.size() == 0
    }

    /// All that it has dropped so far.
    pub const fn overflow(&self) -> Overflow {
        self.overflow
    }

    /// How many more messages of a long answer to push now. They may fill half of the memory, which
    /// leaves the other half for what cannot wait.
    pub const fn room_for_answers(&self) -> usize {
        let half = self.records.capacity() / 2;
        half.saturating_sub(self.records.size()).div_ceil(Self::MESSAGE_LEN)
    }

    /// Appends a message, and returns what was dropped for lack of room.
    ///
    /// # Errors
    ///
    /// An address does not fit the layout, or no type has this value with a time tag.
    pub fn push(&mut self, message: &Message) -> Result<Overflow, EncodeError> {
        self.push_as(message, Kind::of(message))
    }

    /// Like [`push`](Self::push), for a message whose type does not tell its kind, such as an event
    /// number in a scaled value.
    ///
    /// # Errors
    ///
    /// As for `push`.
    pub fn push_as(&mut self, message: &Message, kind: Kind) -> Result<Overflow, EncodeError> {
        let mut buffer = [0; Message::MAX_LEN];
        let len = message.encode(self.layout, &mut buffer)?;
        let asdu = buffer.get(..len).unwrap_or_default();
        Ok(self.insert(Record { kind, class: class_of(message.header.cause), asdu }))
    }

    /// Like [`push`](Self::push), for an ASDU of any type, such as the answer of a refusal.
    ///
    /// # Errors
    ///
    /// It is longer than [`MAX_ASDU_LEN`](Self::MAX_ASDU_LEN), or it has another layout than the
    /// queue, or its header does not fit that.
    pub fn push_asdu(&mut self, asdu: &Asdu<'_>) -> Result<Overflow, EncodeError> {
        if asdu.layout != self.layout {
            return Err(EncodeError::OutOfRange);
        }
        let mut buffer = [0; Self::MAX_ASDU_LEN];
        let len = asdu.encode_at_most(Self::MAX_ASDU_LEN, &mut buffer)?;
        Ok(self.insert(Record {
            kind: Kind::by_type_and_cause(asdu.type_id, asdu.header.cause),
            class: class_of(asdu.header.cause),
            asdu: buffer.get(..len).unwrap_or_default(),
        }))
    }

    fn insert(&mut self, record: Record<'_>) -> Overflow {
        let mut dropped = Overflow::NONE;
        while !self.has_room_for(&record) {
            let victim = self.victim_for(&record);
            let (kind, objects) = match &victim {
                Some((_, old)) => (old.kind, old.objects()),
                None => (record.kind, record.objects()),
            };
            let place = victim.map(|(place, _)| place);
            trace!("queue: full; dropped {} objects of the kind {:?}", objects, kind);
            dropped.add(kind, objects.max(1));
            self.overflow.add(kind, objects.max(1));
            let Some(place) = place else { return dropped };
            self.records.remove(place);
        }
        self.records.append(record);
        dropped
    }

    /// The memory that only answers may take.
    fn reserve(&self) -> usize {
        (self.records.capacity() / 8).min(256)
    }

    fn has_room_for(&self, record: &Record<'_>) -> bool {
        let unused_reserve = match record.kind {
            Kind::Answer => 0,
            _ => self.reserve().saturating_sub(self.records.answers_size()),
        };
        self.records.size() + unused_reserve + record.size() <= self.records.capacity()
    }

    /// The record that gives way to `new`.
    fn victim_for(&self, new: &Record<'_>) -> Option<(Range<usize>, Record<'_>)> {
        if new.size() > self.records.capacity() - self.reserve() {
            return None;
        }
        let oldest =
            |kinds: &[Kind]| self.records.unsent().find(|(_, old)| kinds.contains(&old.kind));
        let measurand = oldest(&[Kind::Measurand]);
        if measurand.is_some() || matches!(new.kind, Kind::Measurand | Kind::Answer) {
            return measurand;
        }
        let exceeds_reserve = self.records.answers_size() > self.reserve();
        let answer = if exceeds_reserve { oldest(&[Kind::Answer]) } else { None };
        answer.or_else(|| oldest(&[Kind::Counter, Kind::Event]))
    }
}

/// For a link. The stations of this crate call these themselves.
impl Queue<'_> {
    /// Writes the next unsent ASDU to `buffer` and returns its length. It counts as sent from now on.
    pub fn next_asdu(&mut self, buffer: &mut [u8; MAX_IEC104_LEN]) -> Option<usize> {
        let header_len = self.layout.header_len();
        let mut unsent = self.records.unsent();
        let (mut last, first) = unsent.next()?;
        let mut writer = Writer::new(buffer);
        writer.bytes(first.asdu);
        let mut len = first.asdu.len();
        let mut added_objects = 0;
        for (place, next) in unsent {
            let objects = next.asdu.get(header_len..).unwrap_or_default();
            let fits = len + objects.len() <= Self::MAX_ASDU_LEN
                && next.objects() <= MAX_OBJECTS - first.objects() - added_objects;
            if !fits || !can_share(first.asdu, next.asdu, header_len) {
                break;
            }
            writer.bytes(objects);
            len += objects.len();
            added_objects += next.objects();
            last = place;
        }
        let [_, qualifier, ..] = buffer;
        *qualifier += added_objects;
        self.records.mark_sent(last);
        Some(len)
    }

    /// Removes the `count` oldest of the ASDUs that [`next_asdu`](Self::next_asdu) gave.
    pub fn acknowledge(&mut self, count: u16) {
        for _ in 0..count {
            self.records.remove_oldest_sent();
        }
    }

    /// Makes all that is not acknowledged unsent again, as after a lost connection.
    pub const fn resend(&mut self) {
        self.records.mark_all_unsent();
    }

    pub(crate) fn has_unsent(&self, class: Class) -> bool {
        self.records.has_unsent(class)
    }

    /// Like `next_asdu`, for one class of -101. It may overtake the other class.
    pub(crate) fn next_asdu_of(
        &mut self,
        class: Class,
        buffer: &mut [u8; MAX_IEC104_LEN],
    ) -> Option<usize> {
        if !self.has_unsent(class) {
            return None;
        }
        self.records.bring_forward(class);
        self.next_asdu(buffer)
    }
}

impl fmt::Debug for Queue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue")
            .field("layout", &self.layout)
            .field("used", &self.records.size())
            .field("capacity", &self.records.capacity())
            .field("overflow", &self.overflow)
            .finish()
    }
}

const fn class_of(cause: Cause) -> Class {
    if matches!(cause, Cause::PERIODIC | Cause::BACKGROUND) { Class::Two } else { Class::One }
}

/// Whether both hold values with an address each, of the same type and under the same header.
fn can_share(first: &[u8], next: &[u8], header_len: usize) -> bool {
    match (first.get(..header_len), next.get(..header_len)) {
        (
            Some([type_a, qualifier_a, header_a @ ..]),
            Some([type_b, qualifier_b, header_b @ ..]),
        ) => {
            let is_refusal = header_a.first().is_some_and(|cause| cause & NEGATIVE != 0);
            type_a == type_b
                && *type_a < FIRST_COMMAND_TYPE
                && (qualifier_a | qualifier_b) & SEQUENCE == 0
                && header_a == header_b
                // A refusal mirrors a command, whose objects may be malformed.
                && !is_refusal
        }
        _ => false,
    }
}
