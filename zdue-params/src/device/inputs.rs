//! Debouncing of one pulse input.

use meterwire_line::{Duration, Instant};

use crate::params::Edge;

/// A contact that opens for less than this is bouncing. S0 pulses are at least 30 ms apart.
const SHORTEST_GAP: Duration = Duration::from_millis(10);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Input {
    /// The debounced level.
    closed: bool,
    /// While the contact is at the other level: when that will have lasted long enough to count.
    settles_at: Option<Instant>,
}

impl Input {
    /// An input that has had this level all along.
    pub(super) const fn resting(closed: bool) -> Self {
        Self { closed, settles_at: None }
    }

    pub(super) const fn is_closed(&self) -> bool {
        self.closed
    }

    pub(super) const fn settles_at(&self) -> Option<Instant> {
        self.settles_at
    }

    pub(super) fn set(&mut self, now: Instant, closed: bool, shortest_pulse: Duration) {
        let settles_at = now + if closed { shortest_pulse } else { SHORTEST_GAP };
        self.settles_at = (closed != self.closed).then(|| self.settles_at.unwrap_or(settles_at));
    }

    /// Accepts the new level, and returns the edge that this makes.
    pub(super) fn settle(&mut self) -> Edge {
        *self = Self::resting(!self.closed);
        if self.closed { Edge::Rising } else { Edge::Falling }
    }
}
