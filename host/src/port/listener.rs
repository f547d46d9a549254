use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use super::error::Error;
use super::link::Link;

const MAX_CLIENTS: usize = 1000;
/// A lack of threads or file handles lasts a while, and trying again at once would only spin.
const RETRY_PAUSE: Duration = Duration::from_millis(200);

/// A TCP port on which a device is played to up to 1000 clients at once.
#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

impl Listener {
    /// Starts to listen. Port 0 takes a free port.
    pub fn bind(address: SocketAddr) -> Result<Self, Error> {
        let cannot_listen = |cause| Error::Listen { address, cause };
        let socket = TcpListener::bind(address).map_err(cannot_listen)?;
        let address = socket.local_addr().map_err(cannot_listen)?;
        Ok(Self { socket, address })
    }

    /// Where it listens, with the real port.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for the next client.
    pub(crate) fn accept(&self) -> Result<(Link, SocketAddr), Error> {
        let (stream, address) = self.socket.accept().map_err(Error::Accept)?;
        Ok((Link::from_tcp(stream).map_err(Error::Accept)?, address))
    }

    /// Calls `session` for each client, in a thread of its own. A client that cannot be served is
    /// reported to `on_error`, and serving goes on.
    pub fn serve(&self, session: impl Fn(Link) + Sync, on_error: impl Fn(Error) + Sync) -> ! {
        let clients = AtomicUsize::new(0);
        let serve_client = |stream: TcpStream| {
            if clients.fetch_add(1, Ordering::Relaxed) >= MAX_CLIENTS {
                on_error(Error::TooManyClients { limit: MAX_CLIENTS });
            } else if let Ok(link) = Link::from_tcp(stream) {
                session(link);
            }
            clients.fetch_sub(1, Ordering::Relaxed);
        };
        thread::scope(|scope| {
            loop {
                let started = self.socket.accept().and_then(|(stream, _)| {
                    thread::Builder::new().spawn_scoped(scope, || serve_client(stream))
                });
                if let Err(cause) = started {
                    on_error(Error::Accept(cause));
                    thread::sleep(RETRY_PAUSE);
                }
            }
        })
    }
}
