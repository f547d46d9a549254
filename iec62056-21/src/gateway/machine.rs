//! The gateway as a [`Machine`]: it passes what happens on the line to the present state.

use iec870_5::telecontrol::{Clock, TableError};
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::bus::Bus;
use super::call::procedure::Procedure;
use super::call::tries::{Call, Context, Ended};
use super::centre::requests::Requests;
use super::config::Config;
use super::event::Event;
use super::report::Report;
use super::schedule::Schedule;
use super::state::{Activity, Outbox, Role};
use super::table::agenda::Purpose;
use super::table::archive::Archive;
use super::table::counter::CounterPoint;
use super::table::measurand::Measurand;
use super::table::station::Station;
use super::table::tables::Tables;
use crate::client;

/// Polls meters and turns their registers into ASDUs. See the [module](super).
///
/// It borrows the caller's tables, in which it keeps the state of each row. `N` is the size of its
/// [`Client`](crate::Client)'s buffers.
#[derive(Debug)]
pub struct Gateway<'t, const N: usize = 128> {
    pub(super) config: Config,
    pub(super) tables: Tables<'t>,
    pub(super) clock: Clock,
    pub(super) schedule: Schedule,
    pub(super) bus: Bus<N>,
    pub(super) activity: Activity,
    pub(super) role: Role<N>,
    pub(super) outbox: Outbox,
    /// [`Event::LineFailed`] was reported. That outlasts a takeover, until a meter is heard.
    is_line_failed: bool,
}

impl<'t> Gateway<'t> {
    /// An active gateway over these tables, whose rows may be in any order.
    ///
    /// # Errors
    ///
    /// The first row with a duplicate or unfit address, a duplicate meter or register, an impossible
    /// factor, or a station or archive that is not there.
    pub fn new(
        config: Config,
        stations: &'t mut [Station],
        counters: &'t mut [CounterPoint],
        archives: &'t [Archive],
    ) -> Result<Self, TableError> {
        Self::with_capacity(config, stations, counters, archives)
    }
}

impl<'t, const N: usize> Gateway<'t, N> {
    /// Like [`new`](Gateway::new), with client buffers of `N` bytes. 64 hold every command, but
    /// a dated profile row must fit as well.
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn with_capacity(
        config: Config,
        stations: &'t mut [Station],
        counters: &'t mut [CounterPoint],
        archives: &'t [Archive],
    ) -> Result<Self, TableError> {
        let mut tables = Tables { stations, counters, measurands: &mut [], archives };
        tables.check(config.layout)?;
        tables.reset();
        Ok(Self {
            config,
            clock: Clock::UNSET,
            schedule: Schedule::new(config.cycle),
            bus: Bus::new(tables.resting_config(config.client), tables.stations.len()),
            tables,
            activity: Activity::Idle,
            role: Role::Active(Requests::default()),
            outbox: Outbox::default(),
            is_line_failed: false,
        })
    }

    /// Gives it the table of measured values, in place of none. Call it before the first `poll`: it
    /// starts the gateway's work anew, as a reset of the process does.
    ///
    /// # Errors
    ///
    /// As for [`new`](Gateway::new), or a threshold is negative. The gateway then stays as it was.
    pub fn set_measurands(&mut self, measurands: &'t mut [Measurand]) -> Result<(), TableError> {
        let before = core::mem::replace(&mut self.tables.measurands, measurands);
        if let Err(error) = self.tables.check(self.config.layout) {
            self.tables.measurands = before;
            return Err(error);
        }
        self.activity.forget_measurands();
        self.restart();
        Ok(())
    }

    /// Aborts the running call, and forgets every call that is due but for clock settings.
    pub(super) fn drop_calls(&mut self) {
        for station in self.tables.stations.iter_mut() {
            station.agenda.keep_only(Purpose::Clock);
        }
        self.activity.abandon(&mut self.bus);
    }

    /// Drops the centre's requests, and reads and sends everything anew. Counters keep their state.
    pub(super) fn restart(&mut self) {
        self.tables.measurands.iter_mut().for_each(Measurand::reset);
        for station in self.tables.stations.iter_mut() {
            station.read_at = None;
            station.sent_failure = None;
        }
        if let Role::Active(requests) = &mut self.role {
            *requests = Requests::default();
            self.schedule.restart_cycle();
            self.drop_calls();
        }
    }

    /// Works until there is an output for the caller, or nothing to do. Returns whether there is one.
    fn advance(&mut self, now: Instant) -> bool {
        while self.outbox.next.is_none() {
            if self.run_client(now) {
                return true;
            }
            self.outbox.next = self.next_event(now).map(Output::Event);
            if self.outbox.next.is_none() && self.start_call(now).is_none() {
                return false;
            }
        }
        true
    }

    /// Passes the client's events to the call. Returns whether the client has bytes or settings for
    /// the caller.
    fn run_client(&mut self, now: Instant) -> bool {
        loop {
            match self.bus.peek(now) {
                Output::Transmit { .. } => {
                    if matches!(self.role, Role::Active(_)) || !self.bus.suppress_message(now) {
                        return true;
                    }
                }
                Output::SetLine(settings) => {
                    self.outbox.next = Some(Output::SetLine(settings));
                    return true;
                }
                Output::Wait(deadline) => {
                    self.bus.deadline = deadline;
                    return false;
                }
                Output::Event(client::Event::Finished(answer)) => {
                    self.step_call(now, |call, context| call.on_answer(answer, context));
                }
                Output::Event(event) => {
                    if let Activity::Calling(call) = &mut self.activity
                        && let Some(mut rows) = self.tables.rows(&call.place)
                    {
                        call.on_event(&event, now, &self.clock, &mut rows);
                    }
                    match event {
                        client::Event::Identification(_) if self.is_line_failed => {
                            self.is_line_failed = false;
                            self.outbox.notice = Some(Event::LineReturned);
                        }
                        client::Event::End(end) => self.step_call(now, |call, context| {
                            call.on_end(end.verdict, context);
                            None
                        }),
                        _ => {}
                    }
                }
            }
        }
    }

