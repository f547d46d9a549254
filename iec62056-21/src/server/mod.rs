//! The side that answers: a meter.
//!
//! # States
//!
//! ```text
//!         request             mode C                 option select 1
//! Idle ─► identification ─► Selecting ─────────────► Programming ◄──► Asking: a command
//!  │ ▲         │ mode A, B      │ option select 0,        │
//!  │ │         ▼                ▼ or none in 2 s          │ a break, a wrong password,
//!  └─┼─push─► Asking: each item of the readout            │ or 90 s without a command
//!    │              │    └─► AwaitingBreak (fast wake-up) │
//!    │              ▼              ▼                      │
//!    ├────────── Closing ◄────────────────────────────────┘
//!    │              ├─► AfterReadout (mode A, B): a command leads to Programming
//!    └── abort ──── HandedOver (mode E)
//! ```
//!
//! Each message passes through `Queued`, for the reaction time, and `Sending`. If the application
//! leaves a question open for 90 s, the exchange ends in [`Ending::TimedOut`], as it does when the
//! client is silent for that long. A new request ends any exchange that waits for the client.

mod config;
mod dialogue;
mod event;
mod input;
mod listener;
mod machine;
mod phase;
mod question;
mod receiver;
pub mod stored;

pub use config::{Access, Config};
pub use event::{Ending, Event};
pub use machine::Server;
pub use question::{Question, Read, Readout, Reply, ReplyError};
