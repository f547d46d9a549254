//! The side that asks: a head-end, a hand-held unit or a gateway.
//!
//! # States
//!
//! ```text
//!            read_out, sign_on, select, enter_hdlc                      listen
//!   Idle ──────────────┬───────────────────┐                    Idle ────────────┐
//!                      ▼                   ▼                                     ▼
//!                  WakingUp ────────► Identifying                            Listening
//!                                       │      │ mode A or B                     │
//!                                mode C ▼      ▼                                 │
//!                   ┌──────────── Selecting ─► ReadingOut                        │
//!                P0 ▼                   │          │                             │
//!               SigningOn        mode E │          │                             │
//!                   ▼                   ▼          ▼                             │
//!   Commanding ─► Closing (any state comes here if it fails) ◄───────────────────┘
//!       ▲           │   │
//!       │ a command ▼   └─► Idle, after a break if the meter needs one
//!       └─────── SignedOn ─► Closing, by sign_off, the meter's break or lack of use
//! ```
//!
//! [`Event::Finished`] comes when `Closing` is left, so the line is settled by then.
//!
//! # When the meter is silent
//!
//! | State | Waits for | If that does not come in time |
//! |---|---|---|
//! | `WakingUp`, normal | The end of a pause of 1.6 s | The request is sent |
//! | `WakingUp`, fast | ACK | Another burst of NULs; after the ninth, [`Error::NoAnswer`] |
//! | `Identifying` | The identification | [`Error::NoAnswer`] |
//! | `Selecting` | A readout, `P0`, or the confirmation of mode E | [`Error::NoAnswer`] |
//! | `ReadingOut`, `Listening` | The data | [`Error::NoAnswer`]; if they had begun, [`Error::Message`] |
//! | `SigningOn`, `Commanding` | The answer | [`Error::NoAnswer`], and the command is not sent again. An answer that had begun gets NAK; after the last retry, [`Error::Message`] |
//! | `SignedOn` | The caller's next command | The break is sent, then [`Event::SessionEnded`] |
//! | `Closing` | The ACK of a `B1` | The exchange ends as it would have with the ACK |
//!
//! If only noise came, the error is [`Error::Garbled`] or [`Error::ParityInBit7`] in place of
//! `NoAnswer`. After any of these errors the client sends a break if the meter may be in programming
//! mode, and restores the line. The next request then waits for 1.5 s of silence.

// `machine` drives `state`, which holds one of the types in `states`. They send and receive through
// `link`, which keeps the timers.
mod commands;
mod config;
mod event;
mod link;
mod machine;
mod meter;
mod receiver;
mod state;
mod states;
mod timers;

pub use config::{Config, Rate, WakeUp};
pub use event::{CommandError, Error, Event, Outcome};
pub use machine::Client;
