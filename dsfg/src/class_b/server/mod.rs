//! The modem unit's end of class B.
//!
//! A [`Server`] answers for the stations of its [`Site`] by itself, and hands over the telegrams
//! for those on a real bus. A modem in front of it must be set to answer calls by itself.
//!
//! ```text
//! AwaitingPassword ─ I ─► Admitted ─ T ─► Online
//!        ▲ K                 ▲ I
//!        └───── Closed ──────┘    ◄── wrong password, NO CARRIER or the idle timeout
//! ```
//!
//! The server awaits no replies. Its only timer is the idle timeout, which ends in
//! [`Event::HangUp`].

mod config;
mod event;
mod login;
mod machine;
mod site;

pub use config::Config;
pub use event::{Event, HangUp};
pub use machine::Server;
pub use site::Site;
