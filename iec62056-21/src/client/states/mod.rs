//! One file for each state. A state gets what is heard, and returns the next state when it is done.

pub(super) mod closing;
pub(super) mod commanding;
pub(super) mod goal;
pub(super) mod identifying;
pub(super) mod listening;
pub(super) mod reading_out;
pub(super) mod refusal;
mod retries;
pub(super) mod selecting;
pub(super) mod signed_on;
pub(super) mod signing_on;
pub(super) mod waking_up;
