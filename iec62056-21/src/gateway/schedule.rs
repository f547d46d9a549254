//! When the cycle and the clock setting fall due, and which station is next.

use iec870_5::telecontrol::Clock;
use iec870_5::wire::DateTime;
use meterwire_line::{Duration, Instant};

use super::station::Purpose;
use super::{Gateway, Station};

const MILLIS_A_DAY: u32 = 86_400_000;
/// Clocks are set at 00:05. From 23:55 none is, since its time and date could get different days.
const MIDNIGHT_MARGIN_MILLIS: u32 = 5 * 60_000;

#[derive(Debug, Default)]
pub(super) struct Schedule {
    pub(super) is_round_due: bool,
    pub(super) round_at: Option<Instant>,
    /// The end of the takeover delay.
    pub(super) silent_until: Option<Instant>,
    clocks_at: Option<Instant>,
    /// The next 00:05 after the last clock setting. The gateway's clock may be stepped across it.
    next_clock_day: Option<[u8; 3]>,
}

impl Schedule {
    pub(super) fn deadline(&self) -> Option<Instant> {
        [self.round_at, self.silent_until, self.clocks_at].into_iter().flatten().min()
    }

    pub(super) fn plan_round(&mut self, now: Instant, period: Duration, clock: &Clock) {
        // After a correction of the clock, a round may start just before its time. It counts for it.
        let slack = Duration::from_micros(period.as_micros() >> 7);
        self.round_at = Some(clock.next_multiple(now + slack, period).unwrap_or(now + period));
    }
}

fn millis_of_day(time: DateTime) -> u32 {
    time.time().since_midnight().unwrap_or(0)
}

impl<const N: usize> Gateway<'_, N> {
    pub(super) fn on_schedule_timeout(&mut self, now: Instant) {
        let has_passed = |at: &mut Instant| *at <= now;
        self.schedule.is_round_due |= self.schedule.round_at.take_if(has_passed).is_some();
        self.schedule.silent_until.take_if(has_passed);
        if self.schedule.clocks_at.take_if(has_passed).is_some() {
            self.plan_clocks(now);
        }
    }

    /// When the gateway's clock has been set, and at 00:05.
    pub(super) fn plan_clocks(&mut self, now: Instant) {
        let time = self.clock.tag(now);
        let needs_timer = |row: &Station| row.sets_clock || row.agenda.has(Purpose::Clock);
        if time.time().is_invalid() || !self.tables.stations.iter().any(needs_timer) {
            return;
        }
        let since = (millis_of_day(time) + MILLIS_A_DAY - MIDNIGHT_MARGIN_MILLIS) % MILLIS_A_DAY;
        let next_at = now + Duration::from_millis((MILLIS_A_DAY - since).into());
        let next = self.clock.tag(next_at);
        let day = [next.year(), next.month(), next.day()];
        self.schedule.clocks_at = Some(next_at);
        if self.schedule.next_clock_day.replace(day) != Some(day) {
            self.call_all(Purpose::Clock, |station| station.sets_clock);
        }
    }

    /// The most urgent call, to the lowest number that it is due for. It is taken off the agenda.
    pub(super) fn next_call(&mut self, now: Instant) -> Option<(usize, Purpose)> {
        if self.standby.is_some() || self.schedule.silent_until.is_some() {
            return None;
        }
        if self.schedule.is_round_due && !self.is_pending(Purpose::Cycle) {
            self.start_round(now);
        }
        let (index, purpose) = Purpose::BY_URGENCY.into_iter().find_map(|purpose| {
            let rows = self.tables.stations.iter().enumerate();
            let due = rows.filter(|(_, station)| station.agenda.has(purpose));
            let (index, _) = due.min_by_key(|(_, station)| station.number)?;
            (purpose != Purpose::Clock || !self.is_near_midnight(now)).then_some((index, purpose))
        })?;
        let agenda = &mut self.tables.stations.get_mut(index)?.agenda;
        agenda.remove(purpose);
        if purpose == Purpose::Request {
            agenda.remove(Purpose::Cycle);
        }
        Some((index, purpose))
    }

    pub(super) fn is_pending(&self, purpose: Purpose) -> bool {
        self.tables.stations.iter().any(|station| station.agenda.has(purpose))
    }

    fn is_near_midnight(&self, now: Instant) -> bool {
        let millis = millis_of_day(self.clock.tag(now));
        // Until the timer for 00:05 has fired, a setting would be followed by another.
        self.schedule.clocks_at.is_some_and(|at| at <= now)
            || !(MIDNIGHT_MARGIN_MILLIS..MILLIS_A_DAY - MIDNIGHT_MARGIN_MILLIS).contains(&millis)
    }

    fn start_round(&mut self, now: Instant) {
        let Some(period) = self.config.cycle else { return };
        self.call_all(Purpose::Cycle, |station| station.is_in_cycle);
        if period != Duration::ZERO {
            self.schedule.is_round_due = false;
            self.schedule.plan_round(now, period, &self.clock);
        }
    }

    fn call_all(&mut self, purpose: Purpose, is_meant: fn(&Station) -> bool) {
        for station in self.tables.stations.iter_mut().filter(|station| is_meant(station)) {
            station.agenda.add(purpose);
        }
    }
}
