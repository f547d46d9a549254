//! The bus master, which hands the right to send round.
//!
//! It starts with a general poll, and then polls the stations that answered, one after the other
//! and without end. It sends no telegrams: [`Shared`](crate::Shared) puts an instance beside it.
//!
//! ```
//! use dsfg::master::{Config, Master};
//! use dsfg::line::Duration;
//!
//! let master = Master::new(Config::new().with_general_poll_interval(Duration::from_secs(60)));
//! assert!(master.stations().is_empty());
//! ```
//!
//! # States
//!
//! ```text
//!    ┌─► Searching ─ reply, or none within TA ──────────────────────────────┐
//!    │   (a call of the general poll)                                       ▼
//! Between ◄─────────────────────────────────────────────────────────────────┤
//!    │                                                                      ▲
//!    └─► Polling ─┬─ declined, or no reply within TA ───────────────────────┤
//!                 └─ accepted ─► Granted ─┬─ EOT, or silence for TB ────────┤
//!                                         └─ TC ─► Draining ─ silence ──────┘
//! ```
//!
//! A poll without a reply is a miss, and [enough](Config::with_misses_to_fail) in a row give
//! [`Event::Failed`]. Silence in `Granted` gives [`Event::Abandoned`], and TC [`Event::Overrun`].

mod config;
mod event;
mod machine;

pub use config::Config;
pub use event::Event;
pub use machine::Master;
