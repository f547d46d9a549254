//! The mode and the number of repeats for one device, adapted to how its replies arrive (3.4.1).

use cx1_phy::Mode;

use super::modes::ModeSet;
use crate::wire::Repeats;

const MAX_REPLIES_BEFORE_TRIAL: u8 = 64;

/// How frames reach a device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Route {
    /// The mode of requests and replies.
    pub mode: Mode,
    /// How often each is repeated: 0 to 8.
    pub repeats: u8,
}

impl Route {
    pub(super) fn new(mode: Mode, repeats: u8) -> Self {
        Self { mode, repeats: repeats.min(Repeats::MAX) }
    }
}

/// Makes a device's route safer after each timeout, and now and then tries a cheaper one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Router {
    /// The route in use.
    pub(super) proven: Route,
    /// A cheaper route, for the next request only.
    trial: Option<Route>,
    /// The modes in which the device answers.
    pub(super) reached: ModeSet,
    /// The replies in a row since the last trial began.
    replies: u8,
    /// Grows with each failed trial, so that a route that is already the cheapest is left alone.
    replies_before_trial: u8,
    /// Whether the next trial is a faster mode or fewer repeats. After a failed one, it is the other.
    tries_faster_mode: bool,
    /// The timeouts since the last reply, without those of trials.
    pub(super) failures: u8,
}

impl Router {
    pub(super) const fn new(proven: Route, reached: ModeSet) -> Self {
        Self {
            proven,
            trial: None,
            reached,
            replies: 0,
            replies_before_trial: 1,
            tries_faster_mode: true,
            failures: 0,
        }
    }

    /// The route of the next request.
    pub(super) fn next(&self) -> Route {
        self.trial.unwrap_or(self.proven)
    }

    pub(super) fn is_on_trial(&self) -> bool {
        self.trial.is_some()
    }

    /// A reply was first heard at hop `level`.
    pub(super) fn handle_reply(&mut self, level: u8, modes: ModeSet) {
        self.proven = self.trial.take().unwrap_or(self.proven);
        self.reached.insert(self.proven.mode);
        self.failures = 0;
        self.replies += 1;
        if self.replies >= self.replies_before_trial {
            self.replies = 0;
            self.trial = self.cheaper(level, modes);
        }
    }

    pub(super) fn handle_timeout(&mut self, modes: ModeSet) {
        self.replies = 0;
        if let Some(trial) = self.trial.take() {
            self.tries_faster_mode = trial.mode == self.proven.mode;
            self.replies_before_trial =
                self.replies_before_trial.saturating_mul(4).min(MAX_REPLIES_BEFORE_TRIAL);
            return;
        }
        // After 255 the count goes back to 254, so that the last two routes below still alternate.
        self.failures = self.failures.checked_add(1).unwrap_or(u8::MAX - 1);
        self.replies_before_trial = self.replies_before_trial.max(4);
        let Route { mode, repeats } = self.proven;
        self.proven = match self.failures {
            1 => Route::new(mode, repeats + 1),
            2 | 3 => {
                let slower = modes.slower_than(mode);
                if slower.is_some_and(|slower| self.reached.contains(slower)) {
                    self.reached.remove(mode);
                }
                Route::new(slower.unwrap_or(mode), repeats + 1)
            }
            count if count % 2 == 0 => Route::new(modes.slowest(), Repeats::MAX),
            // Noise can shut out the slowest mode and leave another.
            _ => Route::new(self.reached.slowest(), Repeats::MAX),
        };
    }

    fn cheaper(&self, level: u8, modes: ModeSet) -> Option<Route> {
        let Route { mode, repeats } = self.proven;
        let faster = modes.faster_than(mode).map(|faster| Route::new(faster, level + 1));
        let shorter = (repeats > level).then(|| Route::new(mode, (repeats - 1).min(level + 1)));
        if self.tries_faster_mode { faster.or(shorter) } else { shorter.or(faster) }
    }
}
