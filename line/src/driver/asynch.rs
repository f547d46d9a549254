//! The run loop over an async [`embedded_io_async`] port.

use embedded_io_async::{Read, Write};

use super::run_loop::define_driver;
use crate::{Instant, LineError, LineSettings};

/// A serial port with what `embedded_io_async` lacks: a clock, a timed wait and line settings.
#[expect(async_fn_in_trait, reason = "like embedded-io-async, it asks for no `Send` bound")]
pub trait Port: Read + Write {
    /// The time on a monotonic clock.
    fn now(&mut self) -> Instant;

    /// Waits until a `read` would return at once (`true`) or the deadline passes (`false`).
    /// If both hold, input wins.
    ///
    /// The driver never cancels a `read`, since that may lose bytes. Race something that is safe to
    /// cancel against the timer here, such as a buffered UART's `fill_buf`.
    async fn wait_readable(&mut self, deadline: Option<Instant>) -> Result<bool, Self::Error>;

    /// Changes the rate and character format. A port that has none, such as TCP, does nothing.
    async fn set_line(&mut self, settings: LineSettings) -> Result<(), Self::Error>;

    /// Picks out the errors of `read` that cost only a character. They go to the machine; any
    /// other stops the driver.
    fn line_error(_error: &Self::Error) -> Option<LineError> {
        None
    }
}

define_driver!(async, await);
