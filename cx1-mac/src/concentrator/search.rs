//! The search for devices without an address (B.2, functions 0 and 1).
//!
//! A round starts with function 0, on which each such device draws a temporary address. Function 1
//! then asks for each temporary address in turn. A reply timeout only means that nobody drew it, or
//! that several did and collided; those draw again in the next round.

use cx1_phy::Mode;

use super::config::{Config, Task};
use super::modes::ModeSet;
use super::outgoing::Outgoing;
use super::route::Route;
use crate::line::internal::trace;
use crate::wire::{Repeats, Request, TemporaryAddress};

/// A device that misses the start of a round may miss the round, so the start is sent twice.
const START_FRAMES: u16 = 2;
/// After this many rounds that find nobody, the search goes into the background.
const EMPTY_ROUNDS_WHILE_URGENT: u8 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Search {
    route: Route,
    /// How many temporary addresses there are.
    range: u16,
    frames_in_round: u16,
    found_in_round: u16,
    empty_rounds: u8,
    /// Every other round in the background is in one of the faster modes. This one was the last.
    last_faster_mode: Option<Mode>,
}

impl Search {
    /// Begins without repeats, and widens to 1, 3 and 8. Near devices are found quickly that way, and
    /// then no longer collide with the far ones.
    pub(super) fn of_new_network(config: &Config) -> Self {
        Self::new(config, 0)
    }

    /// Reaches the whole network from the first round on, since few devices are left to find.
    pub(super) fn of_known_network(config: &Config) -> Self {
        Self::new(config, Repeats::MAX)
    }

    fn new(config: &Config, repeats: u8) -> Self {
        Self {
            route: Route::new(config.modes.slowest(), repeats),
            range: config.size.range(),
            frames_in_round: 0,
            found_in_round: 0,
            empty_rounds: 0,
            last_faster_mode: None,
        }
    }

    pub(super) fn mode(&self) -> Mode {
        self.route.mode
    }

    /// The task whose share of the time it uses.
    pub(super) fn task(&self) -> Task {
        if self.is_urgent() { Task::Enrol } else { Task::Search }
    }

    /// Takes it out of the background, because devices may be waiting to be found.
    pub(super) fn make_urgent(&mut self) {
        self.empty_rounds = 0;
    }

    pub(super) fn count_device(&mut self) {
        self.found_in_round = self.found_in_round.saturating_add(1);
        self.make_urgent();
    }

    pub(super) fn next_frame(&mut self, modes: ModeSet) -> Outgoing {
        if self.frames_in_round >= START_FRAMES + self.range {
            self.start_round(modes);
        }
        let request = match self.frames_in_round.checked_sub(START_FRAMES) {
            None => Request::StartSearch { range: self.range },
            Some(number) => Request::Search(TemporaryAddress::new(number)),
        };
        self.frames_in_round += 1;
        Outgoing::to_all(request, self.route)
    }

    fn is_urgent(&self) -> bool {
        self.empty_rounds < EMPTY_ROUNDS_WHILE_URGENT
    }

    fn start_round(&mut self, modes: ModeSet) {
        let Route { mode, repeats } = self.route;
        if repeats == Repeats::MAX {
            self.choose_mode(modes);
        } else if self.found_in_round < self.range / 4 {
            // Few devices are left at this distance. The repeats go 0, 1, 3, 8.
            self.route = Route::new(mode, 2 * repeats + 1 + repeats / 3);
        }
        trace!(
            "concentrator: a round of the search found {}; the next has mode {} and {} repeats",
            self.found_in_round, self.route.mode, self.route.repeats
        );
        self.frames_in_round = 0;
        self.found_in_round = 0;
    }

    /// Noise can shut a device out of the slowest mode and leave it a faster one.
    fn choose_mode(&mut self, modes: ModeSet) {
        let slowest = modes.slowest();
        let was_slowest = self.route.mode == slowest;
        if was_slowest && self.found_in_round == 0 {
            self.empty_rounds = self.empty_rounds.saturating_add(1);
        }
        self.route.mode = slowest;
        if was_slowest && !self.is_urgent() {
            let next = self.last_faster_mode.and_then(|last| modes.faster_than(last));
            self.last_faster_mode = next.or(modes.faster_than(slowest));
            self.route.mode = self.last_faster_mode.unwrap_or(slowest);
        }
    }
}
