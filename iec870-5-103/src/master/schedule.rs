//! Whose turn it is on the line.

use meterwire_line::Instant;

use super::station::{Action, Station};
use crate::link::Class;

/// The most requests and class 1 polls in one turn of a station.
const EXCHANGES_PER_TURN: u8 = 4;

/// Goes round the stations. A turn ends with a class 2 poll, or when nothing is due.
///
/// After each round, one of the offline stations is tried. So dead stations cost the others at most
/// one reply timeout a round.
#[derive(Debug, Clone)]
pub(super) struct Schedule {
    /// The index of the station whose turn it is.
    turn: usize,
    exchanges_in_turn: u8,
    /// An offline station may be tried next.
    may_probe: bool,
}

impl Schedule {
    pub(super) const fn new() -> Self {
        Self { turn: 0, exchanges_in_turn: 0, may_probe: false }
    }

    /// Lets the next offline station be tried without waiting for the end of the round.
    pub(super) const fn allow_probe(&mut self) {
        self.may_probe = true;
    }

    /// The index of a station, and what to ask it. `None` if nothing is due.
    pub(super) fn next(&mut self, now: Instant, stations: &[Station]) -> Option<(usize, Action)> {
        // One more than a round, so that a station whose turn was used up gets another.
        for _ in 0..=stations.len() {
            if core::mem::take(&mut self.may_probe)
                && let Some(probe) = most_overdue_probe(now, stations)
            {
                return Some(probe);
            }
            let turn = self.turn;
            let is_used_up = self.exchanges_in_turn >= EXCHANGES_PER_TURN;
            let action =
                stations.get(turn).and_then(|station| station.next_action(now, is_used_up));
            self.exchanges_in_turn = self.exchanges_in_turn.saturating_add(1);
            if matches!(action, None | Some(Action::Poll(Class::Two))) {
                self.end_turn(stations.len());
            }
            if let Some(action) = action {
                return Some((turn, action));
            }
        }
        most_overdue_probe(now, stations)
    }

    const fn end_turn(&mut self, station_count: usize) {
        self.exchanges_in_turn = 0;
        self.turn += 1;
        if self.turn >= station_count {
            self.turn = 0;
            self.may_probe = true;
        }
    }
}

fn most_overdue_probe(now: Instant, stations: &[Station]) -> Option<(usize, Action)> {
    let offline = stations
        .iter()
        .enumerate()
        .filter_map(|(index, station)| Some((station.next_probe()?, index, station)));
    let (due, index, station) = offline.min_by_key(|&(due, ..)| due)?;
    (due <= now).then_some((index, station.reset_action()))
}
