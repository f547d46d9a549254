//! The parameter classes as typed, validated values.
//!
//! | Class | Type | Models |
//! |---|---|---|
//! | 51 | [`Mobile`] | GSM, GPRS |
//! | 52, 53, 54 | [`Access`], [`Identity`], [`Clock`] | all |
//! | 55, 56, 57 | [`Rs232`], [`CurrentLoop`], [`Bus`] | all |
//! | 58 | [`Pulses`] | all |
//! | 60 to 69, 70 | [`Provider`], [`Gprs`] | GPRS |
//! | 75, 77 | [`LanServer`], [`Lan`] | LAN |
//! | any other | opaque text in a [`Class`] | |
//!
//! Each keeps its text on the wire, checked once, so reading a field cannot fail and the reserve
//! survives a change. [`Class`] is any one of them, and [`Parameters`] all of one modem.
//!
//! ```
//! use zdue_params::line::Baud;
//! use zdue_params::params::CurrentLoop;
//!
//! let error = CurrentLoop::default().set_baud(Baud::B57600).unwrap_err();
//! assert_eq!(
//!     error.to_string(),
//!     "class 56, [CL1] BAUDRATE: expected 300, 600, 1200, 2400, 4800, 9600 or 19200"
//! );
//! ```

mod choices;
mod class;
mod common;
mod convert;
mod field;
mod id;
mod kind;
mod layouts;
mod model;
mod network;
mod notation;
mod parameters;
mod schedule;
mod typed;

pub use choices::{
    Bearer, Channel, DtrMode, Edge, Interface, LanFormat, ModuleFormat, MultislotClass, Period,
    PortMode, PppoeMode, Protection, ServerMode, ThirdInput,
};
pub use class::{Class, ClassError, TypedClass};
pub use common::{Access, Bus, Clock, CurrentLoop, Identity, Pulses, Rs232, SwitchIndex};
pub(crate) use field::MASK;
pub use field::{Field, Setting};
pub use id::ClassId;
pub(crate) use kind::{Kind, Options, Raw, name_of};
pub use model::Model;
pub use network::{Gprs, Lan, LanServer, Mobile, Provider};
pub(crate) use notation::trim;
pub use parameters::Parameters;
pub(crate) use parameters::check_protection;
pub use schedule::{Switch, TimeWindow};
