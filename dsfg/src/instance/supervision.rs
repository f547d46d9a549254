//! Which stations are there, judged by how they answer the master.
//!
//! ```text
//!              general poll, or this instance is polled
//! Starting ─────────────────────────────────────────────► Online
//!    │ start-up timeout                                    │  ▲
//!    ▼           this instance misses its poll timeout     │  │ general poll, or
//! Offline ◄────────────────────────────────────────────────┘  │ this instance is polled
//!    └────────────────────────────────────────────────────────┘
//! ```
//!
//! In `Online`, a station is down once it has answered no poll for the poll timeout. In `Offline`,
//! all are.

use core::cmp::Ordering;

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use super::config::Config;
use super::event::Event;
use crate::wire::Control;
use crate::{Station, StationSet};

/// The poll timeout is counted in this many ticks, so that a station's timer takes one byte.
const TICKS: u8 = 16;
/// This many calls in ascending order, while nobody has the right to send, are a general poll.
const GENERAL_POLL_CALLS: u8 = 8;

#[derive(Debug, Clone, Copy)]
enum State {
    /// No master has been heard yet. The first `poll` sets the deadline.
    Starting {
        deadline: Option<Instant>,
    },
    Online {
        next_tick: Instant,
    },
    Offline,
}

/// Recognises a general poll by the master's calls.
#[derive(Debug, Clone, Copy)]
struct AscendingCalls {
    /// The number of the station that was called last.
    last: u8,
    count: u8,
}

impl AscendingCalls {
    const NONE: Self = Self { last: 0, count: 0 };

    fn note(&mut self, called: Station) {
        // The master may repeat a call, which neither counts nor breaks the row.
        match called.number().cmp(&self.last) {
            Ordering::Greater => self.count += 1,
            Ordering::Equal => {}
            Ordering::Less => self.count = 1,
        }
        self.last = called.number();
    }
}

#[derive(Debug, Clone)]
pub(super) struct Supervision {
    state: State,
    /// Ticks since each station last answered. For this instance: since it was last polled.
    ages: [u8; 32],
    /// A station is in neither `up` nor `down` until it has been heard or has timed out.
    up: StationSet,
    down: StationSet,
    /// What the events have said so far. Where that differs from the above, an event is due.
    reported_up: StationSet,
    reported_down: StationSet,
    calls: AscendingCalls,
    /// A general poll has ended, and has not been reported.
    has_general_poll: bool,
}

impl Supervision {
    pub(super) const NEW: Self = Self {
        state: State::Starting { deadline: None },
        ages: [0; 32],
        up: StationSet::EMPTY,
        down: StationSet::EMPTY,
        reported_up: StationSet::EMPTY,
        reported_down: StationSet::EMPTY,
        calls: AscendingCalls::NONE,
        has_general_poll: false,
    };

    pub(super) fn up(&self) -> StationSet {
        self.up
    }

    pub(super) fn down(&self) -> StationSet {
        self.down
    }

    fn is_down(&self, station: Station) -> bool {
        self.down.contains(station)
    }

    /// `is_from_master` says that nobody has the right to send.
    pub(super) fn handle_control(
        &mut self,
        now: Instant,
        control: Control,
        is_from_master: bool,
        config: &Config,
    ) {
        let own = config.station;
        match control {
            Control::Select(station) if is_from_master => self.calls.note(station),
            Control::Poll(station) => {
                if self.calls.count >= GENERAL_POLL_CALLS {
                    self.calls = AscendingCalls::NONE;
                    self.has_general_poll = true;
                    self.go_online(now, config);
                }
                if station == own {
                    if self.is_down(own) {
                        // The others were only down because nothing could be known of them.
                        self.down = StationSet::EMPTY;
                        self.ages = [0; 32];
                    }
                    self.mark_up(own);
                    self.go_online(now, config);
                }
            }
            Control::Accepted(station) | Control::Declined(station)
                if station != own && !self.is_down(own) =>
            {
                self.mark_up(station);
            }
            _ => {}
        }
    }

    fn mark_up(&mut self, station: Station) {
        if let Some(age) = self.ages.get_mut(usize::from(station.number())) {
            *age = 0;
        }
        self.up.set(station, true);
        self.down.set(station, false);
    }

    fn go_online(&mut self, now: Instant, config: &Config) {
        if !matches!(self.state, State::Online { .. }) {
            trace!("instance: heard the master, and supervises the stations");
            self.state = State::Online { next_tick: now + tick(config) };
        }
    }

    fn go_offline(&mut self) {
        trace!("instance: timed out waiting for the master's poll");
        self.state = State::Offline;
        self.down = StationSet::ALL;
    }

    pub(super) fn deadline(&mut self, now: Instant, config: &Config) -> Option<Instant> {
        match &mut self.state {
            State::Starting { deadline } => {
                Some(*deadline.get_or_insert(now + config.startup_timeout))
            }
            State::Online { next_tick } => Some(*next_tick),
            State::Offline => None,
        }
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, config: &Config) {
        match self.state {
            State::Starting { deadline: Some(deadline) } if deadline <= now => self.go_offline(),
            State::Online { next_tick } if next_tick <= now => {
                self.state = State::Online { next_tick: now + tick(config) };
                self.age_stations();
                if self.is_down(config.station) {
                    self.go_offline();
                }
            }
            _ => return,
        }
        self.up = self.up.without(self.down);
    }

    fn age_stations(&mut self) {
        for (number, age) in (0..).zip(&mut self.ages) {
            *age = age.saturating_add(1);
            if *age > TICKS
                && let Some(station) = Station::new(number)
            {
                self.down.set(station, true);
            }
        }
    }

    /// The next station whose change has not been reported. This instance comes first.
    fn unreported_station(&self, config: &Config) -> Option<Station> {
        // An address that was never in use is not reported as down, unless it is a partner's.
        let expected = self.reported_up.union(config.partners).with(config.station);
        let went_down = expected.intersection(self.down);
        let changed =
            self.up.without(self.reported_up).union(went_down.without(self.reported_down));
        if changed.contains(config.station) { Some(config.station) } else { changed.first() }
    }

    pub(super) fn has_event(&self, config: &Config) -> bool {
        self.has_general_poll || self.unreported_station(config).is_some()
    }

    pub(super) fn take_event(&mut self, config: &Config) -> Option<Event<'static>> {
        if core::mem::take(&mut self.has_general_poll) {
            return Some(Event::GeneralPoll);
        }
        let station = self.unreported_station(config)?;
        let is_up = self.up.contains(station);
        trace!("instance: station {} is {}", station, if is_up { "up" } else { "down" });
        self.reported_up.set(station, is_up);
        self.reported_down.set(station, !is_up);
        Some(match (station == config.station, is_up) {
            (true, true) => Event::Online,
            (true, false) => Event::Offline,
            (false, true) => Event::StationUp(station),
            (false, false) => Event::StationDown(station),
        })
    }
}

fn tick(config: &Config) -> Duration {
    Duration::from_micros(config.poll_timeout.as_micros() / u64::from(TICKS) + 1)
}
