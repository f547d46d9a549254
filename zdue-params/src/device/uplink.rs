//! The line to the control centre: its format, and the bytes that wait to be sent on it.

use heapless::Deque;
use meterwire_line::{
    Baud, Framing, LineSettings, Output, TxTimer, add_even_parity, strip_even_parity,
};

/// Stands in for a damaged character, so that the other end sees that the message is damaged.
pub(super) const SUBSTITUTE: u8 = 0x1A;
const QUEUE_LEN: usize = 96;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct LineFormat {
    pub(super) settings: LineSettings,
    /// The UART runs 8N1, and bit 7 holds the even parity.
    pub(super) has_software_parity: bool,
}

impl LineFormat {
    /// The RS-232 port between calls, for local configuration.
    pub(super) const LOCAL: Self = Self {
        settings: LineSettings::new(Baud::B19200, Framing::F8N1),
        has_software_parity: false,
    };

    /// The settings for XMODEM, which needs all eight bits.
    pub(super) const fn binary(self) -> LineSettings {
        LineSettings::new(self.settings.baud, Framing::F8N1)
    }

    /// The character in a received byte, or [`SUBSTITUTE`] if its parity is wrong.
    pub(super) fn character(self, byte: u8) -> u8 {
        if self.has_software_parity { strip_even_parity(byte).unwrap_or(SUBSTITUTE) } else { byte }
    }
}

#[derive(Clone)]
pub(super) struct Uplink {
    /// It holds for a whole connection, even if other parameters are committed meanwhile.
    pub(super) format: LineFormat,
    /// What the caller has last been told to set. `None` before the first `poll`.
    pub(super) applied: Option<LineSettings>,
    pub(super) timer: TxTimer,
    /// Bytes from the meters, and the device's fixed replies. The server and XMODEM have buffers
    /// of their own.
    queue: Deque<u8, QUEUE_LEN>,
}

impl Uplink {
    pub(super) const fn new() -> Self {
        Self {
            format: LineFormat::LOCAL,
            applied: None,
            timer: TxTimer::new(),
            queue: Deque::new(),
        }
    }

    /// Starts a new connection. What was still to be sent on the old one is dropped.
    pub(super) fn restart(&mut self, format: LineFormat) {
        self.format = format;
        self.timer = TxTimer::new();
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        self.queue.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.queue.is_full()
    }

    /// Queues characters, with their parity if that is made in software.
    pub(super) fn send(&mut self, characters: &[u8]) {
        for &character in characters {
            let has_parity = self.format.has_software_parity;
            self.send_binary(&[if has_parity { add_even_parity(character) } else { character }]);
        }
    }

    /// Queues bytes as they are.
    pub(super) fn send_binary(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let _ = self.queue.push_back(byte);
        }
    }

    /// The next piece of the queue, unless that is empty.
    pub(super) fn poll<E>(&mut self, tx: &mut [u8]) -> Option<Output<E>> {
        if self.is_empty() {
            return None;
        }
        let len = tx
            .iter_mut()
            .map_while(|place| self.queue.pop_front().map(|byte| *place = byte))
            .count();
        Some(Output::Transmit { len, last: self.is_empty() })
    }
}
