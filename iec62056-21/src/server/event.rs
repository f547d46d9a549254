//! What a server reports.

use meterwire_line::LineSettings;

use crate::wire::Address;

/// What a [`Server`](super::Server) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A request for any address was heard. The next `poll` decides whether to answer, so there is
    /// time for [`set_config`](super::Server::set_config), or for [`abort`](super::Server::abort) to stay silent.
    Request(&'a Address),
    /// Call [`Server::question`](super::Server::question), now or within the time that clients wait: 1.5 s by the standard.
    Question,
    /// The exchange is over, and the line is restored.
    Finished(Ending),
}

/// How a server's exchange ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Ending {
    /// The readout is sent.
    ReadOut,
    /// The push is sent.
    Pushed,
    /// The client sent a break.
    SignedOff,
    /// The client or the application was silent for too long.
    TimedOut,
    /// A wrong password got a break.
    WrongPassword,
    /// A command before the password got a break, or programming mode is closed.
    Unauthorized,
    /// A new request came.
    Interrupted,
    /// The application ended it.
    Aborted,
    /// Mode E is confirmed. The line has these settings, and is the caller's for HDLC until
    /// [`Server::abort`](super::Server::abort) takes it back.
    Hdlc(LineSettings),
}
