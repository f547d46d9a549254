use meterwire_line::{Instant, LineSettings, Output, TxTimer};

/// The sending half of either end.
#[derive(Debug, Clone)]
pub(super) struct Outbox {
    line: LineSettings,
    line_is_set: bool,
    pub(super) timer: TxTimer,
    /// How many bytes of the message have been handed out.
    pub(super) sent: usize,
}

impl Outbox {
    pub(super) const fn new(line: LineSettings) -> Self {
        Self { line, line_is_set: false, timer: TxTimer::new(), sent: 0 }
    }

    /// The line's settings first, and then the next piece of `message`, if there is one.
    pub(super) fn poll<E>(
        &mut self,
        now: Instant,
        message: &[u8],
        tx: &mut [u8],
    ) -> Option<Output<E>> {
        if !core::mem::replace(&mut self.line_is_set, true) {
            return Some(Output::SetLine(self.line));
        }
        let unsent = message.get(self.sent..).filter(|unsent| !unsent.is_empty())?;
        let len = crate::bytes::copy(unsent, tx);
        self.sent += len;
        self.timer.sent(now, self.line, len);
        Some(Output::Transmit { len, last: len == unsent.len() })
    }
}
