//! Class B: a control centre reaches the stations of a bus through a modem unit, over TCP or a
//! telephone line.
//!
//! The [`client`] is the centre and the [`server`] the unit. After the login, telegrams pass whole,
//! with the target's letter before them. At level 0 they have no frame and no check; at level 1
//! they have both, and the unit gives a receipt for each.
//!
//! | Step | The centre sends | The unit answers |
//! |---|---|---|
//! | 1 | `K` | `K` and its identifier |
//! | 2 | `I` and the password | `I`, its bus address, its maker's letter and its level |
//! | 3, at level 1, if asked for | `V` | `V` and its version |
//! | 4 | `T` | `T` |

pub mod client;
mod framing;
mod login;
pub mod server;

pub use login::{Level, Password, Unit};
