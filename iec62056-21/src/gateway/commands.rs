//! What the caller can ask of a gateway.

use iec870_5::telecontrol::{InvalidTime, RowKind, StateWriter, StoredState};
use iec870_5::wire::DateTime;
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::centre::requests::Requests;
use super::event::CommandError;
use super::machine::Gateway;
use super::schedule::is_set;
use super::standby::Standby;
use super::state::Role;
use super::table::agenda::Purpose;
use super::table::counter::STORED_LEN;
use super::table::station::{Station, StationNumber};

impl<const N: usize> Gateway<'_, N> {
    /// Says that it is `time` at `now`, in local time with its summer time flag. Until then time tags
    /// are marked invalid. Repeat it as often as the monotonic clock needs, and when the season changes.
    ///
    /// The first call has the meters' [clocks set](Station::with_clock_setting). Later ones do so
    /// only if they step across 00:05.
    ///
    /// # Errors
    ///
    /// The time is not in the calendar, or is marked invalid.
    pub fn set_clock(&mut self, now: Instant, time: DateTime) -> Result<(), InvalidTime> {
        let was_set = is_set(&self.clock, now);
        self.clock.set(now, time)?;
        self.on_clock_set(now, was_set);
        Ok(())
    }

    /// Reads a station after the running exchange, whether or not it is in the cycle. Its counters
    /// are sent as spontaneous. Requests that wait for one station count as one.
    ///
    /// # Errors
    ///
    /// The station is not known, or the gateway is a standby.
    pub fn read_station(&mut self, station: StationNumber) -> Result<(), CommandError> {
        self.call(station, Purpose::Request)
    }

    /// Sets a meter's clock out of turn, but not within five minutes of midnight.
    ///
    /// # Errors
    ///
    /// The station is not known or pushes, the gateway is a standby, or its own clock is not set.
    pub fn set_station_clock(
        &mut self,
        now: Instant,
        station: StationNumber,
    ) -> Result<(), CommandError> {
        if !is_set(&self.clock, now) {
            return Err(CommandError::ClockNotSet);
        }
        if self.tables.station(station).is_some_and(|station| station.pushes.is_some()) {
            return Err(CommandError::PushesOnly);
        }
        self.call(station, Purpose::Clock)?;
        self.schedule.plan_clocks(now, &self.clock, self.tables.stations);
        Ok(())
    }

    /// Puts a station into the cycle from the next round on, or takes it out at once. A failure stays.
    ///
    /// # Errors
    ///
    /// The station is not known.
    pub fn set_in_cycle(
        &mut self,
        station: StationNumber,
        is_in_cycle: bool,
    ) -> Result<(), CommandError> {
        let station = self.tables.station(station).ok_or(CommandError::UnknownStation)?;
        station.is_in_cycle = is_in_cycle;
        if !is_in_cycle {
            station.agenda.remove(Purpose::Cycle);
        }
        Ok(())
    }

    /// Forgets that a station has failed, as when it is taken out of the cycle for repair. No event
    /// follows, and it gets its retries again.
    ///
    /// # Errors
    ///
    /// The station is not known.
    pub fn clear_failure(&mut self, station: StationNumber) -> Result<(), CommandError> {
        self.tables.station(station).ok_or(CommandError::UnknownStation)?.is_failed = false;
        Ok(())
    }

    /// Makes it a standby, or active again. It starts active.
    ///
    /// A standby sends nothing but the rest of a message that is half handed out, and passes no
    /// values on. It aborts the running exchange, and drops requests, interrogations and archive
    /// queries without an answer. When it takes over, a round of the cycle starts.
    pub fn set_standby(&mut self, now: Instant, is_standby: bool) {
        if is_standby == self.is_standby() {
            return;
        }
        if is_standby {
            trace!("gateway: active -> standby");
            let resting = self.tables.resting_config(self.config.client);
            self.role =
                Role::Standby(Standby::new(now, resting.parity, self.config.standby_timeout));
            if self.activity.is_idle() {
                self.bus.configure(resting);
            }
            self.schedule.stop_cycle();
            self.outbox.drop_asdus();
            self.drop_calls();
        } else {
            trace!("gateway: standby -> active");
            self.role = Role::Active(Requests::default());
            self.schedule.take_over(now + self.config.takeover_delay);
        }
    }

    /// Whether it is a standby.
    pub const fn is_standby(&self) -> bool {
        matches!(self.role, Role::Standby(_))
    }

    /// The table of stations, with their state.
    pub const fn stations(&self) -> &[Station] {
        self.tables.stations
    }

    /// Writes each counter's sequence number, last good count and frozen count: 25 bytes a counter.
    ///
    /// Call it when `poll` has said `Wait` after counters, and store it together with the link's queue
    /// before they are sent. Then no count is lost, and no sequence number stands for two counts.
    pub fn save(&self, state: &mut StateWriter<'_>) {
        for row in self.tables.counters.iter() {
            state.add_row(RowKind::MeterCounter, row.address, row.stored());
        }
    }

    /// Takes back what [`save`](Self::save) wrote, before the first `poll`. Counters are found by their
    /// address, so the table may have changed.
    pub fn restore(&mut self, state: &StoredState<'_>) {
        for (address, stored) in state.rows(RowKind::MeterCounter) {
            let row = self.tables.counters.iter_mut().find(|row| row.address == address);
            if let (Some(row), Some(stored)) = (row, stored.first_chunk::<STORED_LEN>()) {
                row.restore(stored);
            }
        }
    }

    pub(super) fn on_clock_set(&mut self, now: Instant, was_set: bool) {
        self.schedule.plan_clocks(now, &self.clock, self.tables.stations);
        if !was_set {
            self.schedule.align_cycle(now, &self.clock);
        }
    }

    fn call(&mut self, station: StationNumber, purpose: Purpose) -> Result<(), CommandError> {
        let station = self.tables.station(station).ok_or(CommandError::UnknownStation)?;
        if matches!(self.role, Role::Standby(_)) {
            return Err(CommandError::Standby);
        }
        station.agenda.add(purpose);
        Ok(())
    }
}
