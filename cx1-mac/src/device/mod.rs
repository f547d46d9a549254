//! The end device: a meter, a load switch or a gateway.
//!
//! # Its address
//!
//! ```text
//!  ┌────────────┐  answers a search, and is assigned an address  ┌──────────┐
//!  │ Unenrolled ├───────────────────────────────────────────────►│ Enrolled │
//!  │            │◄───────────────────────────────────────────────┤          │
//!  └────────────┘  8 h without a call, Reset of Link, or its     └──┬───────┘
//!        ▲         address is given to another device               │    ▲
//!        │                                     a power cut over 2 h │    │ "resume your address",
//!        │                                                          ▼    │ or a new assignment
//!        │         8 h pass, Reset of Link, or reassignment      ┌───────┴──┐
//!        └───────────────────────────────────────────────────────┤  Locked  │
//!                                                                └──────────┘
//! ```
//!
//! # A call
//!
//! A device forwards each frame of its network, and replies to a call once the call's repeats have
//! ended. It never waits for a reply itself, so it has no reply timeout and never retries. The next
//! call tells it what became of its reply:
//!
//! - A changed frame count bit means that the reply arrived. A message in it is
//!   [finished](Event::Finished) with `Ok`.
//! - The same bit means that the reply was lost. A message in it stays queued. If the request is the
//!   same too, it is answered again, but its data are not reported again.
//! - If no call comes for eight hours, the address is lost, and that message ends as
//!   [`Error::Unconfirmed`].

// The machine. `station` passes each request on to `addressing` or `calls`.
mod addressing;
mod calls;
mod machine;
mod record;
mod station;

// Its parts.
mod broadcasts;
mod config;
mod enrolment;
mod event;
mod link;
mod outbox;
mod reply;
mod survey;

pub use crate::message::Error;
pub use config::Config;
pub use event::{Event, Loss};
pub use machine::Device;
pub use record::RECORD_LEN;
