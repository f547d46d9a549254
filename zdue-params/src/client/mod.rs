//! The control centre's side: it configures and reads a modem.
//!
//! ```text
//! Idle ─ a command ─► one exchange of IEC 62056-21, or several ──────────────► Finished ─► Idle
//!   └─── upload ────► S97 ─► XMODEM ─► waiting for the modem's confirmation ──────▲
//! ```
//!
//! If a reply times out, [`Event::Finished`] has [`Error::Exchange`] with the cause. In an upload,
//! [XMODEM](crate::xmodem) repeats the block first and then gives [`Error::Upload`], and 30 s
//! without the confirmation give [`Error::FirmwareRejected`].

mod answer;
mod clock;
mod commands;
mod config;
mod event;
mod machine;
mod task;

pub use config::Config;
pub use event::{Error, Event, Outcome};
#[doc(no_inline)]
pub use iec62056_21::client::CommandError;
pub use machine::Client;
