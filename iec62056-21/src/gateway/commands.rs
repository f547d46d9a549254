//! What the caller and the control centre can ask of a gateway.

use iec870_5::telecontrol::{Asdu, Freeze, Interrogation, InvalidTime, Message, Refusal, Value};
use iec870_5::wire::DateTime;
use meterwire_line::Instant;

use super::archive::{Retrieval, Stamp};
use super::standby::Standby;
use super::station::{Agenda, Purpose};
use super::{CommandError, Event, Gateway, Pending, Station, StationNumber};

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
        let message = Message::from_asdu(asdu)?;
        match message.object.value {
            Value::ClockSync(_) => self.synchronize(now, message),
            _ if self.standby.is_some() => Err(Refusal::Unavailable),
            Value::BitString(..) => self.query_archive(now, message),
            _ => self.interrogate(message),
        }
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
        let was_set = self.knows_time(now);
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
        if !self.knows_time(now) {
            return Err(CommandError::ClockNotSet);
        }
        self.call(station, Purpose::Clock)?;
        self.plan_clocks(now);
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
        if is_standby == self.standby.is_some() {
            return;
        }
        if !is_standby {
            self.schedule.silent_until = Some(now + self.config.takeover_delay);
            (self.standby, self.schedule.is_round_due) = (None, true);
            return;
        }
        let (parity, timeout) = (self.config.client.parity, self.config.standby_timeout);
        self.standby = Some(Standby::new(now, parity, timeout));
        (self.counter_interrogation, self.station_interrogation) = (None, None);
        (self.retrieval, self.reply, self.schedule.round_at) = (None, None, None);
        self.pending.take_if(|output| matches!(output, Pending::Event(Event::Asdu(_))));
        for station in self.tables.stations.iter_mut() {
            if core::mem::replace(&mut station.agenda, Agenda::EMPTY).has(Purpose::Clock) {
                station.agenda.add(Purpose::Clock);
            }
        }
        self.abandon_job();
    }

    /// Whether it is a standby.
    pub const fn is_standby(&self) -> bool {
        self.standby.is_some()
    }

    /// The table of stations, with their state.
    pub const fn stations(&self) -> &[Station] {
        self.tables.stations
    }

    fn call(&mut self, station: StationNumber, purpose: Purpose) -> Result<(), CommandError> {
        let station = self.tables.station(station).ok_or(CommandError::UnknownStation)?;
        if self.standby.is_some() {
            return Err(CommandError::Standby);
        }
        station.agenda.add(purpose);
        Ok(())
    }

    fn knows_time(&self, now: Instant) -> bool {
        !self.clock.tag(now).time().is_invalid()
    }

    fn on_clock_set(&mut self, now: Instant, was_set: bool) {
        self.plan_clocks(now);
        if let (false, Some(_), Some(period)) = (was_set, self.schedule.round_at, self.config.cycle)
        {
            self.schedule.plan_round(now, period, &self.clock);
        }
    }

    fn synchronize(&mut self, now: Instant, request: Message) -> Result<(), Refusal> {
        if self.reply.is_some() {
            return Err(Refusal::Busy);
        }
        let was_set = self.knows_time(now);
        self.reply = Some(self.clock.synchronize(now, request, self.tables.common_addresses())?);
        self.on_clock_set(now, was_set);
        Ok(())
    }

    fn interrogate(&mut self, request: Message) -> Result<(), Refusal> {
        let accepted = Interrogation::accept(request, self.tables.common_addresses())?;
        let slot = match accepted.counters().map(|counters| counters.freeze) {
            None => &mut self.station_interrogation,
            Some(Freeze::Read) => &mut self.counter_interrogation,
            Some(_) => return Err(Refusal::Unsupported),
        };
        if slot.is_some() {
            return Err(Refusal::Busy);
        }
        *slot = Some(accepted);
        for counter in self.tables.counters.iter_mut() {
            if accepted.covers_counter(counter.address.common, counter.group) {
                counter.sequence = (counter.sequence + 1) % 32;
                let stations = self.tables.stations.iter_mut();
                for station in stations.filter(|station| station.number == counter.station) {
                    station.agenda.add(Purpose::Interrogation);
                }
            }
        }
        Ok(())
    }

    fn query_archive(&mut self, now: Instant, query: Message) -> Result<(), Refusal> {
        let (archives, to) = (self.tables.archives, query.address());
        let Some(archive) = archives.iter().find(|archive| archive.query == to) else {
            let queries = archives.iter().map(|archive| archive.query.common);
            return Err(
                match self.tables.common_addresses().chain(queries).any(|own| own == to.common) {
                    true => Refusal::UnknownObjectAddress,
                    false => Refusal::UnknownCommonAddress,
                },
            );
        };
        let (stamp, time) = (Stamp::of_query(&query)?, self.clock.tag(now));
        let retrieval = Retrieval::new(*archive, stamp, time, self.config.zone)?;
        match (&self.retrieval, self.reply) {
            (Some(_), Some(_)) => return Err(Refusal::Busy),
            (Some(_), None) => self.reply = Some(retrieval.busy(time)),
            (None, _) => self.retrieval.insert(retrieval).plan(&mut self.tables),
        }
        Ok(())
    }
}
