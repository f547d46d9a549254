use std::fmt;
use std::str::FromStr;

/// Where a [`Link`](super::Link) leads. As text it is a path, or `tcp://HOST:PORT`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortName {
    /// The path of a serial device or a pty.
    Device(String),
    /// `HOST:PORT` of a converter or modem that passes on the bare bytes.
    Tcp(String),
}

/// The text is no [`PortName`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("expected a device or tcp://HOST:PORT")]
#[non_exhaustive]
pub struct ParseNameError;

impl FromStr for PortName {
    type Err = ParseNameError;

    fn from_str(name: &str) -> Result<Self, ParseNameError> {
        let has_port = |address: &str| {
            address.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok())
        };
        match name.split_once("://") {
            None => Ok(Self::Device(name.to_owned())),
            Some(("tcp", address)) if has_port(address) => Ok(Self::Tcp(address.to_owned())),
            Some(_) => Err(ParseNameError),
        }
    }
}

impl fmt::Display for PortName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Device(path) => f.write_str(path),
            Self::Tcp(address) => write!(f, "tcp://{address}"),
        }
    }
}
