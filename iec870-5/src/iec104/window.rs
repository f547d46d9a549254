//! The sequence numbers of both directions.

use meterwire_line::Instant;

use super::apdu::SequenceNumber;
use super::close_reason::CloseReason;

/// How many send times are kept. It divides 32768, so the wrap of the numbers does not disturb them.
const TIMES: usize = 16;

/// The I frames that this end has sent.
#[derive(Debug, Clone)]
pub(super) struct Sent {
    /// V(S), the number of the next frame.
    next: SequenceNumber,
    /// The oldest number that is not acknowledged.
    pub(super) oldest: SequenceNumber,
    /// When the latest frames were sent, by their number modulo `TIMES`.
    times: [Instant; TIMES],
}

impl Sent {
    pub(super) const fn new() -> Self {
        let zero = SequenceNumber::new(0);
        Self { next: zero, oldest: zero, times: [Instant::ZERO; TIMES] }
    }

    pub(super) const fn unacknowledged(&self) -> u16 {
        self.next.since(self.oldest)
    }

    /// The number of a frame that is sent now.
    pub(super) fn take_number(&mut self, now: Instant) -> SequenceNumber {
        let number = self.next;
        if let Some(time) = self.times.get_mut(usize::from(number.get()) % TIMES) {
            *time = now;
        }
        self.next = number.next();
        number
    }

    /// Takes an N(R), and returns how many frames it newly acknowledges.
    pub(super) const fn acknowledge(&mut self, found: SequenceNumber) -> Result<u16, CloseReason> {
        let count = found.since(self.oldest);
        if count > self.unacknowledged() {
            return Err(CloseReason::Acknowledgement {
                oldest: self.oldest,
                next: self.next,
                found,
            });
        }
        self.oldest = found;
        Ok(count)
    }

    /// When the oldest unacknowledged frame was sent.
    pub(super) fn waiting_since(&self) -> Option<Instant> {
        let time = self.times.get(usize::from(self.oldest.get()) % TIMES);
        time.copied().filter(|_| self.unacknowledged() > 0)
    }
}

/// The I frames that this end has received.
#[derive(Debug, Clone)]
pub(super) struct Received {
    /// V(R), the number of the next frame.
    next: SequenceNumber,
    pub(super) unacknowledged: u16,
    /// When the oldest unacknowledged frame came.
    pub(super) waiting_since: Option<Instant>,
}

impl Received {
    pub(super) const fn new() -> Self {
        Self { next: SequenceNumber::new(0), unacknowledged: 0, waiting_since: None }
    }

    /// Takes an N(S).
    pub(super) fn accept(
        &mut self,
        now: Instant,
        found: SequenceNumber,
    ) -> Result<(), CloseReason> {
        if found != self.next {
            return Err(CloseReason::Sequence { expected: self.next, found });
        }
        self.next = found.next();
        self.unacknowledged = self.unacknowledged.saturating_add(1);
        self.waiting_since.get_or_insert(now);
        Ok(())
    }

    /// The N(R) of a frame that is sent now, which acknowledges all.
    pub(super) const fn take_acknowledgement(&mut self) -> SequenceNumber {
        self.unacknowledged = 0;
        self.waiting_since = None;
        self.next
    }
}
