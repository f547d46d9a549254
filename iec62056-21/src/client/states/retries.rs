//! Counts the repeats of one command or block.

use crate::client::config::Config;

#[derive(Debug, Clone, Copy)]
pub(super) struct Retries {
    left: u8,
}

impl Retries {
    pub(super) fn new(config: &Config) -> Self {
        Self { left: config.retries }
    }

    /// Uses up one retry. Returns `false` if none was left.
    pub(super) fn take_one(&mut self) -> bool {
        let was_left = self.left > 0;
        self.left = self.left.saturating_sub(1);
        was_left
    }
}
