use std::io;
use std::net::SocketAddr;

/// Why a port cannot be opened, or a client cannot be served.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The serial device or pty cannot be opened.
    #[error("cannot open {path}: {cause}")]
    Open {
        /// Its path.
        path: String,
        /// What the system said.
        cause: io::Error,
    },
    /// No TCP connection came about.
    #[error("cannot connect to tcp://{address}: {cause}")]
    Connect {
        /// `HOST:PORT`.
        address: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The address cannot be listened on.
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        /// The address that was asked for.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// A client could not be accepted, or given a thread.
    #[error("cannot take a client: {0}")]
    Accept(io::Error),
    /// A client was disconnected, because too many are being served.
    #[error("turned a client away: the limit is {limit}")]
    TooManyClients {
        /// How many are served at once.
        limit: usize,
    },
}
