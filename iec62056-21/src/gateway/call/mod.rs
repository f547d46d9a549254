//! One call of one station. `tries` runs a `procedure`, which is one of the four types beside it.

mod clock_setting;
mod previous_values;
pub(super) mod procedure;
mod profile;
mod readout;
mod sign_on;
mod step;
pub(super) mod tries;
