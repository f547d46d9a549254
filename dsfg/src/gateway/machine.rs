//! The public face of a gateway: its commands, and the `Machine` trait.

use iec870_5::telecontrol::{Asdu, InvalidTime, Message, Refusal, TableError};
use iec870_5::wire::DateTime;
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::engine::Engine;
use super::event::Event;
use super::tables::Tables;
use crate::{Instance, Query, Store};

/// A gateway that answers other stations from the store `S`, for which a
/// [`TypePlate`](crate::TypePlate) will do. See the [module](super).
///
/// `N` is that of its [`Instance`].
pub struct Gateway<'t, S, const N: usize = 512> {
    instance: Instance<S, N>,
    engine: Engine<'t>,
}

impl<S, const N: usize> core::fmt::Debug for Gateway<'_, S, N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Engine { config, failed, purpose, .. } = &self.engine;
        let mut debug = f.debug_struct("Gateway");
        debug.field("config", config).field("failed", failed).field("purpose", purpose);
        debug.finish_non_exhaustive()
    }
}

impl<'t, S: Store> Gateway<'t, S> {
    /// A gateway whose own answers have up to 512 bytes. The rows start as unread.
    ///
    /// # Errors
    ///
    /// The first row with a duplicate or reserved address, an impossible scale, the gateway's own
    /// station, or a setting out of range.
    pub fn new(config: Config, store: S, tables: Tables<'t>) -> Result<Self, TableError> {
        Self::with_capacity(config, store, tables)
    }
}

impl<'t, S: Store, const N: usize> Gateway<'t, S, N> {
    /// A gateway whose own answers have up to `N` bytes.
    ///
    /// # Errors
    ///
    /// As for [`new`](Gateway::new).
    pub fn with_capacity(
        config: Config,
        store: S,
        mut tables: Tables<'t>,
    ) -> Result<Self, TableError> {
        let partners = tables.prepare(config.layout, config.instance.station)?;
        let mut instance = Instance::with_capacity(config.instance.with_partners(partners), store);
        instance.overhear();
        if config.reads_type_plates {
            instance.read_type_plates();
        }
        Ok(Self { instance, engine: Engine::new(config, tables, partners) })
    }

    /// The gateway's instance, which has the store and knows the stations that are up.
    pub const fn instance(&self) -> &Instance<S, N> {
        &self.instance
    }

    /// The store, for the application to keep up to date.
    pub const fn store_mut(&mut self) -> &mut S {
        self.instance.store_mut()
    }

    /// Sets the clock that gives the time tags and the counters' intervals. Until then the tags are
    /// marked invalid. It knows no zone: set it again when summer time begins or ends.
    ///
    /// # Errors
    ///
    /// The time is not in the calendar or is marked invalid. The clock runs on as it was.
    pub fn set_clock(&mut self, now: Instant, time: DateTime) -> Result<(), InvalidTime> {
        self.engine.needs_plan = true;
        self.engine.outstation.set_clock(now, time)
    }

    /// Takes a set point (TI 49, 50), an interrogation (TI 100, 101) or the time (TI 103). Its
    /// answers come as events.
    ///
    /// An interrogation that is repeated while it runs starts anew, and is terminated once. Counts
    /// are absolute, so "freeze with reset" only freezes, and "reset" is refused.
    ///
    /// # Errors
    ///
    /// Nothing was done, and no event follows. Send [`Refusal::answer`] to the control centre.
    pub fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal> {
        let (command, reachable) = (Message::from_asdu(asdu)?, self.engine.reachable());
        let Engine { outstation, tables, config, needs_plan, .. } = &mut self.engine;
        *needs_plan = true;
        let result = outstation.handle_command(now, command, tables, reachable, config);
        result.inspect_err(|refusal| trace!("gateway: refused a command: {:?}", refusal))
    }
}

impl<S: Store, const N: usize> Machine for Gateway<'_, S, N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.instance.handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.instance.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.instance.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.engine.needs_plan |= self.engine.next_plan.is_some_and(|next| next <= now);
        self.instance.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        let Self { instance, engine } = self;
        // The instance's first output, and so the gateway's, sets the line.
        if core::mem::replace(&mut engine.has_set_line, true) {
            if let Some(message) = engine.outstation.take_message(&mut engine.tables) {
                return Output::Event(Event::Asdu(message));
            }
            if engine.needs_plan {
                let is_free = !instance.is_asking();
                let mut ask = |station, query: &Query<'_>| instance.ask(station, query);
                engine.plan(now, if is_free { Some(&mut ask) } else { None });
            }
            if let Some(message) = engine.outstation.take_message(&mut engine.tables) {
                return Output::Event(Event::Asdu(message));
            }
        }
        engine.note_queries(instance.asked_by_others());
        match instance.poll(now, tx) {
            Output::Wait(deadline) => {
                engine.take_overheard();
                if let Some(message) = engine.outstation.take_message(&mut engine.tables) {
                    return Output::Event(Event::Asdu(message));
                }
                let next_plan = if engine.needs_plan { Some(now) } else { engine.next_plan };
                Output::Wait(Instant::earliest(deadline, next_plan))
            }
            output => output.map_event(|event| engine.handle_event(now, event)),
        }
    }
}
