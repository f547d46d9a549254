//! The ASDUs that wait for a control centre.

mod fifo;
mod kind;
mod records;
mod stored;

pub use fifo::Queue;
pub use kind::{Kind, Overflow};
pub use stored::RestoreError;
