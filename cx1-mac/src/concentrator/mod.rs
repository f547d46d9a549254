//! The concentrator: the one master of up to 1998 devices.
//!
//! # The line
//!
//! It has one request on the line at a time.
//!
//! ```text
//!          ┌──────┐  a search, or a call to one device   ┌───────────────┐
//!    ┌────►│ Free ├─────────────────────────────────────►│ AwaitingReply │
//!    │     └──┬───┘                                      └───┬───────┬───┘
//!    │        │ any other frame                    the reply │       │ reply timeout
//!    │        ▼                                              │       │
//!    │  ┌───────────┐                                        │       │
//!    │  │ Repeating │◄───────────────────────────────────────┘       │
//!    │  └─────┬─────┘                                                │
//!    │        │ the last repeat has ended                            │
//!    └────────┴──────────────────────────────────────────────────────┘
//! ```
//!
//! Whenever the line is free, the first of these procedures that has a frame to send gets it:
//!
//! 1. A broadcast that is going out in its modes, or the continuous polling after an order.
//! 2. None, while it is a neighbouring concentrator's turn.
//! 3. The greeting after power-up: Reset of Link, or "resume your address".
//! 4. The time, every 60 s, and then the oldest queued broadcast.
//! 5. The visit that is under way: up to 12 frames of one [`Task`] for one device.
//! 6. A new visit or a step of the search, for the task whose turn it is by time credit.
//!
//! # Each device
//!
//! ```text
//!  Vacant ─ answers a search ─► Offer ─► Commit ─► Verify ─ status ─► Join ─ poll ─► Active
//!    ▲                            ▲                  │                                 ▲
//!    │                            └─ reply timeout ──┘       restore() ─► Resume ─ poll ┘
//!    │
//!    └─ 8 h 10 min ─ Reserved ◄─ from any stage: 8 h without a reply, or remove()
//! ```
//!
//! A device is enrolled in the stages `Active` and `Resume`.
//!
//! # When a reply times out
//!
//! The timeout is the end of the longest reply that the request allows, plus the
//! [reply margin](Config::with_reply_margin). A timeout gives no event by itself.
//!
//! - After a search, nobody had that temporary address. The search goes on with the next.
//! - After a call, the device gets the same request with the same frame count bit before any other.
//!   Each retry takes a safer route: one more repeat, then slower modes, then eight repeats.
//! - After four timeouts in a row, other devices are served between the retries. The pause is 10 s
//!   and doubles up to 10 min. The eighth timeout also speeds up the search, since the device may
//!   have lost its address.
//! - A timeout on a cheaper route that was only being tried does not count. The retry takes the
//!   proven route.
//! - A device in the stage `Verify` may have missed its address, and is assigned it again.
//! - After eight hours without a reply, the device is [dropped](Event::Dropped). The message that was
//!   on its way ends as [`Error::Unconfirmed`], and those behind it as [`Error::NotDelivered`].

// The machine. `station` has the transitions of the line, and `schedule` the order above.
mod exchange;
mod machine;
mod record;
mod schedule;
mod station;

// The procedures. Each holds its own state, and describes its next frame as an `Outgoing`.
mod broadcast;
mod call;
mod continuous_poll;
mod greeting;
mod search;
mod supervision;
mod time_sync;
mod turns;
mod visit;

// What they work on.
mod config;
mod credit;
mod entry;
mod event;
mod modes;
mod outbox;
mod outgoing;
mod route;
mod table;
mod tasks;

pub use crate::message::Error;
pub use config::{Config, NetworkSize, Task};
pub use entry::{Entry, Member};
pub use event::{Cause, Event};
pub use machine::Concentrator;
pub use record::record_len;
pub use route::Route;
