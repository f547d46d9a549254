//! The first frames after power-up, which tell the devices what becomes of their addresses (3.4.3.1,
//! 3.4.6).

use super::modes::ModeSet;
use super::outgoing::Outgoing;
use super::route::Route;
use crate::wire::{Repeats, Request, Timestamp};

/// Nobody acknowledges the greeting, and a device that misses it keeps a wrong address.
const FRAMES: u8 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Greeting {
    request: Request<'static>,
    frames_sent: u8,
}

impl Greeting {
    /// Makes all devices forget their addresses.
    pub(super) const fn reset_link() -> Self {
        Self { request: Request::ResetLink { factory_test: false }, frames_sent: 0 }
    }

    /// Lets the devices that lost power after `since` go on with their addresses.
    pub(super) const fn resume(since: Timestamp) -> Self {
        Self { request: Request::Resume(since), frames_sent: 0 }
    }

    /// One frame in each mode, and the remaining ones in the slowest. `None` when all are sent.
    pub(super) fn next_frame(&mut self, modes: ModeSet) -> Option<Outgoing> {
        if self.frames_sent >= FRAMES {
            return None;
        }
        let mode = modes.iter().nth(self.frames_sent.into()).unwrap_or(modes.slowest());
        self.frames_sent += 1;
        Some(Outgoing::to_all(self.request, Route::new(mode, Repeats::MAX)))
    }
}
