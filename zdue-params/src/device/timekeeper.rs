//! Everything that the modem does because time passes: pulses settle, periods end, seasons change.
//!
//! The clock, the inputs and the load profile are one part, because each acts on the others: a
//! pulse can set the clock, and setting the clock can end a period.

use iec62056_21::profile::Status;
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::calendar::{Calendar, Moment};
use super::inputs::Input;
use super::recorder::Recorder;
use super::settings::Settings;
use super::storage::Storage;
use crate::params::{Channel, ThirdInput};
use crate::wire::StatusWord;

/// The most periods that one call closes. If the caller has missed more, the rest are a gap.
const MOST_PERIODS: u32 = 300;
/// A clock that is set by more seconds than this was off, and the status word says so.
const CLOCK_TOLERANCE: u32 = 60;

#[derive(Debug, Clone)]
pub(super) struct Timekeeper {
    pub(super) calendar: Calendar,
    pub(super) recorder: Recorder,
    pub(super) inputs: [Input; 3],
    /// The bits of the status word that concern power, the clock and the profile.
    pub(super) status: StatusWord,
    /// Levels that are reported with this time are those at power-up, and no pulses.
    started: Instant,
    /// The clock has been set, and that is not reported yet.
    has_clock_changed: bool,
}

impl Timekeeper {
    /// Power has returned. `clock` is `None` if the real-time clock has run down. The load profile
    /// takes the storage from `profile_start` on.
    pub(super) fn start(
        now: Instant,
        clock: Option<Moment>,
        storage: &mut dyn Storage,
        profile_start: usize,
        settings: &Settings,
    ) -> Self {
        let mut status = StatusWord::POWER_RETURNED;
        status.set(StatusWord::CLOCK_LOST, clock.is_none());
        let calendar = Calendar::start(now, clock.unwrap_or(Moment::COLD_START), &settings.clock);
        let recorder =
            Recorder::start(storage, profile_start, settings.pulses.period(), calendar.read(now));
        Self {
            calendar,
            recorder,
            inputs: Default::default(),
            status,
            started: now,
            has_clock_changed: false,
        }
    }

    /// Takes up a new summer-time table and a new period. It must have caught up to `now`.
    pub(super) fn apply_settings(
        &mut self,
        now: Instant,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        let moment = self.calendar.read(now);
        self.calendar.find_next_switch(moment.seconds, &settings.clock);
        if self.recorder.set_period(storage, settings.pulses.period(), moment) {
            self.status |= StatusWord::PROFILE_ERASED;
        }
    }

    /// When the next input settles or the period ends.
    pub(super) fn deadline(&self) -> Instant {
        let period_end = self.period_end();
        self.next_settling_input().map_or(period_end, |(at, _)| at.min(period_end))
    }

    /// Settles inputs and closes periods up to `now`, in the order in which they fell due. So a
    /// pulse is booked in its own period however late the caller is.
    pub(super) fn catch_up(
        &mut self,
        now: Instant,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        let mut closed = 0;
        loop {
            let period_end = self.period_end();
            match self.next_settling_input() {
                Some((at, channel)) if at <= now && at < period_end => {
                    self.settle_input(at, channel, storage, settings)
                }
                // After 136 years the clock's seconds run out, and no more periods end.
                _ if period_end > now || self.recorder.end() == u32::MAX => return,
                _ if closed < MOST_PERIODS => {
                    closed += 1;
                    let end = self.moment_at(self.recorder.end(), settings);
                    self.recorder.close_period(storage, end);
                }
                _ => {
                    trace!("device: too many periods were missed, and the profile has a gap");
                    let moment = self.moment_at(self.calendar.read(now).seconds, settings);
                    self.recorder.end_period_after(moment.seconds);
                }
            }
        }
    }

    pub(super) fn set_input(
        &mut self,
        now: Instant,
        channel: Channel,
        is_closed: bool,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        self.catch_up(now, storage, settings);
        match self.inputs.get_mut(channel as usize) {
            Some(input) if now == self.started => *input = Input::resting(is_closed),
            Some(input) => input.set(now, is_closed, settings.pulses.shortest_pulse(channel)),
            None => {}
        }
    }

    /// Sets the clock by command, from `old` to `new`. `since` is when it shows `new`: now, or the
    /// start of the running second. It must have caught up.
    pub(super) fn set_clock(
        &mut self,
        since: Instant,
        old: Moment,
        new: Moment,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        if old.local().abs_diff(new.local()) > CLOCK_TOLERANCE {
            self.status |= StatusWord::CLOCK_WAS_OFF;
        }
        self.move_clock(since, old, new, storage, settings);
    }

    /// Whether the clock has been set since the last call.
    pub(super) fn take_clock_change(&mut self) -> bool {
        core::mem::take(&mut self.has_clock_changed)
    }

    fn move_clock(
        &mut self,
        since: Instant,
        old: Moment,
        new: Moment,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        self.calendar = Calendar::set(since, new, &settings.clock);
        self.recorder.handle_clock_set(storage, old, new);
        self.has_clock_changed = true;
    }

    /// An input has kept its new level for long enough.
    fn settle_input(
        &mut self,
        at: Instant,
        channel: Channel,
        storage: &mut dyn Storage,
        settings: &Settings,
    ) {
        let edge = self.inputs.get_mut(channel as usize).map(Input::settle);
        match (channel, settings.pulses.third_input()) {
            _ if edge != Some(settings.pulses.edge(channel)) => {}
            (Channel::Three, ThirdInput::Sync) => self.synchronise(at, storage, settings),
            _ => self.recorder.count(channel),
        }
    }

    /// A sync pulse marks the end of a period, so the clock is set to the nearest such end.
    fn synchronise(&mut self, at: Instant, storage: &mut dyn Storage, settings: &Settings) {
        let old = self.calendar.read(at);
        let period = self.recorder.period_seconds();
        let seconds = old.seconds.saturating_add(period / 2) / period * period;
        if seconds != old.seconds {
            let new = self.moment_at(seconds, settings);
            self.move_clock(at, old, new, storage, settings);
        }
    }

    /// Changes the season if that is due by `seconds`, and returns what the clock shows then.
    fn moment_at(&mut self, seconds: u32, settings: &Settings) -> Moment {
        if self.calendar.switch_season(seconds, &settings.clock) {
            self.status |= StatusWord::SEASON_CHANGED;
            self.recorder.mark(Status::SEASON_CHANGE);
        }
        Moment { seconds, summer: self.calendar.is_summer() }
    }

    fn period_end(&self) -> Instant {
        match self.recorder.end() {
            u32::MAX => Instant::from_micros(u64::MAX),
            end => self.calendar.instant(end),
        }
    }

    fn next_settling_input(&self) -> Option<(Instant, Channel)> {
        let inputs = self.inputs.iter().zip(Channel::ALL);
        inputs
            .filter_map(|(input, channel)| Some((input.settles_at()?, channel)))
            .min_by_key(|next| next.0)
    }
}
