//! What the applications sent, against what they received. It knows nothing of the protocol.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::Tag;
use crate::line::sim::Rng;
use crate::message::{Error, Outcome};
use crate::wire::Class;

/// Messages that must stay in order among themselves, and broadcasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stream {
    Down { device: usize },
    Up { device: usize, class: Class },
    Broadcast,
}

/// What became of the applications' messages.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Messages that a station took from its application. A broadcast counts once.
    pub sent: u64,
    /// Messages whose sender was told that they had arrived, a broadcast once for each device.
    pub acknowledged: u64,
    /// Messages whose sender was told that they had not arrived or might not have, or was replaced.
    pub given_up: u64,
    /// Messages that have had no final event.
    pub unfinished: u64,
    /// Acknowledged, but never received. This does not include those that were given up.
    pub lost: u64,
    /// Received once more.
    pub duplicated: u64,
    /// Received after a later one to the same device, or from the same device and class.
    pub reordered: u64,
    /// Received changed, by or from the wrong device, by a device that had said it was full, or
    /// although the sender was told that they had not arrived.
    pub misdelivered: u64,
}

#[derive(Debug, Clone)]
struct Message {
    stream: Stream,
    len: usize,
    /// Sorted.
    received_by: Vec<usize>,
    outcome: Option<Outcome>,
    /// The devices that must have it if it was delivered, and how many its sender was told have it.
    addressees: Vec<usize>,
    acknowledged: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Ledger {
    /// By tag.
    messages: Vec<Message>,
    latest: BTreeMap<Stream, Tag>,
    unfinished: usize,
    faults: Counts,
}

/// A message's data: the four bytes of its tag, then bytes that are derived from it.
pub(super) fn content(tag: Tag, len: usize) -> Vec<u8> {
    let mut rng = Rng::new(tag.get().into());
    let filler = core::iter::repeat_with(|| rng.next_u64() as u8);
    tag.get().to_le_bytes().into_iter().chain(filler).take(len.max(4)).collect()
}

impl Ledger {
    /// Offers a new message to `send`, and enters it if that takes it.
    pub(super) fn send<E>(
        &mut self,
        stream: Stream,
        len: usize,
        send: impl FnOnce(Tag, &[u8]) -> Result<(), E>,
    ) -> Option<Tag> {
        let tag = Tag::new(self.messages.len() as u32);
        send(tag, &content(tag, len)).ok()?;
        let addressees = match stream {
            Stream::Down { device } | Stream::Up { device, .. } => [device].into(),
            Stream::Broadcast => Vec::new(),
        };
        let acknowledged = addressees.len();
        self.messages.push(Message {
            stream,
            len,
            received_by: Vec::new(),
            outcome: None,
            addressees,
            acknowledged,
        });
        self.unfinished += 1;
        Some(tag)
    }

    pub(super) fn message(&self, tag: Tag) -> (Stream, Vec<u8>) {
        let message = &self.messages[tag.get() as usize];
        (message.stream, content(tag, message.len))
    }

    /// `device` is the end that is not the concentrator. Returns the message if it is new.
    pub(super) fn receive(&mut self, stream: Stream, device: usize, data: &[u8]) -> Option<Tag> {
        let tag = Tag::new(data.first_chunk().map_or(u32::MAX, |bytes| u32::from_le_bytes(*bytes)));
        let message = self.messages.get_mut(tag.get() as usize);
        let Some(message) =
            message.filter(|sent| sent.stream == stream && content(tag, sent.len) == data)
        else {
            self.count_misdelivery();
            return None;
        };
        let Err(place) = message.received_by.binary_search(&device) else {
            self.faults.duplicated += 1;
            return None;
        };
        message.received_by.insert(place, device);
        let latest = self.latest.entry(stream).or_insert(tag);
        self.faults.reordered += u64::from(stream != Stream::Broadcast && tag < *latest);
        *latest = tag.max(*latest);
        Some(tag)
    }

    pub(super) fn count_misdelivery(&mut self) {
        self.faults.misdelivered += 1;
    }

    pub(super) fn finish(&mut self, tag: Tag, outcome: Outcome) {
        match self.messages[tag.get() as usize].outcome.replace(outcome) {
            None => self.unfinished -= 1,
            Some(_) => self.count_misdelivery(),
        }
    }

    /// `addressees` were enrolled all the while, and `acknowledged` is the concentrator's count.
    pub(super) fn finish_broadcast(
        &mut self,
        tag: Tag,
        addressees: Vec<usize>,
        acknowledged: usize,
    ) {
        self.finish(tag, Ok(()));
        let message = &mut self.messages[tag.get() as usize];
        message.addressees = addressees;
        message.acknowledged = acknowledged;
    }

    pub(super) fn unfinished(&self) -> usize {
        self.unfinished
    }

    pub(super) fn counts(&self) -> Counts {
        let mut counts = self.faults;
        counts.sent = self.messages.len() as u64;
        counts.unfinished = self.unfinished as u64;
        for Message { received_by, outcome, addressees, acknowledged, .. } in &self.messages {
            match outcome {
                Some(Ok(())) => {
                    let missing = addressees
                        .iter()
                        .filter(|device| received_by.binary_search(device).is_err());
                    counts.acknowledged += *acknowledged as u64;
                    counts.lost +=
                        missing.count().max(acknowledged.saturating_sub(received_by.len())) as u64;
                }
                Some(outcome) => {
                    counts.given_up += 1;
                    counts.misdelivered +=
                        u64::from(*outcome == Err(Error::NotDelivered) && !received_by.is_empty());
                }
                None => {}
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DOWN: Stream = Stream::Down { device: 3 };

    fn sent(ledger: &mut Ledger, stream: Stream) -> (Tag, Vec<u8>) {
        let tag = ledger.send(stream, 9, |_, _| Ok::<_, ()>(())).unwrap();
        (tag, content(tag, 9))
    }

    #[test]
    fn each_kind_of_fault_is_counted() {
        let mut ledger = Ledger::default();
        let [first, second, lost, denied, open] = [(); 5].map(|()| sent(&mut ledger, DOWN));
        for data in [&second.1, &first.1, &first.1, &denied.1, &open.1[..8].to_vec()] {
            ledger.receive(DOWN, 3, data);
        }
        ledger.receive(Stream::Down { device: 4 }, 4, &lost.1);
        [first, second, lost].iter().for_each(|(tag, _)| ledger.finish(*tag, Ok(())));
        ledger.finish(denied.0, Err(Error::NotDelivered));
        let expected = Counts {
            sent: 5,
            acknowledged: 3,
            given_up: 1,
            unfinished: 1,
            lost: 1,
            duplicated: 1,
            reordered: 1,
            misdelivered: 3,
        };
        assert_eq!(ledger.counts(), expected);
    }

    #[test]
    fn a_bystander_does_not_make_up_for_an_addressee() {
        let mut ledger = Ledger::default();
        let (tag, data) = sent(&mut ledger, Stream::Broadcast);
        ledger.receive(Stream::Broadcast, 1, &data);
        ledger.receive(Stream::Broadcast, 9, &data);
        ledger.finish_broadcast(tag, [1, 2].into(), 2);
        assert_eq!((ledger.counts().acknowledged, ledger.counts().lost), (2, 1));
    }
}
