//! The modem itself, for firmware and for simulators.
//!
//! # States
//!
//! A [`Device`] has one line to the control centre. The connection says what that line is:
//!
//! ```text
//!          connected, without call protection
//! Local ─────────────────────────────────────────────────────────► Online
//!   │                                   right password              ▲  ▲
//!   └─ connected ─► AwaitingPassword ───────────────────────────────┘  │
//!                         └─ right password ─► CallingBack ─ connected ┘
//! ```
//!
//! The end of a call leads back to `Local`, the RS-232 port, from every state. In `Local` and in
//! `Online`, the line carries either commands or a firmware:
//!
//! ```text
//!              request with the modem's address          S97
//! Unaddressed ─────────────────────────────────► Session ───► Receiving ─► Judging ─► Closing
//!      ▲                                            │             └───── failed ────────▲
//!      └──────────── break or timeout ──────────────┘                       then the call ends
//! ```
//!
//! While a call is `Unaddressed`, its bytes pass to the meters and back.
//!
//! # When a reply times out
//!
//! | In | Nothing comes for | The device then |
//! |---|---|---|
//! | `AwaitingPassword` | [30 s](Config::with_password_timeout) | Ends the call with [`HangUp::NoPassword`] |
//! | `CallingBack` | 90 s | Returns to `Local`, and refuses a later [`callback_connected`](Device::callback_connected) |
//! | `Online`, outside an upload | The transfer timeout of class 52, 20 s | Ends the call with [`HangUp::Silence`] |
//! | `Online`, from a meter in its readout | 3 s | Puts the meters' interface back to its opening rate. The call goes on |
//! | `Session`, after the identification | The reply timeout of class 53, 15 s | Sends its billing data, as a meter of mode C does |
//! | `Session`, between commands | 60 s | Ends the session, and drops the classes that were not committed |
//! | `Receiving` | [XMODEM's time](crate::xmodem), ten times | Reports [`Event::FirmwareFailed`], and ends the call with [`HangUp::Upload`] |
//! | `Judging`, from [`judge_firmware`](Device::judge_firmware) | 20 s | Does the same |
//!
//! Whenever a call ends, the classes that were not committed are dropped. Pulses, the load profile
//! and the logbook go on in every state.

// The files, from the outside in:
//
// machine, calls, commands  the public methods of `Device`
// lifecycle                 `Device` itself, and its changes from one connection to the next
// connection                the states above
//   online                    a call's way to the meters: `request_filter`, `meter_path`, `monitor`
//   session                   the modem's commands: `answering`, `reads`, `writes`, `listing`
//   upload                    a firmware
// uplink, pending           bytes and events that wait for `poll`
// modem                     what is the same in every state:
//   parameters                `settings` in RAM, and their `store`
//   timekeeper                `calendar`, `inputs`, and the load profile's `recorder`
//   logbook                   its entries; it and the recorder each have a `ring`
// storage, layout           the caller's memory, and where each part is in it
mod answering;
mod calendar;
mod calls;
mod commands;
mod config;
mod connection;
mod event;
mod inputs;
mod layout;
mod lifecycle;
mod listing;
mod logbook;
mod machine;
mod meter_path;
mod modem;
mod monitor;
mod online;
mod parameters;
mod pending;
mod reads;
mod recorder;
mod request_filter;
mod ring;
mod session;
mod settings;
mod storage;
mod store;
mod timekeeper;
mod uplink;
mod upload;
mod writes;

pub use config::Config;
pub use event::{CommandError, Event, HangUp, RestoreError, SecretByte};
pub use layout::storage_len;
pub use lifecycle::Device;
pub use storage::{Storage, StorageError};
