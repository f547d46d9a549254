//! Runs a gateway on a PC, between a field port and a control centre on IEC 60870-5-104 or -101.
//!
//! ```
//! use iec870_5::iec104;
//! use meterwire_host::gateway::{Gateway, Server, Uplink};
//!
//! fn serve(gateway: &mut impl Gateway) -> Result<(), Box<dyn std::error::Error>> {
//!     let uplink = Uplink::iec104("127.0.0.1:2404".parse()?, iec104::Config::new());
//!     let server = Server::new("/dev/ttyUSB0".parse()?, uplink).with_state_file("gateway.state");
//!     match server.run(gateway, |notice| eprintln!("{notice}"))? {}
//! }
//! ```
//!
//! # Threads
//!
//! ```text
//!                                         messages and state
//! field port ◄──► the calling thread: ──────────────────────────► a thread for the ◄──► centres
//!                 the gateway         ◄────────────────────────── queue and the links
//!                                      commands, room for answers          │
//!                                                                          ▼
//!                                                                      state file
//! ```
//!
//! Each port and socket has a thread that reads and one that writes. So neither a centre nor the disk
//! can hold up the polling, and no connection can hold up another.
//!
//! # The state file
//!
//! It holds the gateway's state and the queue, and is replaced in one step. A counter or event is sent
//! only after it is in the file. An acknowledgement reaches the file within a second. So after a crash
//! a centre may get an ASDU again, but misses none that it could have got.

mod channel;
mod error;
mod field;
mod handover;
mod iec101;
mod iec104;
mod interface;
mod notice;
mod outstation;
mod reopening;
mod server;
mod state_file;
mod uplink;

pub use error::Error;
pub use interface::{Gateway, Report};
pub use notice::Notice;
pub use server::Server;
pub use uplink::Uplink;
