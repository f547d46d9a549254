//! What a stored meter remembers of one client between its questions.

use super::answer::Answer;

/// A place in an answer.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub(super) rest: Answer,
    /// How many items come before it.
    pub(super) index: usize,
    /// How many lines of its partial block come before it.
    pub(super) lines_in_block: usize,
}

impl Place {
    pub(super) const fn start_of(answer: Answer) -> Self {
        Self { rest: answer, index: 0, lines_in_block: 0 }
    }
}

/// What a [`StoredMeter`](super::StoredMeter) remembers of one client. Keep one beside each server.
///
/// `N` bytes hold the code and the value of a write, whose partial blocks are gathered here. A longer
/// write is refused.
#[derive(Clone)]
pub struct Connection<const N: usize = 160> {
    /// Where the next item is.
    pub(super) next: Place,
    /// Where the present partial block starts, for a repeat.
    pub(super) block_start: Place,
    /// The meter's count of writes when these places were found. A write moves the records.
    pub(super) writes_seen: u32,
    /// The code, and then the value so far.
    pub(super) written: heapless::Vec<u8, N>,
    pub(super) code_len: usize,
}

impl Connection {
    /// A connection for writes of up to 160 bytes.
    pub const fn new() -> Self {
        Self::with_capacity()
    }
}

impl<const N: usize> Connection<N> {
    /// A connection for writes of up to `N` bytes.
    pub const fn with_capacity() -> Self {
        Self {
            next: Place::start_of(Answer::Nothing),
            block_start: Place::start_of(Answer::Nothing),
            writes_seen: 0,
            written: heapless::Vec::new(),
            code_len: 0,
        }
    }

    pub(super) fn forget_write(&mut self) {
        self.written.clear();
        self.code_len = 0;
    }
}

impl<const N: usize> Default for Connection<N> {
    fn default() -> Self {
        Self::with_capacity()
    }
}

/// Without what is being written, which may be a new password.
impl<const N: usize> core::fmt::Debug for Connection<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Connection").field("next", &self.next).finish_non_exhaustive()
    }
}
