//! Traces of what a machine does, to `log` or `defmt`.

use core::fmt;

/// Traces a change of state, a timeout, or why input was dropped, at the level `debug`.
///
/// ```
/// use meterwire_line::internal::{Escaped, trace};
///
/// let (tries, line) = (2, b"/ABC5\r\n");
/// trace!("client: dropped {} on try {}", Escaped(line), tries);
/// ```
///
/// - The features `log` and `defmt` are those of the calling crate, which must depend on both.
/// - Use what both understand: `{}`, `{:?}` and `{:#04x}`, with the arguments after the text. An
///   argument needs `defmt::Format` as well as `Display` or `Debug`.
/// - An argument may be evaluated once, twice or never, so it must have no side effect.
/// - Never pass a password, or a message that may hold one.
///
/// `defmt` leaves out the level `debug` unless `DEFMT_LOG` asks for it. So a program that has the
/// feature only for its `Format` impls links without a logger.
#[doc(hidden)]
#[macro_export]
macro_rules! __trace {
    ($text:literal $(, $argument:expr)* $(,)?) => {{
        #[cfg(feature = "log")]
        ::log::debug!($text $(, $argument)*);
        #[cfg(feature = "defmt")]
        ::defmt::debug!($text $(, $argument)*);
        // Generates no code, but checks the text and counts as a use of the arguments.
        #[cfg(not(feature = "log"))]
        if false {
            let _ = ::core::format_args!($text $(, $argument)*);
        }
    }};
}

/// Bytes from a peer, shown as ASCII with control characters escaped.
#[derive(Debug, Clone, Copy)]
pub struct Escaped<'a>(pub &'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0.escape_ascii())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Escaped<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=[u8]:a}", self.0);
    }
}
