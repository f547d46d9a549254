//! Past values for one point in time, fetched from the meters when the control centre asks.

pub(super) mod question;
pub(super) mod retrieval;
mod stamp;
pub(super) mod windows;
pub(super) mod zone;
