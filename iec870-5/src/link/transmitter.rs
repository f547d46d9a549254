//! Hands a frame to the caller, in as many pieces as the caller's buffer needs.

use meterwire_line::Output;

use super::config::Config;

#[derive(Debug, Clone)]
pub(super) struct Transmitter {
    line_is_set: bool,
    /// Octets of the current frame that the caller has been given.
    sent: u16,
}

impl Transmitter {
    pub(super) const fn new() -> Self {
        Self { line_is_set: false, sent: 0 }
    }

    pub(super) const fn line_is_set(&self) -> bool {
        self.line_is_set
    }

    pub(super) const fn set_line<E>(&mut self, config: &Config) -> Output<E> {
        self.line_is_set = true;
        Output::SetLine(config.line)
    }

    pub(super) const fn has_begun(&self) -> bool {
        self.sent > 0
    }

    /// Copies the next piece of `frame`. Gives its length, and whether it is the last.
    pub(super) fn next_piece(&mut self, frame: &[u8], tx: &mut [u8]) -> (usize, bool) {
        let rest = frame.get(self.sent.into()..).unwrap_or_default();
        let len = tx.iter_mut().zip(rest).map(|(slot, &byte)| *slot = byte).count();
        let last = len == rest.len();
        self.sent = if last { 0 } else { self.sent + len as u16 };
        (len, last)
    }
}
