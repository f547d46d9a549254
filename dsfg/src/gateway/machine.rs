//! The public face of a gateway: its commands, and the `Machine` trait.

use iec870_5::telecontrol::{
    Asdu, Cause, InitializationCause, InvalidTime, Kind, Message, Refusal, StateWriter,
    StoredState, TableError,
};
use iec870_5::wire::DateTime;
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::engine::Engine;
use super::event::Event;
use super::own_elements::{OwnElements, WithOwnElements};
use super::stored;
use super::tables::Tables;
use crate::{Instance, Query, Store};

/// A gateway that answers other stations from the store `S`, for which a
/// [`TypePlate`](crate::TypePlate) will do. See the [module](super).
///
/// Where the store has no value for them, the gateway itself answers `aac` with this crate's
/// version, and `aca` and `acb` from its clock, once that is set.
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

    /// Sends the end of initialisation (TI 70) under each common address. Call it once, at the
    /// start: many control centres wait for it before they interrogate.
    pub fn announce_start(&mut self) {
        self.engine.outstation.announce_start(InitializationCause::POWER_ON);
    }

    /// Holds back the values and the terminations of interrogations, or lets them go on. All else
    /// is still sent. With a [`Queue`](super::telecontrol::Queue), pass
    /// `queue.room_for_answers() == 0` before each poll.
    pub fn hold_answers(&mut self, is_held: bool) {
        self.engine.outstation.hold_answers(is_held);
    }

    /// What a [`Queue`](super::telecontrol::Queue) should take this message for. An event number
    /// has the type of a measured value, and must not be dropped like one.
    pub fn kind_of(&self, message: &Message) -> Kind {
        let is_event = message.header.cause == Cause::SPONTANEOUS
            && self.engine.tables.events.iter().any(|row| row.source.point == message.address());
        if is_event { Kind::Event } else { Kind::of(message) }
    }

    /// Adds the counters' sequence numbers and frozen counts to `state`, and the last events: 42
    /// bytes for each counter, 19 for each event row, and 9 more. No access code is stored.
    ///
    /// Store it after the gateway has emitted a counter or an event and before that is sent,
    /// together with the [queue](super::telecontrol::Queue::store) of unsent messages. Then no
    /// count is lost, and no sequence number is used twice.
    pub fn save(&self, state: &mut StateWriter<'_>) {
        stored::save(&self.engine.tables, &self.engine.outstation.intervals, state);
    }

    /// Goes on from what [`save`](Self::save) has stored. Call it before the first poll.
    ///
    /// A row is found by its address. It starts anew if its station, element, decimals or overflow
    /// have changed. A freeze that was under way is completed. If an interval has ended since, its
    /// counters are frozen once, as soon as the clock is set. Only the time of day is compared for
    /// that, so whole days without power do not count.
    pub fn restore(&mut self, state: &StoredState<'_>) {
        let Engine { tables, outstation, needs_plan, .. } = &mut self.engine;
        stored::restore(tables, &mut outstation.intervals, state);
        *needs_plan = true;
    }

    /// Takes a command from the control centre. Its answers come as events.
    ///
    /// | TI | Command | The gateway |
    /// |---|---|---|
    /// | 49, 50 | Set point | Writes it: see [`SetPoint`](super::SetPoint) |
    /// | 100, 101 | Interrogation | Asks the stations, or freezes or reads the counters |
    /// | 102 | Read | Asks the row's station, and answers with cause 5. A frozen counter answers at once |
    /// | 103 | Clock | Sets its clock |
    /// | 104, 107 | Test | Confirms it |
    /// | 105 | General reset | Drops interrogations, reads, waiting set points and access codes, sends TI 70 and reads the rows anew. Counters are kept |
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
        let Engine { outstation, config, .. } = &self.engine;
        let own = OwnElements { clock: &outstation.clock, now, zone_names: config.zone_names };
        self.instance.handle_input_with(now, bytes, |store| WithOwnElements { store, own })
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
