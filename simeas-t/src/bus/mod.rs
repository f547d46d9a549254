//! The transducer's profile of IEC 60870-5-103 (chapters 5 to 7), on the link layer of
//! [`iec870_5_103`].
//!
//! The bus carries neither ranges nor ratios. Read the [`Settings`](crate::settings::Settings)
//! once in the basic mode, or take them from the plant's records.
//!
//! ```
//! use simeas_t::bus::Message;
//! use simeas_t::settings::Settings;
//! use simeas_t::{Quantity, Scale};
//!
//! let asdu = [9, 1, 2, 1, 134, 83, 0x50, 0x35];
//! let Some(Message::Measurands(set)) = Message::parse(&asdu)? else { unreachable!() };
//! let settings = Settings::default();
//! let scale = Scale::primary(&settings);
//! let reading = scale.bus_readings(&set, settings.interface.bus_scale).next().unwrap();
//! assert_eq!((reading.quantity, reading.value.round()), (Quantity::CurrentL1, 5.0));
//! # Ok::<(), simeas_t::bus::ParseError>(())
//! ```

mod client;
mod config;
mod error;
mod event;
mod file;
mod job;
mod measurands;
mod message;
mod request;
mod session;
pub(crate) mod switch;

pub use client::Client;
pub use config::Config;
pub use error::ParseError;
pub use event::{Error, Event, Outcome};
pub use file::{FilePart, FileReader};
pub use measurands::{Layout, Measurands};
pub(crate) use message::FUNCTION;
pub use message::Message;
pub use switch::is_switch;
