//! Listens to a line, or reads a trace of one, on which transducers speak either mode.
//!
//! The [`Decoder`] finds the telegrams of the basic mode and the frames of the bus. An [`Observer`]
//! for each address collects the settings that pass by, which give the results their units.
//!
//! ```
//! use simeas_t::monitor::{Decoder, Event};
//!
//! let mut bytes = &b"\x0201a0000130\x03\x10\x5B\x01\x5C\x16"[..];
//! let mut decoder = Decoder::new();
//! assert!(matches!(decoder.decode(&mut bytes), Some(Event::Telegram(_))));
//! assert!(matches!(decoder.decode(&mut bytes), Some(Event::Bus(_))));
//! assert!(decoder.decode(&mut bytes).is_none() && decoder.finish().is_none());
//! ```

mod decoder;
mod observer;

pub use decoder::{Damage, Decoder, Event};
pub use observer::Observer;
