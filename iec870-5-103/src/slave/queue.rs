//! The class 1 ASDUs that wait for the master, each after an octet with its length.

use heapless::Deque;
use iec870_5::field::Writer;

use crate::CommandError;
use crate::wire::Cause;

/// The most room that an answer takes, unless it is an echo. The longest is a refused generic write.
pub(super) const ANSWER_LEN: usize = 16;
/// Octets that are kept free of events, so that a flood of them cannot lock out commands.
pub(super) const RESERVE: usize = 3 * ANSWER_LEN;
/// The longest signal: ASDU 2.
const SHORT_LEN: usize = 16;

#[derive(Clone)]
pub(super) struct Queue<const N: usize> {
    octets: Deque<u8, N>,
    count: usize,
}

/// Leaves out the octets, which may hold a password.
impl<const N: usize> core::fmt::Debug for Queue<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Queue").field("count", &self.count).finish_non_exhaustive()
    }
}

impl<const N: usize> Queue<N> {
    pub(super) const fn new() -> Self {
        Self { octets: Deque::new(), count: 0 }
    }

    pub(super) const fn count(&self) -> usize {
        self.count
    }

    pub(super) const fn free(&self) -> usize {
        N - self.octets.len()
    }

    /// Adds the ASDU that `parts` make up, if that leaves `reserve` octets free.
    pub(super) fn push(&mut self, parts: [&[u8]; 2], reserve: usize) -> Result<(), CommandError> {
        let [head, tail] = parts;
        let len = head.len() + tail.len();
        if 1 + len + reserve > self.free() {
            return Err(CommandError::Full);
        }
        for part in [&[len as u8], head, tail] {
            part.iter().for_each(|&octet| _ = self.octets.push_back(octet));
        }
        self.count += 1;
        Ok(())
    }

    /// Like [`push`](Self::push), for a signal or an answer.
    pub(super) fn push_short(
        &mut self,
        reserve: usize,
        write: &dyn Fn(&mut Writer<'_>),
    ) -> Result<(), CommandError> {
        let mut asdu = [0; SHORT_LEN];
        let mut writer = Writer::new(&mut asdu);
        write(&mut writer);
        let len = writer.finish(SHORT_LEN)?;
        self.push([asdu.get(..len).unwrap_or_default(), &[]], reserve)
    }

    /// Copies the oldest ASDU and returns its length.
    pub(super) fn peek(&self, buffer: &mut [u8]) -> usize {
        let mut octets = self.octets.iter().copied();
        let len = octets.next().map_or(0, usize::from);
        buffer.iter_mut().zip(octets.take(len)).for_each(|(slot, octet)| *slot = octet);
        len
    }

    pub(super) fn pop(&mut self) {
        if let Some(len) = self.octets.pop_front() {
            (0..len).for_each(|_| _ = self.octets.pop_front());
            self.count -= 1;
        }
    }

    /// Empties the queue and returns how many ASDUs it held.
    pub(super) fn clear(&mut self) -> usize {
        self.octets.clear();
        core::mem::take(&mut self.count)
    }

    pub(super) fn holds_command_answer(&self) -> bool {
        const CAUSE_AT: usize = 3;
        let mut start = 0;
        while let Some(&len) = self.octets.get(start) {
            let cause = self.octets.get(start + CAUSE_AT).copied().map(Cause::new);
            if matches!(cause, Some(Cause::COMMAND | Cause::COMMAND_REFUSED)) {
                return true;
            }
            start += 1 + usize::from(len);
        }
        false
    }
}
