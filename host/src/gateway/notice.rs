//! What a server tells its operator.

use std::fmt::{self, Display};
use std::sync::mpsc::{self, SyncSender};
use std::thread;

/// More than so many waiting notices are dropped, so that a blocked terminal holds up nothing.
const MAX_WAITING: usize = 1000;

/// What a [`Server`](super::Server) tells its operator.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// It has started, on this address with its real port, or on this serial port. This comes first.
    Listening(String),
    /// A connection, port or station has come or gone, or something was lost.
    Note(String),
}

impl Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listening(address) => write!(f, "listening on {address}"),
            Self::Note(text) => f.write_str(text),
        }
    }
}

/// Passes notices to a thread that shows them.
#[derive(Debug, Clone)]
pub(super) struct Notices(SyncSender<Notice>);

impl Notices {
    pub(super) fn new(show: impl FnMut(Notice) + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::sync_channel(MAX_WAITING);
        thread::spawn(move || receiver.into_iter().for_each(show));
        Self(sender)
    }

    pub(super) fn listening(&self, address: impl Display) {
        _ = self.0.try_send(Notice::Listening(address.to_string()));
    }

    pub(super) fn note(&self, text: impl Display) {
        _ = self.0.try_send(Notice::Note(text.to_string()));
    }
}