    /// Idle to Calling. `None` unless a call has started.
    fn start_call(&mut self, now: Instant) -> Option<()> {
        let requests = self.role.requests().filter(|_| self.activity.is_idle())?;
        let (index, purpose) = match self.tables.has_pushes() {
            true => (0, Purpose::Push),
            false => self.schedule.next_call(now, &self.clock, self.tables.stations)?,
        };
        let place = self.tables.locate(index)?;
        let mut rows = self.tables.rows(&place)?;
        trace!("gateway: idle -> calling station {} for {:?}", rows.station.number.get(), purpose);
        let query = requests.retrieval.as_ref().map(|it| (it.question, it.found));
        let procedure = Procedure::new(purpose, self.clock.tag(now), query, &mut rows)?;
        self.activity = Activity::Calling(Call::new(place, purpose, procedure));
        self.step_call(now, Call::start_try);
        Some(())
    }

    /// Runs `step` on the call. Calling to Reporting, if that ends it.
    fn step_call(
        &mut self,
        now: Instant,
        step: impl FnOnce(&mut Call, &mut Context<'_, N>) -> Option<Ended>,
    ) {
        let Activity::Calling(call) = &mut self.activity else { return };
        let Some(rows) = self.tables.rows(&call.place) else { return };
        let (config, clock, bus) = (&self.config, &self.clock, &mut self.bus);
        if let Some(mut ended) = step(call, &mut Context { now, config, clock, rows, bus }) {
            // A push serves whatever has fallen due while it was awaited.
            if ended.purpose == Purpose::Push
                && !ended.is_abandoned
                && let Some((_, due)) = self.schedule.next_call(now, clock, self.tables.stations)
            {
                ended.purpose = due;
            }
            trace!("gateway: calling -> reporting {:?}", ended.result);
            self.activity = Activity::Reporting(Report(ended));
        }
    }

    /// Reporting to Idle, with the report's last event.
    fn next_event(&mut self, now: Instant) -> Option<Event> {
        if let Some(notice) = self.outbox.notice.take() {
            return Some(notice);
        }
        if let Activity::Reporting(report) = &mut self.activity {
            let event = report.next(&mut self.tables, self.role.requests());
            if let None | Some(Event::Finished { .. }) = event {
                trace!("gateway: reporting -> idle");
                self.activity = Activity::Idle;
                if let Role::Standby(_) = self.role {
                    self.bus.configure(self.tables.resting_config(self.config.client));
                }
            }
            return event;
        }
        let answer = self.outbox.reply.take().or_else(|| {
            let (is_idle, is_held) = (self.activity.is_idle(), self.schedule.holds_answers);
            self.role
                .requests()?
                .next_message(&mut self.tables, is_idle, is_held, || self.clock.tag(now))
        });
        answer.map(Event::Asdu)
    }

    /// As a standby, takes bytes up to the next identification.
    fn overhear(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        if let Role::Standby(standby) = &mut self.role
            && let Some(heard) = standby.listen(now, &mut rest, self.tables.stations)
        {
            let is_line_back = core::mem::take(&mut self.is_line_failed);
            self.outbox.next = is_line_back.then_some(Output::Event(Event::LineReturned));
            self.outbox.notice = heard.returned.map(|station| Event::StationReturned { station });
        }
        // The client notes the traffic, so that a takeover does not interrupt a meter.
        self.bus.client.handle_input(now, bytes.get(..bytes.len() - rest.len()).unwrap_or_default())
    }
}

impl<const N: usize> Machine for Gateway<'_, N> {
    type Event<'a> = Event;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while let Some(rest @ [_, ..]) = bytes.get(taken..)
            && !self.advance(now)
        {
            taken += match (&self.role, &self.activity) {
                (Role::Standby(_), Activity::Idle) => self.overhear(now, rest),
                _ => self.bus.client.handle_input(now, rest),
            };
        }
        taken
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.bus.client.handle_line_error(now, error);
        if let Role::Standby(standby) = &mut self.role {
            standby.restart();
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.bus.client.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.bus.client.handle_timeout(now);
        self.schedule.on_timeout(now, &self.clock, self.tables.stations);
        if let (Role::Standby(standby), None) = (&mut self.role, self.outbox.notice)
            && standby.deadline.take_if(|at| *at <= now).is_some()
            && !self.is_line_failed
        {
            trace!("gateway: the standby has heard no meter for its timeout");
            self.is_line_failed = true;
            self.outbox.notice = Some(Event::LineFailed);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        while self.advance(now) {
            if let Some(output) = self.outbox.next.take().or_else(|| self.bus.transmit(now, tx)) {
                return output;
            }
        }
        let standby = if let Role::Standby(standby) = &self.role { standby.deadline } else { None };
        let own = Instant::earliest(self.schedule.deadline(), standby);
        Output::Wait(Instant::earliest(self.bus.deadline, own))
    }
}
