//! What the caller and the control centre can ask of a gateway.

use iec870_5::telecontrol::{Asdu, InvalidTime, Message, Refusal, Value};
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
use super::table::station::{Station, StationNumber};

impl<const N: usize> Gateway<'_, N> {
    /// Takes an ASDU from the control centre. Its answers come as [`Event::Asdu`].
    ///
    /// | TI | Is | Answer |
    /// |---|---|---|
    /// | 101 | A counter interrogation, without freeze or reset | The meters are read, and their counters sent with the next sequence number |
    /// | 33, 7 | A query of an [`Archive`](super::Archive) | See there |
    /// | 103 | A clock synchronisation | As [`set_clock`](Self::set_clock), and a confirmation |
    /// | 100 | A station interrogation | Confirmation and termination, since counters take no part in it |
    ///
    /// # Errors
    ///
    /// Send the [`Refusal::answer`]. One counter interrogation runs at a time. A standby takes only
    /// the time, and an archive query needs the clock.
    pub fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal> {
        let taken = Message::from_asdu(asdu).and_then(|request| self.take_request(now, request));
        if let Err(refusal) = taken {
            trace!("gateway: refused an ASDU of type {}: {:?}", asdu.type_id.get(), refusal);
        }
        taken
    }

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
    /// The station is not known, the gateway is a standby, or its own clock is not set.
    pub fn set_station_clock(
        &mut self,
        now: Instant,
        station: StationNumber,
    ) -> Result<(), CommandError> {
        if !is_set(&self.clock, now) {
            return Err(CommandError::ClockNotSet);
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
            self.role = Role::Standby(Standby::new(now, &self.config));
            self.schedule.stop_cycle();
            self.drop_work();
        } else {
            trace!("gateway: standby -> active");
            self.role = Role::Active(Requests::NONE);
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

    fn take_request(&mut self, now: Instant, request: Message) -> Result<(), Refusal> {
        let (tables, reply) = (&mut self.tables, &mut self.outbox.reply);
        match (request.object.value, &mut self.role) {
            (Value::ClockSync(_), _) => self.synchronize(now, request),
            (_, Role::Standby(_)) => Err(Refusal::Unavailable),
            (Value::BitString(..), Role::Active(requests)) => requests.query_archive(
                request,
                self.clock.tag(now),
                self.config.zone,
                tables,
                reply,
            ),
            (_, Role::Active(requests)) => requests.interrogate(request, tables),
        }
    }

    fn synchronize(&mut self, now: Instant, request: Message) -> Result<(), Refusal> {
        if self.outbox.reply.is_some() {
            return Err(Refusal::Busy);
        }
        let was_set = is_set(&self.clock, now);
        let confirmation = self.clock.synchronize(now, request, self.tables.common_addresses())?;
        self.outbox.reply = Some(confirmation);
        self.on_clock_set(now, was_set);
        Ok(())
    }

    fn on_clock_set(&mut self, now: Instant, was_set: bool) {
        self.schedule.plan_clocks(now, &self.clock, self.tables.stations);
        if !was_set {
            self.schedule.align_cycle(now, &self.clock);
        }
    }

    /// Aborts the running call, and forgets every call that is due but for clock settings.
    fn drop_work(&mut self) {
        self.outbox.drop_asdus();
        for station in self.tables.stations.iter_mut() {
            station.agenda.keep_only(Purpose::Clock);
        }
        self.activity.abandon(&mut self.bus);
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
