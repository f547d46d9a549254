use std::path::PathBuf;

use crate::port;

/// Why a [`Server`](super::Server) cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A port cannot be opened, or an address cannot be listened on.
    #[error(transparent)]
    Port(#[from] port::Error),
    /// The state file cannot be read, used or written. It is left as it was.
    #[error("cannot use the state file {}: {cause}", path.display())]
    StateFile {
        /// Its path.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
}
