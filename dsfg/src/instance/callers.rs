//! Whose call the instance takes.
//!
//! There is one buffer, so callers get "not ready" while it holds a telegram. Afterwards it is
//! reserved for those in rotation, since the station that the master polls next would otherwise
//! always win.

use meterwire_line::internal::trace;

use crate::{Station, StationSet};

/// A reservation runs out when the master polls this instance, because every other station has
/// then had its turn to use it.
#[derive(Debug, Clone, Copy)]
enum Reservation {
    None,
    UntilNextPoll(Station),
    /// The station is in the middle of a long request, and may go on after this instance's turn.
    UntilSecondPoll(Station),
}

#[derive(Debug, Clone)]
pub(super) struct Callers {
    reservation: Reservation,
    /// The stations whose last call got "not ready".
    turned_away: StationSet,
}

impl Callers {
    pub(super) const NONE: Self =
        Self { reservation: Reservation::None, turned_away: StationSet::EMPTY };

    /// Decides whether to take a call, and remembers a caller that is turned away.
    pub(super) fn admit(&mut self, caller: Station, is_buffer_busy: bool) -> bool {
        let is_reserved_for_other = match self.reservation {
            Reservation::None => false,
            Reservation::UntilNextPoll(station) | Reservation::UntilSecondPoll(station) => {
                station != caller
            }
        };
        let is_turned_away = is_buffer_busy || is_reserved_for_other;
        if is_turned_away {
            trace!("instance: not ready for {}: the buffer is in use or reserved", caller);
        }
        self.turned_away.set(caller, is_turned_away);
        !is_turned_away
    }

    pub(super) fn reserve_for_long_request(&mut self, asker: Station) {
        self.reservation = Reservation::UntilSecondPoll(asker);
    }

    /// Reserves the buffer, which has become free, for the next waiting station after `served`.
    pub(super) fn reserve_for_next(&mut self, served: Station) {
        self.reservation = match self.turned_away.next_after(served) {
            Some(next) => {
                self.turned_away.set(next, false);
                Reservation::UntilNextPoll(next)
            }
            None => Reservation::None,
        };
    }

    pub(super) fn handle_own_poll(&mut self) {
        self.reservation = match self.reservation {
            Reservation::UntilSecondPoll(station) => Reservation::UntilNextPoll(station),
            Reservation::UntilNextPoll(_) | Reservation::None => Reservation::None,
        };
    }
}
