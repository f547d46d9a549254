//! The times from which a client's waits count, and the deadlines that follow from them.

use meterwire_line::Instant;

use super::config::{Config, Millis};

/// The longest that noise may prolong a wait.
const NOISE_LIMIT: Millis = Millis(60_000);

#[derive(Debug, Clone, Default)]
pub(super) struct Timers {
    /// Time of the last byte or line error, noise included.
    pub(super) heard_at: Instant,
    /// Time at which the exchange began, we last sent, or the meter last sent something valid. The
    /// reply timeout counts from here, so noise cannot extend it.
    pub(super) progress_at: Instant,
}

impl Timers {
    /// When the line will have been silent for `silence`. Our last message ends at `sent_at`.
    pub(super) fn silent_at(&self, sent_at: Instant, silence: Millis) -> Instant {
        let silent_at = silence.after(self.heard_at.max(sent_at));
        silent_at.min(NOISE_LIMIT.after(self.progress_at.max(sent_at)))
    }

    /// When an answer counts as missing, or as broken off if it `has_started`.
    pub(super) fn answer_deadline(
        &self,
        sent_at: Instant,
        timeout: Millis,
        has_started: bool,
        config: &Config,
    ) -> Instant {
        let start_by = timeout.after(self.progress_at.max(sent_at));
        // Bytes that are not understood yet may still turn out to be the answer.
        let gap_at = config.gap_timeout.after(self.heard_at);
        let deadline = if has_started { gap_at } else { gap_at.max(start_by) };
        deadline.min(NOISE_LIMIT.after(start_by))
    }
}
