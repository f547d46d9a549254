//! The UART behind one tap.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::character::Character;
use crate::{Instant, LineError, LineSettings};

#[derive(Debug)]
pub(super) struct Station {
    pub(super) settings: LineSettings,
    /// A character that began before this was sampled at two rates.
    pub(super) settings_since: Instant,
    pub(super) connected: bool,
    pub(super) outgoing: VecDeque<Character>,
    pub(super) incoming: VecDeque<Result<u8, LineError>>,
    /// Everything sent since it was last taken, if the line records.
    pub(super) sent: Vec<u8>,
    /// When the machine is to be told that its flush has returned.
    pub(super) flushed_at: Option<Instant>,
    /// The deadline of the machine's last `Wait`.
    pub(super) deadline: Option<Instant>,
}

impl Station {
    pub(super) fn new(settings: LineSettings) -> Self {
        Self {
            settings,
            settings_since: Instant::ZERO,
            connected: true,
            outgoing: VecDeque::new(),
            incoming: VecDeque::new(),
            sent: Vec::new(),
            flushed_at: None,
            deadline: None,
        }
    }

    /// When everything queued will be out.
    pub(super) fn idle_at(&self, now: Instant) -> Instant {
        self.outgoing.back().map_or(now, |last| last.end)
    }

    /// The next time after `now` at which a character ends, a flush returns or a timer fires.
    pub(super) fn next_change(&self, now: Instant) -> Option<Instant> {
        let character_end = self.outgoing.front().map(|first| first.end);
        [character_end, self.flushed_at, self.deadline]
            .into_iter()
            .flatten()
            .filter(|&at| at > now)
            .min()
    }

    /// Applies new settings and returns how many queued characters that spoils.
    pub(super) fn configure(&mut self, now: Instant, settings: LineSettings) -> usize {
        if settings == self.settings {
            return 0;
        }
        self.settings = settings;
        self.settings_since = now;
        self.outgoing.iter_mut().for_each(|character| character.garbled = true);
        self.outgoing.len()
    }
}
