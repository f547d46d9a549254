//! The sending half of a machine: one message, and the changes of the line around it.

use core::ops::Range;

use meterwire_line::{Duration, Instant, LineSettings, Output, TxTimer};

/// How long after its last byte a sender leaves the UART alone.
const GUARD: Duration = Duration::from_millis(10);

#[derive(Debug, Clone)]
pub(crate) struct Outbox<const N: usize> {
    pub(crate) buffer: [u8; N],
    pub(crate) timer: TxTimer,
    /// The part of `buffer` that the caller has yet to get.
    unsent: Range<usize>,
    /// The message is not sent before this.
    held_until: Option<Instant>,
    line: LineSettings,
    /// The caller has been told of `line`.
    is_line_set: bool,
    /// The settings to change to once the message has left the line.
    next_line: Option<LineSettings>,
}

impl<const N: usize> Outbox<N> {
    pub(crate) const fn new(line: LineSettings) -> Self {
        Self {
            buffer: [0; N],
            timer: TxTimer::new(),
            unsent: 0..0,
            held_until: None,
            line,
            is_line_set: false,
            next_line: None,
        }
    }

    /// Sends the start of the buffer, not before `held_until`. The line must be free.
    pub(crate) fn send(&mut self, len: usize, held_until: Option<Instant>) {
        self.apply_next_line();
        self.unsent = 0..len;
        self.held_until = held_until;
    }

    /// Changes the line before the next message. The line must be free.
    pub(crate) fn set_line(&mut self, line: LineSettings) {
        if line != self.line {
            self.line = line;
            self.is_line_set = false;
        }
    }

    /// Changes the line once the present message has left it.
    pub(crate) fn set_line_afterwards(&mut self, line: LineSettings) {
        self.next_line = Some(line).filter(|&line| line != self.line);
    }

    /// Makes that change now. The last message must have left the line.
    pub(crate) fn apply_next_line(&mut self) {
        if let Some(line) = self.next_line.take() {
            self.set_line(line);
        }
    }

    pub(crate) fn line(&self) -> LineSettings {
        self.line
    }

    /// Whether the whole message has been handed to the caller.
    pub(crate) fn is_sent(&self) -> bool {
        self.unsent.is_empty()
    }

    pub(crate) fn has_output(&self) -> bool {
        !self.is_line_set || (!self.is_sent() && self.held_until.is_none())
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        if self.is_sent() {
            self.next_line.map(|_| self.timer.end() + GUARD)
        } else {
            self.held_until
        }
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.held_until = None;
            if self.is_sent() {
                self.apply_next_line();
            }
        }
    }

    pub(crate) fn poll<E>(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<E>> {
        if !self.has_output() {
            return None;
        }
        if !self.is_line_set {
            self.is_line_set = true;
            return Some(Output::SetLine(self.line));
        }
        let unsent = self.buffer.get(self.unsent.clone()).unwrap_or_default();
        let len = unsent.len().min(tx.len());
        tx.iter_mut().zip(unsent).for_each(|(to, from)| *to = *from);
        self.unsent.start += len;
        self.timer.sent(now, self.line, len);
        Some(Output::Transmit { len, last: self.is_sent() })
    }
}
