//! An instance that turns the values on the bus into IEC 60870-5-101 and -104 points.
//!
//! A [`Gateway`] asks the stations for the rows of its [`Tables`], and reports each ASDU as an
//! [`Event::Asdu`]. The caller queues it for a link, such as those of the crate `iec870-5`, and
//! passes what comes from there to [`Gateway::handle_asdu`].
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//! use dsfg::gateway::telecontrol::{Layout, Message, PointAddress, Quality, Value};
//! use dsfg::gateway::{Config, Event, Gateway, Measurand, Scale, Tables, Trigger};
//! use dsfg::line::sim::{Faults, Line};
//! use dsfg::line::{Baud, Duration, Framing, LineSettings};
//! use dsfg::{Instance, Master, Station, TypePlate, address, instance, master};
//!
//! struct Converter;
//!
//! impl dsfg::Store for Converter {
//!     fn read(&mut self, address: dsfg::Address) -> Option<dsfg::Value<'_>> {
//!         let pressure = dsfg::Value::Rational(dsfg::Decimal::new(4013, -3));
//!         (address == address!("bdde")).then_some(pressure)
//!     }
//!
//!     fn first_from(&mut self, from: dsfg::Address) -> Option<dsfg::Address> {
//!         Some(address!("bdde")).filter(|&only| from <= only)
//!     }
//! }
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     // The pressure of converter A, 0 to 16 bar, goes to 1/100 in millibar.
//!     let (a, own): (Station, Station) = ("A".parse()?, "G".parse()?);
//!     let point = PointAddress::new(1, 100);
//!     let cycle = Trigger::Cycle(Duration::from_secs(20));
//!     let mut measurands = [Measurand::scaled(point, a, address!("bdde"), cycle)
//!         .with_scale(Scale::new([0.0, 16.0], [0.0, 16_000.0]))
//!         .with_threshold(0.05)];
//!     let tables = Tables::new().with_measurands(&mut measurands);
//!     let plate = TypePlate::new("S", "Acme", "Gateway");
//!     let mut gateway = Gateway::new(Config::new(instance::Config::new(own)), plate, tables)?;
//!
//!     let mut master = Master::new(master::Config::new());
//!     let mut converter = Instance::new(instance::Config::new(a), Converter);
//!     let mut line = Line::new(1, Faults::default());
//!     let taps = [(); 3].map(|()| line.attach(LineSettings::new(Baud::B9600, Framing::F7E1)));
//!     let message = loop {
//!         line.service::<_, ()>(taps[0], &mut master, |_| Continue(()));
//!         line.service::<_, ()>(taps[1], &mut converter, |_| Continue(()));
//!         match line.service(taps[2], &mut gateway, |event| match event {
//!             Event::Asdu(message) => Break(message),
//!             _ => Continue(()),
//!         }) {
//!             Some(message) => break message,
//!             None => line.advance(),
//!         };
//!     };
//!     assert_eq!(message.object.value, Value::Scaled(4013, Quality::empty()));
//!
//!     let mut asdu = [0; Message::MAX_LEN];
//!     let len = message.encode(Layout::IEC104, &mut asdu)?;
//!     assert_eq!(asdu[..len], [11, 1, 20, 0, 1, 0, 100, 0, 0, 0xAD, 0x0F, 0]);
//!     Ok(())
//! }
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
//! gives no value that the row can read. A value whose [`Status`](crate::Status) says substitute or
//! fixed has the flag SB, and a held one BL.
//!
//! # Limits
//!
//! One query runs at a time, with up to 32 elements. Set points go first, and then the row that has
//! been due longest, so a cycle that is too short for the bus gets longer, and starves no other
//! row. A station that is polled but does not answer holds up the others for all the tries of a
//! query, 30 s by default. Up to 16 different interrogations run at a time, and one command for
//! each set point.
//!
//! **Keep polling while the link to the control centre is slow or down**, or the gateway drops off
//! the bus. A [`Queue`](telecontrol::Queue) keeps the messages meanwhile: see
//! [`Gateway::kind_of`] and [`Gateway::hold_answers`]. [`Gateway::save`] keeps the counters across
//! a restart.

mod asking;
mod batch;
mod config;
mod engine;
mod event;
mod intervals;
mod machine;
mod outstation;
mod own_elements;
mod rows;
mod scale;
mod stored;
mod tables;

pub use config::Config;
pub use event::Event;
#[doc(no_inline)]
pub use iec870_5::telecontrol;
pub use machine::Gateway;
pub use rows::{
    AccessCode, Counter, Indication, LastEvent, Measurand, Overflow, SetPoint, Trigger,
};
pub use scale::Scale;
pub use tables::Tables;
