//! An instance that turns the values on the bus into IEC 60870-5-101 and -104 points.
//!
//! A [`Gateway`] asks the stations for the rows of its [`Tables`], and reports each ASDU as an
//! [`Event::Asdu`]. The link to the control centre is the caller's, who passes what comes from there
//! to [`Gateway::handle_asdu`].
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//! use dsfg::gateway::telecontrol::{Layout, Message, PointAddress, Quality, Value};
//! use dsfg::gateway::{Config, Event, Gateway, Measurand, Scale, Tables, Trigger};
//! use dsfg::line::sim::{Faults, Line};
//! use dsfg::line::{Baud, Duration, Framing, LineSettings};
//! use dsfg::{Instance, Master, Station, TypePlate, address, instance, master};
//! # struct Converter;
//! # impl dsfg::Store for Converter {
//! #     fn read(&mut self, address: dsfg::Address) -> Option<dsfg::Value<'_>> {
//! #         (address == address!("bdde")).then(|| dsfg::Value::Rational(dsfg::Decimal::new(4013, -3)))
//! #     }
//! #     fn first_from(&mut self, _: dsfg::Address) -> Option<dsfg::Address> { None }
//! # }
//!
//! // The pressure of converter A, 0 to 16 bar, goes to 1/100 in millibar.
//! let (a, own): (Station, Station) = ("A".parse()?, "G".parse()?);
//! let cycle = Trigger::Cycle(Duration::from_secs(20));
//! let mut measurands = [Measurand::scaled(PointAddress::new(1, 100), a, address!("bdde"), cycle)
//!     .with_scale(Scale::new([0.0, 16.0], [0.0, 16_000.0]))
//!     .with_threshold(0.05)];
//! let tables = Tables::new().with_measurands(&mut measurands);
//! let plate = TypePlate::new("S", "Acme", "Gateway");
//! let mut gateway = Gateway::new(Config::new(instance::Config::new(own)), plate, tables)?;
//!
//! let mut master = Master::new(master::Config::new());
//! let mut converter = Instance::new(instance::Config::new(a), Converter);
//! let mut line = Line::new(1, Faults::default());
//! let taps = [(); 3].map(|()| line.attach(LineSettings::new(Baud::B9600, Framing::F7E1)));
//! let message = loop {
//!     line.service::<_, ()>(taps[0], &mut master, |_| Continue(()));
//!     line.service::<_, ()>(taps[1], &mut converter, |_| Continue(()));
//!     match line.service(taps[2], &mut gateway, |event| match event {
//!         Event::Asdu(message) => Break(message),
//!         _ => Continue(()),
//!     }) {
//!         Some(message) => break message,
//!         None => line.advance(),
//!     };
//! };
//! assert_eq!(message.object.value, Value::Scaled(4013, Quality::empty()));
//!
//! let mut asdu = [0; Message::MAX_LEN];
//! let len = message.encode(Layout::IEC104, &mut asdu)?;
//! assert_eq!(asdu[..len], [11, 1, 20, 0, 1, 0, 100, 0, 0, 0xAD, 0x0F, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `cargo run -p dsfg --example gas_gateway` runs one with every kind of row.
//!
//! # Rows
//!
//! | Row | Is sent as | Is asked for | Bytes on a Cortex-M |
//! |---|---|---|--:|
//! | [`Indication`] | TI 30 | by its [`Trigger`] | 56 |
//! | [`Measurand`] | TI 34, 35 or 36 | by its [`Trigger`] | 112 |
//! | [`Counter`] | TI 37 | at its interval, and on TI 101 | 88 |
//! | [`LastEvent`] | TI 35 | after an attention telegram | 72 |
//! | [`SetPoint`] | answers to TI 49 or 50 | | 128 |
//!
//! All but counters and set points are also asked for at the start, when their station returns, and
//! on a general interrogation (TI 100). Their first value, and the answer to an interrogation, have
//! cause 20 and no time tag (TI 1, 9, 11 and 13). Changes have cause 3.
//!
//! Nothing is asked until a general poll has found the gateway, so an interrogation is confirmed at
//! once and answered then. A row is "not topical" if its station has failed, does not answer, or
//! gives no value that the row can read.
//!
//! # Limits
//!
//! One query runs at a time, with up to 32 elements. Set points go first, and then the row that has
//! been due longest, so cycles that are too short for the bus stretch and starve nothing. A station
//! that is polled but does not answer holds up the others for all the tries of a query, 30 s by
//! default. Up to 16 different interrogations run at a time, and one command for each set point.
//!
//! **Keep polling while the link to the control centre is slow or down**, or the gateway drops off
//! the bus. Queue the messages, or drop them: a general interrogation brings the state again.

mod asking;
mod batch;
mod config;
mod engine;
mod intervals;
mod outstation;
mod rows;
mod scale;
mod tables;

pub use config::Config;
use engine::Engine;
#[doc(no_inline)]
pub use iec870_5::telecontrol;
use iec870_5::wire::DateTime;
use meterwire_line::{Instant, LineError, Machine, Output};
pub use rows::{
    AccessCode, Counter, Indication, LastEvent, Measurand, Overflow, SetPoint, Trigger,
};
pub use scale::Scale;
pub use tables::Tables;
use telecontrol::{Asdu, InvalidTime, Message, Refusal, TableError};

use crate::instance::{self, Instance};
use crate::query::Error;
use crate::{Query, Station, Store};

/// What a [`Gateway`] reports.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// Send this to the control centre.
    Asdu(Message),
    /// A station of the tables does not answer the master, or the master does not poll the gateway.
    /// Its rows follow, as not topical.
    StationFailed {
        /// Which.
        station: Station,
    },
    /// A station that had failed is back, and its rows are asked for.
    StationReturned {
        /// Which.
        station: Station,
    },
    /// A query or a write to that station has ended. What it means for the rows follows.
    Finished(Station, Result<(), Error>),
    /// Anything else that the gateway's instance reports, such as a type plate. The gateway has
    /// acted on it already.
    Bus(instance::Event<'a>),
}

/// A gateway that answers other stations from the store `S`, for which a
/// [`TypePlate`](crate::TypePlate) will do. See the [module](self).
///
/// `N` is that of its [`Instance`].
pub struct Gateway<'t, S, const N: usize = 512> {
    instance: Instance<S, N>,
    engine: Engine<'t>,
}

impl<S, const N: usize> core::fmt::Debug for Gateway<'_, S, N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Engine { config, failed, errand, .. } = &self.engine;
        let mut debug = f.debug_struct("Gateway");
        debug.field("config", config).field("failed", failed).field("errand", errand);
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
        outstation.handle_command(now, command, tables, reachable, config)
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
