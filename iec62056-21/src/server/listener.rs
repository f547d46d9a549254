//! What comes before the receiver: the parity bit, the NULs of a wake-up, and gaps.

use meterwire_line::{Duration, Instant};

use super::dialogue::Dialogue;
use super::receiver::Receiver;
use crate::decoder::{ParityFilter, ParityMode};

/// Fewer NULs in a row are noise, and not a wake-up.
const MIN_WAKE_UP_NULS: u8 = 4;
/// A burst of NULs is over after this and the time of one character. The ACK is then sent before
/// the next burst starts.
const WAKE_UP_SILENCE: Duration = Duration::from_millis(6);

#[derive(Clone)]
pub(super) struct Listener<const N: usize> {
    pub(super) receiver: Receiver<N>,
    pub(super) parity: ParityFilter,
    /// Time of the last byte or line error.
    pub(super) heard_at: Instant,
    nuls_in_a_row: u8,
}

impl<const N: usize> Listener<N> {
    pub(super) fn new(parity: ParityMode) -> Self {
        Self {
            receiver: Receiver::new(),
            parity: ParityFilter::new(parity),
            heard_at: Instant::ZERO,
            nuls_in_a_row: 0,
        }
    }

    pub(super) fn count_nuls(&mut self, character: u8) {
        self.nuls_in_a_row = if character == 0 { self.nuls_in_a_row.saturating_add(1) } else { 0 };
    }

    /// When a silence ends the wake-up or the message that is arriving.
    pub(super) fn deadline(&self, dialogue: &Dialogue) -> Option<Instant> {
        if self.is_being_woken(dialogue) {
            return Some(self.heard_at + dialogue.sender.line().wire_time(1) + WAKE_UP_SILENCE);
        }
        self.receiver.is_in_message().then(|| self.heard_at + dialogue.config.gap_timeout)
    }

    /// Drops what was arriving. Returns whether that was a fast wake-up.
    pub(super) fn on_silence(&mut self, dialogue: &Dialogue) -> bool {
        let was_wake_up = self.is_being_woken(dialogue);
        self.receiver.drop_partial();
        self.nuls_in_a_row = 0;
        was_wake_up
    }

    fn is_being_woken(&self, dialogue: &Dialogue) -> bool {
        self.nuls_in_a_row >= MIN_WAKE_UP_NULS
            && dialogue.config.wakes_fast
            && dialogue.phase.is_idle()
    }
}
