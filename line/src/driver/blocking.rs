//! The run loop over a blocking [`embedded_io`] port.

use embedded_io::{Read, Write};

use super::run_loop::define_driver;
use crate::{Instant, LineError, LineSettings};

/// A serial port with what `embedded_io` lacks: a clock, a timed wait and line settings.
pub trait Port: Read + Write {
    /// The time on a monotonic clock.
    fn now(&mut self) -> Instant;

    /// Waits until a `read` would return at once (`true`) or the deadline passes (`false`).
    /// If both hold, input wins.
    fn wait_readable(&mut self, deadline: Option<Instant>) -> Result<bool, Self::Error>;

    /// Changes the rate and character format. A port that has none, such as TCP, does nothing.
    fn set_line(&mut self, settings: LineSettings) -> Result<(), Self::Error>;

    /// Picks out the errors of `read` that cost only a character. They go to the machine; any
    /// other stops the driver.
    fn line_error(_error: &Self::Error) -> Option<LineError> {
        None
    }
}

define_driver!();
