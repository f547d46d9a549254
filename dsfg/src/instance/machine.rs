//! The public face of an instance: its commands, and the `Machine` trait.

use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::engine::Engine;
use super::event::Event;
use crate::attention::Announcement;
use crate::wire::{MAX_BLOCK, Telegram};
use crate::{ActionTime, AttentionKind, CommandError, Query, Station, StationSet, Store};

/// An instance with the store `S`. See the [module](super).
///
/// `N`, from 256 to 65,535, is the longest answer that it sends in one telegram; the asker gets
/// the rest after a `U`. [`MAX_TELEGRAM`](crate::wire::MAX_TELEGRAM) allows all 32 blocks. A
/// request of several blocks shares that room with its answer. The answers that the instance
/// receives are streamed, and may have any length.
///
/// Most of the code for asking takes flash only in a firmware that calls [`ask`](Self::ask) or
/// [`read_type_plates`](Self::read_type_plates).
#[derive(Clone)]
pub struct Instance<S, const N: usize = 512> {
    store: S,
    engine: Engine<[u8; N]>,
}

impl<S, const N: usize> core::fmt::Debug for Instance<S, N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Engine { config, link, outbox, .. } = &self.engine;
        let mut debug = f.debug_struct("Instance");
        debug.field("config", config).field("link", link).field("asking", &outbox.asking);
        debug.finish_non_exhaustive()
    }
}

impl<S: Store> Instance<S> {
    /// An instance whose answers have up to 512 bytes.
    pub const fn new(config: Config, store: S) -> Self {
        Self::with_capacity(config, store)
    }
}

impl<S: Store, const N: usize> Instance<S, N> {
    /// An instance whose answers have up to `N` bytes.
    // Inlined, its temporaries would stay in the frame of the caller's run loop, and add a fifth to
    // the RAM of the image `dsfg_instance`.
    #[inline(never)]
    pub const fn with_capacity(config: Config, store: S) -> Self {
        const { assert!(N >= MAX_BLOCK && N <= u16::MAX as usize, "N is from 256 to 65,535") };
        Self { store, engine: Engine::new(config) }
    }

    /// This instance's address.
    pub const fn station(&self) -> Station {
        self.engine.config.station
    }

    /// The store.
    pub const fn store(&self) -> &S {
        &self.store
    }

    /// The store, for the application to keep up to date.
    pub const fn store_mut(&mut self) -> &mut S {
        &mut self.store
    }

    /// The stations that are up, this one included.
    pub fn stations(&self) -> StationSet {
        self.engine.supervision.up()
    }

    /// Whether a query or the reading of a type plate is running, so that `ask` would say busy.
    pub fn is_asking(&self) -> bool {
        !self.engine.outbox.asking.requester.is_idle()
    }

    /// Starts a query. [`Event::Reply`] brings its results, and [`Event::Finished`] its end. It
    /// goes before type plates that are still to be read.
    ///
    /// # Errors
    ///
    /// A query or the reading of a type plate is running, the target is this station or the
    /// broadcast address, or the query exceeds its limits.
    pub fn ask(&mut self, station: Station, query: &Query<'_>) -> Result<(), CommandError> {
        self.check_target(station)?;
        self.engine.outbox.asking.ask(station, query, &self.engine.config.retry)?;
        self.engine().fail_for_stations_down();
        Ok(())
    }

    /// From now on, reads the type plate of each [partner](Config::with_partners) that has come
    /// up. [`Event::TypePlate`] brings the results.
    pub fn read_type_plates(&mut self) {
        self.engine.outbox.asking.enable_type_plates();
    }

    /// From now on, reports the values that pass on the bus as [`Event::Overheard`].
    pub fn overhear(&mut self) {
        self.engine.inbox.overhearing.enable();
    }

    /// Ends the caller's query, if one is running, with
    /// [`Error::Cancelled`](super::Error::Cancelled).
    pub fn cancel(&mut self) {
        self.engine.outbox.asking.cancel();
    }

    /// Sends an attention or time telegram, mostly to [`Station::BROADCAST`], and ends with
    /// [`Event::Announced`]. The time is sent as given, though the next poll may be a cycle away.
    ///
    /// # Errors
    ///
    /// The last announcement has not ended, the target is this station, or the time is after 2069.
    pub fn announce(
        &mut self,
        target: Station,
        kind: AttentionKind,
        time: impl Into<ActionTime>,
    ) -> Result<(), CommandError> {
        self.check_target(target)?;
        if !self.engine.outbox.announcing.is_idle() {
            return Err(CommandError::Busy);
        }
        let announcement = Announcement::new(self.station(), kind, time.into())?;
        self.engine.outbox.announcing.start(target, announcement);
        self.engine().fail_for_stations_down();
        Ok(())
    }

    /// Sends any telegram of up to `N` bytes, such as a data telegram, and ends with
    /// [`Event::Sent`]. Its TID, BLO, BNR and DNO are filled in. No answer is awaited. Askers are
    /// kept waiting meanwhile.
    ///
    /// # Errors
    ///
    /// An answer or another telegram is being sent, the target is this station, or the telegram
    /// cannot be encoded in `N` bytes.
    pub fn send(&mut self, target: Station, telegram: &Telegram<'_>) -> Result<(), CommandError> {
        self.check_target(target)?;
        let own = self.station();
        self.engine().outbox.buffer.start_callers_telegram(own, target, telegram)?;
        self.engine().fail_for_stations_down();
        Ok(())
    }

    /// The stations that were overheard being asked, and have not yet answered.
    #[cfg(feature = "gateway")]
    pub(crate) const fn asked_by_others(&self) -> StationSet {
        self.engine.inbox.overhearing.asked()
    }

    /// Like `handle_input`, but a request is answered from what `extend` makes of the store.
    #[cfg(feature = "gateway")]
    pub(crate) fn handle_input_with<'a, T: Store>(
        &'a mut self,
        now: Instant,
        bytes: &[u8],
        extend: impl FnOnce(&'a mut S) -> T,
    ) -> usize {
        Engine::handle_input(&mut self.engine, now, bytes, &mut extend(&mut self.store))
    }

    fn check_target(&self, target: Station) -> Result<(), CommandError> {
        let is_possible = target != self.station() && target != Station::OFF_BUS;
        if is_possible { Ok(()) } else { Err(CommandError::Target) }
    }

    /// The engine without its size, so that its code is the same for every `N`.
    fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }
}

impl<S: Store, const N: usize> Machine for Instance<S, N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        Engine::handle_input(&mut self.engine, now, bytes, &mut self.store)
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        if !self.engine.link.transmitter.is_sending() {
            Engine::handle_character(&mut self.engine, now, None, &mut self.store);
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.engine.link.transmitter.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.engine().handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        self.engine().poll(now, tx)
    }
}
