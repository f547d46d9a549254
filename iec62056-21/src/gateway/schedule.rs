//! When the cycle and the clock setting fall due, and which station is next.

use iec870_5::telecontrol::Clock;
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use super::table::agenda::Purpose;
use super::table::station::Station;

const MILLIS_A_DAY: u32 = 86_400_000;
/// Clocks are set at 00:05. From 23:55 none is, since its time and date could get different days.
const MIDNIGHT_MARGIN_MILLIS: u32 = 5 * 60_000;

#[derive(Debug)]
pub(super) struct Schedule {
    period: Option<Duration>,
    round: Round,
    /// The link has no room for answers, so no call is started that only serves one.
    pub(super) holds_answers: bool,
    /// The end of the takeover delay.
    silent_until: Option<Instant>,
    /// The timer for the next 00:05.
    clocks_at: Option<Instant>,
    /// The date of that 00:05. If it changes, midnight has passed or the clock was set across it.
    next_clock_day: Option<[u8; 3]>,
}

/// The next round of the cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Round {
    /// It starts when the one before is over.
    Due,
    At(Instant),
    /// The gateway is a standby.
    Stopped,
}

/// Whether the gateway knows the time.
pub(super) fn is_set(clock: &Clock, now: Instant) -> bool {
    !clock.tag(now).time().is_invalid()
}

impl Schedule {
    pub(super) const fn new(period: Option<Duration>) -> Self {
        Self {
            period,
            round: Round::Due,
            holds_answers: false,
            silent_until: None,
            clocks_at: None,
            next_clock_day: None,
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let round_at = if let Round::At(at) = self.round { Some(at) } else { None };
        [round_at, self.silent_until, self.clocks_at].into_iter().flatten().min()
    }

    pub(super) fn on_timeout(&mut self, now: Instant, clock: &Clock, stations: &mut [Station]) {
        if matches!(self.round, Round::At(at) if at <= now) {
            self.round = Round::Due;
        }
        self.silent_until.take_if(|at| *at <= now);
        if self.clocks_at.take_if(|at| *at <= now).is_some() {
            self.plan_clocks(now, clock, stations);
        }
    }

    pub(super) const fn stop_cycle(&mut self) {
        self.round = Round::Stopped;
    }

    pub(super) const fn restart_cycle(&mut self) {
        self.round = Round::Due;
    }

    /// Starts a round, and no call before `first_call`.
    pub(super) const fn take_over(&mut self, first_call: Instant) {
        self.silent_until = Some(first_call);
        self.round = Round::Due;
    }

    /// Moves a planned round to a multiple of the period, now that the time of day is known.
    pub(super) fn align_cycle(&mut self, now: Instant, clock: &Clock) {
        if let (Round::At(_), Some(period)) = (self.round, self.period) {
            self.plan_round(now, period, clock);
        }
    }

    /// Sets the timer for 00:05. On a new day, it also makes the meters' clock settings due.
    pub(super) fn plan_clocks(&mut self, now: Instant, clock: &Clock, stations: &mut [Station]) {
        let needs_timer = |row: &Station| row.sets_clock || row.agenda.has(Purpose::Clock);
        if !is_set(clock, now) || !stations.iter().any(needs_timer) {
            return;
        }
        let since =
            (millis_of_day(clock, now) + MILLIS_A_DAY - MIDNIGHT_MARGIN_MILLIS) % MILLIS_A_DAY;
        let next_at = now + Duration::from_millis((MILLIS_A_DAY - since).into());
        let next = clock.tag(next_at);
        let day = [next.year(), next.month(), next.day()];
        self.clocks_at = Some(next_at);
        if self.next_clock_day.replace(day) != Some(day) {
            for station in stations.iter_mut().filter(|station| station.sets_clock) {
                station.agenda.add(Purpose::Clock);
            }
        }
    }

    /// The most urgent call, with the index of the lowest-numbered station that it is due for. It is
    /// taken off that station's agenda.
    pub(super) fn next_call(
        &mut self,
        now: Instant,
        clock: &Clock,
        stations: &mut [Station],
    ) -> Option<(usize, Purpose)> {
        if self.silent_until.is_some() {
            return None;
        }
        if self.round == Round::Due && !stations.iter().any(|it| it.agenda.has(Purpose::Cycle)) {
            self.start_round(now, clock, stations);
        }
        let (index, purpose) = Purpose::BY_URGENCY.into_iter().find_map(|purpose| {
            let due =
                stations.iter().enumerate().filter(|(_, station)| station.agenda.has(purpose));
            let (index, _) = due.min_by_key(|(_, station)| station.number)?;
            let must_wait = match purpose {
                Purpose::Clock => self.is_near_midnight(now, clock),
                _ => self.holds_answers && purpose.is_for_bulk_answer(),
            };
            (!must_wait).then_some((index, purpose))
        })?;
        let agenda = &mut stations.get_mut(index)?.agenda;
        // One readout serves a request, the cycle and a waiting answer alike.
        let purpose = match purpose {
            Purpose::Refresh if agenda.has(Purpose::Request) => Purpose::Request,
            Purpose::Refresh if agenda.has(Purpose::Cycle) => Purpose::Cycle,
            Purpose::Refresh => return Some((index, purpose)),
            _ => purpose,
        };
        agenda.remove(purpose);
        if purpose == Purpose::Request {
            agenda.remove(Purpose::Cycle);
        }
        Some((index, purpose))
    }

    fn is_near_midnight(&self, now: Instant, clock: &Clock) -> bool {
        let daytime = MIDNIGHT_MARGIN_MILLIS..MILLIS_A_DAY - MIDNIGHT_MARGIN_MILLIS;
        // Until the timer for 00:05 has fired, a setting would be followed by another.
        self.clocks_at.is_some_and(|at| at <= now) || !daytime.contains(&millis_of_day(clock, now))
    }

    fn start_round(&mut self, now: Instant, clock: &Clock, stations: &mut [Station]) {
        let Some(period) = self.period else { return };
        for station in stations.iter_mut().filter(|station| station.is_in_cycle) {
            station.agenda.add(Purpose::Cycle);
        }
        if period != Duration::ZERO {
            trace!("gateway: a round of the cycle starts");
            self.plan_round(now, period, clock);
        }
    }

    fn plan_round(&mut self, now: Instant, period: Duration, clock: &Clock) {
        // After a correction of the clock, a round may start just before its time. The slack keeps
        // another from following at once.
        let slack = Duration::from_micros(period.as_micros() >> 7);
        self.round = Round::At(clock.next_multiple(now + slack, period).unwrap_or(now + period));
    }
}

fn millis_of_day(clock: &Clock, now: Instant) -> u32 {
    clock.tag(now).time().since_midnight().unwrap_or(0)
}
