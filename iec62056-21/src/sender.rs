//! The sending half that the client and the server share.

use meterwire_line::{
    Baud, Duration, Framing, Instant, LineSettings, Output, TxTimer, add_even_parity,
};

use crate::ParityMode;

/// 300 Bd 7E1, at which the standard opens every exchange.
pub const OPENING_LINE: LineSettings = LineSettings::new(Baud::B300, Framing::F7E1);

/// The standard's shortest time between a message and its answer.
pub(crate) const fn reaction_time(is_fast: bool) -> Duration {
    Duration::from_millis(if is_fast { 20 } else { 200 })
}

/// Sends a message from its owner's buffer in pieces, and keeps track of the line's settings.
#[derive(Debug, Clone)]
pub(crate) struct Sender {
    /// The settings that the port has, or is about to get.
    line: LineSettings,
    /// The settings to change to once our last byte has left.
    pub(crate) next_line: Option<LineSettings>,
    /// The caller has not been given `line` yet.
    owes_settings: bool,
    timer: TxTimer,
    /// The NULs of a wake-up that are still to be sent before the message.
    nuls: u32,
    position: usize,
    len: usize,
}

impl Sender {
    pub(crate) const fn new(line: LineSettings) -> Self {
        Self {
            line,
            next_line: None,
            owes_settings: true,
            timer: TxTimer::new(),
            nuls: 0,
            position: 0,
            len: 0,
        }
    }

    /// The buffer's first `len` bytes are the message.
    pub(crate) fn load(&mut self, len: usize) {
        self.len = len;
        self.rewind(0, true);
    }

    /// Sends `nuls` NULs, and then the message again or nothing.
    pub(crate) fn rewind(&mut self, nuls: u32, with_message: bool) {
        self.nuls = nuls;
        self.position = if with_message { 0 } else { self.len };
    }

    /// The length of the message in the buffer.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.nuls == 0 && self.position == self.len
    }

    pub(crate) fn owes_settings(&self) -> bool {
        self.owes_settings
    }

    pub(crate) fn take_settings(&mut self, parity: ParityMode) -> Option<LineSettings> {
        core::mem::take(&mut self.owes_settings).then(|| parity.port_settings(self.line))
    }

    /// Sets the port anew, even to the same line, since who deals with parity may have changed.
    pub(crate) fn reset_line(&mut self, line: LineSettings) {
        self.line = line;
        self.owes_settings = true;
    }

    pub(crate) fn line(&self) -> LineSettings {
        self.line
    }

    pub(crate) fn set_line(&mut self, line: LineSettings) {
        self.owes_settings |= core::mem::replace(&mut self.line, line) != line;
    }

    pub(crate) fn change_line(&mut self) {
        if let Some(line) = self.next_line.take() {
            self.set_line(line);
        }
    }

    /// `ends_message` is false if the buffer holds only a piece of it.
    pub(crate) fn transmit<E>(
        &mut self,
        now: Instant,
        buffer: &[u8],
        tx: &mut [u8],
        adds_parity: bool,
        ends_message: bool,
    ) -> Output<E> {
        let mut len = 0;
        for slot in tx {
            let Some(byte) = self.next_byte(buffer) else { break };
            *slot = if adds_parity { add_even_parity(byte) } else { byte };
            len += 1;
        }
        self.timer.sent(now, self.line, len);
        Output::Transmit { len, last: ends_message && self.is_empty() }
    }

    fn next_byte(&mut self, buffer: &[u8]) -> Option<u8> {
        if let Some(fewer) = self.nuls.checked_sub(1) {
            self.nuls = fewer;
            return Some(0);
        }
        let byte = *buffer.get(..self.len)?.get(self.position)?;
        self.position += 1;
        Some(byte)
    }

    pub(crate) fn done(&mut self, now: Instant) {
        self.timer.done(now);
    }

    /// The peer has answered, so the message had left by `then`, even if its wire time is not over.
    pub(crate) fn answered(&mut self, then: Instant) {
        self.timer.answered(then);
    }

    /// When the last byte is out.
    pub(crate) fn end(&self) -> Instant {
        self.timer.end()
    }
}
