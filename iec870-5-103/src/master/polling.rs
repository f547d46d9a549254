//! When a station that is online is polled, and for which class.

use meterwire_line::Instant;

use super::config::Config;
use crate::link::{Answer, Class};

/// The most class 1 polls that follow a reset before any other request. Some devices take nothing
/// else until their identification has been fetched.
const START_UP_POLLS: u8 = 3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Polling {
    /// Class 1 polls that are still to come after the reset. One that finds no data ends them.
    start_up_polls: u8,
    /// The ACD bit of the last answer.
    pub(super) has_class_1: bool,
    /// The DFC bit of the last answer. While it is set, no ASDU is sent.
    pub(super) is_full: bool,
    pub(super) next_class_2: Instant,
    pub(super) next_time_sync: Instant,
    pub(super) next_interrogation: Instant,
}

impl Polling {
    /// For a station that has just acknowledged its reset with `answer`. Everything is due.
    pub(super) const fn new(now: Instant, answer: &Answer<'_>) -> Self {
        Self {
            start_up_polls: START_UP_POLLS,
            has_class_1: answer.access_demand,
            is_full: answer.full,
            next_class_2: now,
            next_time_sync: now,
            next_interrogation: now,
        }
    }

    pub(super) const fn is_starting(&self) -> bool {
        self.start_up_polls > 0
    }

    pub(super) const fn note_flags(&mut self, answer: &Answer<'_>) {
        self.has_class_1 = answer.access_demand;
        self.is_full = answer.full;
    }

    pub(super) fn note_poll(&mut self, now: Instant, config: &Config, class: Class, data: &[u8]) {
        match class {
            Class::One if data.is_empty() => self.start_up_polls = 0,
            Class::One => self.start_up_polls = self.start_up_polls.saturating_sub(1),
            Class::Two => self.next_class_2 = now + config.poll_interval,
        }
    }

    /// The station says that it has restarted. Some devices do so without waiting for a reset, and so
    /// never go offline. They need the time and an interrogation all the same.
    pub(super) const fn note_restart(&mut self) {
        if !self.is_starting() {
            self.next_time_sync = Instant::ZERO;
            self.next_interrogation = Instant::ZERO;
        }
    }
}
